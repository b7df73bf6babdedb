"""The log-density of one observed value under many arguments: those of particles, or of sets."""

import math

import numpy as np

from epipipe.arrays import Floats, Ints
from epipipe.kernels.jit import helper, inlined, kernel
from epipipe.kernels.lane_math import minus_log

FAMILIES = ("Poisson", "NegativeBinomial", "Binomial", "Normal", "LogNormal", "RoundedNormal")
POISSON, NEGATIVE_BINOMIAL, BINOMIAL, NORMAL, LOG_NORMAL, ROUNDED_NORMAL = range(6)
MOST_ARGUMENTS = 2
LARGEST_SIZE = 1e10  # beyond it, rounding would change a density more than the size does
LARGEST_MEAN = 1e100
TINY = 1e-300
FAR_TAIL = 30.0  # standard deviations; the area beyond it is close to underflow


@kernel
def log_densities(family: Ints, value: Floats, arguments: Floats, out: Floats) -> None:
    """Add to out[row, set], from arguments[row, argument, set]."""
    for row in range(len(value)):
        add_log_density(family[row], value[row], arguments[row, 0], arguments[row, 1], out[row])


@helper
def add_log_density(family: int, y: float, first: Floats, second: Floats, out: Floats) -> None:
    """Arguments that a distribution cannot have give −∞."""
    if family == POISSON:
        constant = -math.lgamma(y + 1)
        for i in range(len(out)):
            mean = first[i]
            out[i] += constant - mean + _times_log(y, mean) if _is_mean(mean) else -math.inf
    elif family == NEGATIVE_BINOMIAL:
        _add_negative_binomial(y, first, second, out)
    elif family == BINOMIAL:
        for i in range(len(out)):
            out[i] += _binomial(y, np.rint(first[i]), second[i])
    elif family == ROUNDED_NORMAL:
        for i in range(len(out)):
            out[i] += _rounded_normal(y, first[i], second[i])
    else:
        x = math.log(y) if family == LOG_NORMAL else y
        constant = -0.5 * math.log(2 * math.pi) - (x if family == LOG_NORMAL else 0.0)
        for i in range(len(out)):
            density = constant + minus_log(second[i]) - 0.5 * ((x - first[i]) / second[i]) ** 2
            out[i] += density if (second[i] > TINY) & (density < math.inf) else -math.inf


@inlined
def _add_negative_binomial(y: float, means: Floats, sizes: Floats, out: Floats) -> None:
    log_factorial, last_size, constant = math.lgamma(y + 1), -1.0, -math.inf
    for i in range(len(out)):
        if sizes[i] != last_size:  # particles mostly share it
            last_size, size = sizes[i], min(sizes[i], LARGEST_SIZE)
            constant = math.lgamma(y + size) - math.lgamma(size) - log_factorial
            constant = constant if last_size > TINY else -math.inf
        out[i] += constant
    for i in range(len(out)):  # without a call, so that it is vectorised
        mean, size = means[i], min(sizes[i], LARGEST_SIZE)
        density = _times_log(size, size / (size + mean)) + _times_log(y, mean / (size + mean))
        out[i] += density if _is_mean(mean) & (sizes[i] > TINY) else -math.inf


@inlined
def _binomial(y: float, n: float, p: float) -> float:
    if not (y <= n <= LARGEST_MEAN and 0 <= p <= 1):
        return -math.inf
    ways = math.lgamma(n + 1) - math.lgamma(y + 1) - math.lgamma(n - y + 1)
    return ways + _times_log(y, p) + _times_log(n - y, 1 - p)


@helper
def _rounded_normal(y: float, mean: float, sd: float) -> float:
    if not (abs(mean) <= LARGEST_MEAN and 0 <= sd <= LARGEST_MEAN):
        return -math.inf
    if sd < 1 / LARGEST_MEAN:
        return 0.0 if y == max(np.floor(mean + 0.5), 0.0) else -math.inf
    low, high = (y - 0.5 - mean) / sd if y else -math.inf, (y + 0.5 - mean) / sd
    if low + high < 0:  # areas are exact only in the upper tail
        low, high = -high, -low
    if low < FAR_TAIL:
        return math.log((math.erfc(low / math.sqrt(2)) - math.erfc(high / math.sqrt(2))) / 2)
    beyond_low, beyond_high = _log_of_far_tail(low), _log_of_far_tail(high)
    is_lost = beyond_high >= beyond_low  # in rounding, so far out that it hardly counts
    return beyond_low + (0.0 if is_lost else math.log(-math.expm1(beyond_high - beyond_low)))


@inlined
def _log_of_far_tail(z: float) -> float:
    """Of the standard normal distribution, by the asymptotic series of Mills' ratio."""
    x = 1 / (z * z)
    series = 1 - x * (1 - 3 * x * (1 - 5 * x * (1 - 7 * x)))
    return -z * z / 2 - math.log(z * math.sqrt(2 * math.pi) / series)


@inlined
def _is_mean(mean: float) -> bool:
    return (mean >= 0.0) & (mean <= LARGEST_MEAN)


@inlined
def _times_log(factor: float, x: float) -> float:
    """factor × ln x, where 0 × ln 0 is 0."""
    product = -factor * minus_log(max(x, TINY))
    return product if (x > 0.0) | (factor == 0.0) else -math.inf
