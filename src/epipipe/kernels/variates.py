"""Exact random numbers, one at a time: exponential, binomial and hypergeometric."""

import math
from typing import NamedTuple

import numpy as np

from epipipe.arrays import Floats, Ints
from epipipe.kernels.jit import helper, inlined
from epipipe.kernels.streams import Stream, as_fraction, random_bits, uniform

# Exponential random numbers by the ziggurat method (Marsaglia and Tsang 2000). The area under
# exp(−x) is covered by 256 stacked boxes of equal area. A point in a random box nearly always lies
# under the curve for certain, and is then taken without any call to exp or log.

BOXES = 256
TAIL_START = 7.69711747013104972  # makes the top box end at height 1


def _box_widths() -> Floats:
    area = (TAIL_START + 1) * math.exp(-TAIL_START)
    widths = [TAIL_START + 1, TAIL_START]  # the bottom box is widened by the area of the tail
    while len(widths) < BOXES:
        widths.append(-math.log(math.exp(-widths[-1]) + area / widths[-1]))
    return np.array([*widths, 0.0])


WIDTH = _box_widths()
FLOOR = np.exp(-WIDTH)


@inlined
def exponential(stream: Stream) -> float:
    """A draw with mean 1."""
    bits = random_bits(stream)
    box = np.int64(bits & np.uint64(BOXES - 1))
    x: float = as_fraction(bits) * WIDTH[box]
    return x if x < WIDTH[box + 1] else _near_the_curve(stream, box, x)


@helper
def _near_the_curve(stream: Stream, box: np.int64, x: float) -> float:
    if box == 0:
        return TAIL_START - math.log1p(-uniform(stream))
    if FLOOR[box] + uniform(stream) * (FLOOR[box + 1] - FLOOR[box]) < math.exp(-x):
        return x
    return -math.log1p(-uniform(stream))  # rejected: any fresh, exact draw will do


# Exact binomial random numbers, in a time that does not grow with n.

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


# Draws people at random from several cells, without replacement.


@helper
def draw_people(stream: Stream, there: Ints, wanted: float, drawn: Ints) -> None:
    """So many, or all that are there: a multivariate hypergeometric draw.

    Everybody is first drawn with the same probability. Then single people are added or put back,
    about √wanted of them. Each step treats all people alike, so every choice is equally likely.
    """
    total = largest = 0
    for people in there:
        total, largest = total + people, max(largest, people)
    if wanted >= total or largest == total:
        for cell in range(len(there)):
            drawn[cell] = min(there[cell], wanted)
        return
    count, p = 0, wanted / total
    for cell in range(len(there)):
        drawn[cell] = binomial(stream, there[cell], Probability(p, -math.log1p(-p)))
        count += drawn[cell]
    while count != wanted:
        is_short = count < wanted
        person, cell = int(uniform(stream) * (total - count if is_short else count)), -1
        while person >= 0:
            cell += 1
            person -= there[cell] - drawn[cell] if is_short else drawn[cell]
        drawn[cell] += 1 if is_short else -1
        count += 1 if is_short else -1
