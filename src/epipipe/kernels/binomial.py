"""Exact binomial random numbers, in a time that does not grow with n."""

import math
from typing import NamedTuple

import numpy as np

from epipipe.kernels.jit import helper, inlined
from epipipe.kernels.streams import Stream, uniform

MOST_SINGLE_TRIALS = 32  # up to here, making every trial is the fastest way
SMALLEST_MEAN_FOR_REJECTION = 20.0  # inversion is faster below; the hat of BTRS holds from 10 on
SMALL_HAZARD = 0.03  # up to here, eight terms give 1 − exp(−hazard) to the last digit
LONGEST_PRODUCT = 30  # beyond this many factors, four calls of lgamma are cheaper
RECIPROCALS = 1 / np.arange(1, 101)  # with the means that are inverted, k never gets further


class Probability(NamedTuple):
    """A probability p = 1 − exp(−hazard). Having both at hand saves a logarithm in most draws."""

    p: float
    hazard: float


def from_probability(p: float) -> Probability:
    return Probability(p, -math.log1p(-p) if p < 1 else math.inf)


@inlined
def from_hazard(hazard: float) -> Probability:
    p = -math.expm1(-hazard) if hazard > SMALL_HAZARD else probability_if_small(hazard)
    return Probability(p, hazard)


@inlined
def probability_if_small(hazard: float) -> float:
    x, x2 = hazard, hazard * hazard  # Taylor's series, in parts that need not wait for each other
    tail = (1 / 24 - x * (1 / 120)) + x2 * (1 / 720 - x * (1 / 5040)) + x2 * x2 * (1 / 40320)
    return x - x2 * ((1 / 2 - x * (1 / 6)) + x2 * tail)


@helper
def binomial(stream: Stream, n: int, probability: Probability) -> int:
    mean = n * probability.p
    if mean == 0.0:
        return 0
    if mean < 0.5:  # P(0) = (1 − p)ⁿ ≥ 1 − np, which settles most small draws at once
        u = uniform(stream)
        return 0 if u < 1.0 - mean else by_inversion(u, n, probability)
    if n <= MOST_SINGLE_TRIALS:
        k = 0
        for _ in range(n):
            k += uniform(stream) < probability.p
        return k
    p = probability.p
    rarer = probability if p <= 0.5 else Probability(1.0 - p, -math.log(p))
    if n * rarer.p < SMALLEST_MEAN_FOR_REJECTION:
        k = by_inversion(uniform(stream), n, rarer)
    else:
        k = _by_rejection(stream, n, rarer.p)
    return k if p <= 0.5 else n - k


@inlined
def by_inversion(u: float, n: int, probability: Probability) -> int:
    """The first k at which P(0) + … + P(k) exceeds u."""
    odds = probability.p / (1.0 - probability.p)
    mass, k = math.exp(-n * probability.hazard), 0
    while u >= mass and k < n and k < len(RECIPROCALS):
        u -= mass
        mass *= odds * (n + 1) * RECIPROCALS[np.uint64(k)] - odds
        k += 1
    return k


@inlined
def _by_rejection(stream: Stream, n: int, p: float) -> int:
    """Algorithm BTRS of Hörmann (1993), J. Stat. Comput. Simul. 46, 101, with its constants."""
    spread = math.sqrt(n * p * (1.0 - p))
    b = 1.15 + 2.53 * spread
    a = -0.0873 + 0.0248 * b + 0.01 * p
    while True:
        u = uniform(stream) - 0.5
        v = uniform(stream)
        margin = 0.5 - abs(u)
        x = (2.0 * a / margin + b) * u + n * p + 0.5
        if not 0.0 <= x < n + 1:
            continue
        k = int(x)
        if margin >= 0.07 and (0.92 - v) * b >= 4.2:
            return k
        hat = (2.83 + 5.1 / b) * spread / (a / (margin * margin) + b)
        if v * hat <= _mass_relative_to_mode(k, n, p):
            return k


@helper
def _mass_relative_to_mode(k: int, n: int, p: float) -> float:
    mode = int((n + 1) * p)
    odds = p / (1.0 - p)
    if abs(k - mode) > LONGEST_PRODUCT:
        log_ratio = math.lgamma(mode + 1.0) - math.lgamma(k + 1.0)
        log_ratio += math.lgamma(n - mode + 1.0) - math.lgamma(n - k + 1.0)
        return math.exp(log_ratio + (k - mode) * math.log(odds))
    above = below = 1.0
    for j in range(min(k, mode) + 1, max(k, mode) + 1):
        above, below = above * (odds * (n - j + 1)), below * j
    return above / below if k >= mode else below / above
