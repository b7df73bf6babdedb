"""Binomial and normal quantiles of a row of lanes. Those of uniform numbers are exact variates.

Where a binomial variance is small, the probabilities are summed from 0. Elsewhere the quantile is
the whole part of an expansion around the normal quantile, unless the expansion's error could change
that; the few such lanes are summed one by one. The method is that of Giles (2016), ACM Trans.
Math. Softw. 42, 7, and of Giles and Beentjes (2024), "Approximation of an inverse of the
incomplete beta function".

Each part is a short loop, because the processor overlaps the rounds of short loops best.
"""

import math
from typing import NamedTuple

import numpy as np

from epipipe.arrays import Floats, Ints
from epipipe.kernels.jit import helper, inlined
from epipipe.kernels.lane_math import (
    CENTRE,
    FARTHEST_TAIL,
    central_quantile,
    exp_of_minus,
    hazard_of,
    tail_quantile,
)
from epipipe.kernels.rates import aligned_zeros

SMALL_VARIANCE = 6.0
TERMS_AT_ONCE = 4
MOST_TERMS = 48  # with a small variance, less than 10⁻²⁵ of the probability lies beyond
NEGLIGIBLE = 2.0**-70  # beside the probability of the mode
SMALL, LARGE = -1.0, -2.0  # as a quantile that is still to be found, by its variance
IN_A_TAIL = math.inf  # likewise, as a normal quantile
VECTOR = 8  # lanes; those that are left over after the last whole vector would be taken singly


class Space(NamedTuple):
    lanes: Ints  # those of one kind, small or large; and in a second row those in a normal tail
    rows: Floats  # their u, n, p and k side by side, and three rows of work


def make_space(lanes: int) -> Space:
    room = VECTOR * (lanes // VECTOR + 1)
    return Space(np.zeros((2, room), np.uint32), aligned_zeros(7, room))


@helper
def binomial_quantiles(u: Floats, n: Floats, p: Floats, k: Floats, space: Space) -> None:
    """k is the first count at which P(0) + … + P(k) exceeds u, for 0 < u < 1.

    Each way of finding it gets only the lanes that need it, so rare events cost little.
    """
    lane, rows, small, large = space.lanes[0], space.rows, 0, 0
    for i in range(len(u)):
        mean = n[i] * p[i]
        is_large = mean * (1.0 - p[i]) >= SMALL_VARIANCE
        is_zero = u[i] < 1.0 - mean  # P(0) is no less than that
        k[i] = LARGE if is_large else 0.0 if is_zero else SMALL
        large += is_large
        small += not (is_large | is_zero)
    for kind, count in ((SMALL, small), (LARGE, large)):
        if not count:
            continue
        is_gathered, own_u, own_n, own_p, own_k = count < len(u), u, n, p, k
        if is_gathered:
            count = _find_lanes(len(k), k, kind, lane)
            own_u, own_n, own_p, own_k = rows[0], rows[1], rows[2], rows[3]
            for j in range(count):
                own_u[j], own_n[j], own_p[j] = u[lane[j]], n[lane[j]], p[lane[j]]
        if kind == SMALL:
            _sum_from_zero(count, own_u, own_n, own_p, own_k, rows)
        else:
            _expand(count, own_u, own_n, own_p, own_k, space)
        if is_gathered:
            for j in range(count):
                k[lane[j]] = own_k[j]


@inlined
def _find_lanes(lanes: int, kinds: Floats, kind: float, lane: Ints) -> int:
    """Says how many they are. The first is repeated to fill the last vector."""
    count = 0
    for i in range(lanes):  # the processor could not guess an `if`
        lane[np.uint64(count)] = i
        count += kinds[i] == kind
    for j in range(count, count + -count % VECTOR):
        lane[np.uint64(j)] = lane[0]
    return count + -count % VECTOR


@helper
def _sum_from_zero(lanes: int, u: Floats, n: Floats, p: Floats, k: Floats, rows: Floats) -> None:
    """It counts the rarer outcome, until no lane needs another term."""
    left, mass, odds = rows[4], rows[5], rows[6]
    for i in range(lanes):
        rarer = min(p[i], 1.0 - p[i])
        odds[i], mass[i] = rarer / (1.0 - rarer), n[i] * hazard_of(rarer)
    for i in range(lanes):
        none = exp_of_minus(mass[i])
        left[i], mass[i], k[i] = abs(u[i] - (p[i] > 0.5)) - none, none, 0.0
    for first in range(0, MOST_TERMS, TERMS_AT_ONCE):
        unfinished = 0
        for i in range(lanes):
            own_left, own_mass, count = left[i], mass[i], k[i]
            for later in range(TERMS_AT_ONCE):
                count += own_left >= 0.0
                own_mass *= odds[i] * (n[i] - (first + later)) * (1 / (first + later + 1))
                own_left -= own_mass
            left[i], mass[i], k[i] = own_left, own_mass, count
            unfinished += own_left >= 0.0
        if not unfinished:
            break
    for i in range(lanes):
        rarer = min(k[i], n[i])
        k[i] = rarer if p[i] <= 0.5 else n[i] - rarer


@helper
def _expand(lanes: int, u: Floats, n: Floats, p: Floats, k: Floats, space: Space) -> None:
    w, in_doubt = space.rows[4], 0
    normal_quantiles(lanes, u, w, space.lanes[1], space.rows[5])
    for i in range(lanes):
        x, error = expansion(w[i], n[i], p[i])
        whole = np.floor(x + error)
        is_sure = (
            (x - error >= whole) & (whole > 0.0) & (whole < n[i]) & (abs(w[i]) < FARTHEST_TAIL)
        )
        k[i] = whole if is_sure else LARGE
        in_doubt += not is_sure
    if in_doubt:
        for i in range(lanes):
            if k[i] == LARGE:
                k[i] = _sum_from_mode(u[i], n[i], p[i])


@helper
def normal_quantiles(lanes: int, u: Floats, w: Floats, lane: Ints, tail: Floats) -> None:
    """Of the first lanes. `lane` and `tail` are space for those that need a logarithm."""
    for i in range(lanes):
        w[i] = central_quantile(u[i]) if abs(u[i] - 0.5) <= CENTRE else IN_A_TAIL
    count = _find_lanes(lanes, w, IN_A_TAIL, lane)
    for j in range(count):
        tail[j] = u[lane[j]]
    for j in range(count):
        tail[j] = tail_quantile(tail[j])
    for j in range(count):
        w[lane[j]] = tail[j]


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
