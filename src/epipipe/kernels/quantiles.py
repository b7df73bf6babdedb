"""The binomial quantiles of a row of lanes. Those of uniform numbers are exact binomial variates.

Where the variance is small, the probabilities are summed from 0. Elsewhere the quantile is the
whole part of an expansion around the normal quantile, unless the expansion's error could change
that; the few such lanes are summed one by one. The method is that of Giles (2016), ACM Trans.
Math. Softw. 42, 7, and of Giles and Beentjes (2024), "Approximation of an inverse of the
incomplete beta function".

Each part is a short loop, because the processor overlaps the rounds of short loops best.
"""

import math

import numpy as np

from epipipe.arrays import Floats
from epipipe.kernels.jit import helper, inlined, merged
from epipipe.kernels.lane_math import (
    FARTHEST_TAIL,
    exp_of_minus,
    minus_log,
    normal_quantile,
    tail_depth,
)

SMALL_VARIANCE = 6.0
TERMS_AT_ONCE = 4
MOST_TERMS = 48  # with a small variance, less than 10⁻²⁵ of the probability lies beyond
NEGLIGIBLE = 2.0**-70  # beside the probability of the mode
SMALL, LARGE = -1.0, -2.0  # as a quantile that is still to be found, by its variance


@merged
def binomial_quantiles(u: Floats, n: Floats, p: Floats, k: Floats, work: Floats) -> None:
    """k is the first count at which P(0) + … + P(k) exceeds u, for 0 < u < 1. work has 4 rows."""
    small = large = 0
    for i in range(len(u)):
        mean = n[i] * p[i]
        is_large = mean * (1.0 - p[i]) >= SMALL_VARIANCE
        is_zero = u[i] < 1.0 - mean  # P(0) is no less than that
        k[i] = LARGE if is_large else 0.0 if is_zero else SMALL
        large += is_large
        small += not (is_large | is_zero)
    if small:
        _sum_from_zero(u, n, p, k, work)
    if large and _expand(u, n, p, k, work[0]):
        for i in range(len(u)):
            if k[i] == LARGE:
                k[i] = _sum_from_mode(u[i], n[i], p[i])


@helper
def _sum_from_zero(u: Floats, n: Floats, p: Floats, k: Floats, work: Floats) -> None:
    """It counts the rarer outcome, until no lane needs another term."""
    left, mass, odds, count = work[0], work[1], work[2], work[3]
    for i in range(len(u)):
        rarer = min(p[i], 1.0 - p[i])
        other = 1.0 - rarer
        odds[i] = rarer / other
        # The second term makes up for the rounding of `other`.
        mass[i] = n[i] * (minus_log(other) + (rarer - (1.0 - other)) * (1.0 + odds[i]))
    for i in range(len(u)):
        is_small, none = k[i] == SMALL, exp_of_minus(mass[i])
        own = abs(u[i] - (p[i] > 0.5))
        left[i], mass[i] = own - none if is_small else -1.0, none if is_small else 0.0
        count[i] = 0.0
    for first in range(0, MOST_TERMS, TERMS_AT_ONCE):
        unfinished = 0
        for i in range(len(u)):
            own_left, own_mass, own_count = left[i], mass[i], count[i]
            for later in range(TERMS_AT_ONCE):
                own_count += own_left >= 0.0
                own_mass *= odds[i] * (n[i] - (first + later)) * (1 / (first + later + 1))
                own_left -= own_mass
            left[i], mass[i], count[i] = own_left, own_mass, own_count
            unfinished += own_left >= 0.0
        if not unfinished:
            break
    for i in range(len(u)):
        rarer = min(count[i], n[i])
        k[i] = k[i] if k[i] != SMALL else rarer if p[i] <= 0.5 else n[i] - rarer


@helper
def _expand(u: Floats, n: Floats, p: Floats, k: Floats, w: Floats) -> int:
    """Says how many lanes are left in doubt."""
    for i in range(len(u)):
        w[i] = tail_depth(u[i])
    for i in range(len(u)):
        w[i] = normal_quantile(u[i], w[i]) if w[i] <= FARTHEST_TAIL else math.nan
    in_doubt = 0
    for i in range(len(u)):
        x, error = expansion(w[i], n[i], p[i])
        whole = np.floor(x + error)
        is_sure = (x - error >= whole) & (whole > 0.0) & (whole < n[i])
        k[i] = whole if (k[i] == LARGE) & is_sure else k[i]
        in_doubt += k[i] == LARGE
    return in_doubt


@inlined
def expansion(w: float, n: float, p: float) -> tuple[float, float]:
    """What rises through k where Φ(w) is P(0) + … + P(k − 1), and a bound on its error.

    The bound was found numerically, and has a fifth to spare.
    """
    w2, pq, skew = w * w, p * (1.0 - p), 1.0 - 2.0 * p
    spread = math.sqrt(n * pq)
    small = 1.0 / spread
    first = 0.5 + skew * (w2 - 1.0) * (1 / 6)
    second = w * (14.0 * pq - 2.0 - (1.0 + 2.0 * pq) * w2) * (1 / 72)
    third = skew * (2.0 + pq) * (w2 * (7 / 1620 + w2 * (3 / 1620)) - 16 / 1620)
    x = n * p + (spread * w + first + small * (second + small * third))
    root = (3.0 + w2) * small
    return x, root * root * root * (1 / 1500)


@helper
def _sum_from_mode(u: float, n: float, p: float) -> float:
    """The masses are relative to that of the mode, so they need no factorials."""
    mode, odds = np.floor((n + 1.0) * p), p / (1.0 - p)
    k, mass, above = mode, 1.0, 0.0
    while mass > NEGLIGIBLE:
        mass *= odds * (n - k) / (k + 1.0)
        k, above = k + 1.0, above + mass
    k, mass, below = mode, 1.0, 0.0
    while mass > NEGLIGIBLE:
        mass *= k / (odds * (n - k + 1.0))
        k, below = k - 1.0, below + mass
    k, mass, left = mode, 1.0, u * (below + 1.0 + above) - below
    while left >= mass > NEGLIGIBLE:
        left -= mass
        mass *= odds * (n - k) / (k + 1.0)
        k += 1.0
    while left < 0.0 and mass > NEGLIGIBLE:
        mass *= k / (odds * (n - k + 1.0))
        k, left = k - 1.0, left + mass
    return float(min(max(k, 0.0), n))
