"""The cells that take every draw of the chain-binomial model. Each run has equally many."""

import math
from typing import NamedTuple

import numpy as np

from epipipe.arrays import Bools, Floats, Ints
from epipipe.kernels.jit import helper, inlined, merged
from epipipe.kernels.rates import Arrows
from epipipe.kernels.streams import Streams, as_fraction, fill_with_bits, random_bits
from epipipe.kernels.variates import (
    SMALL_HAZARD,
    Probability,
    binomial,
    by_inversion,
    from_hazard,
    poisson,
    probability_if_small,
)

# Many binomial random numbers at once. They are as exact as those of variates.py. Most have a small
# mean. For all alike, the first terms of the distribution are summed in a loop without branches,
# which vector instructions take several at a time. The rest are drawn one by one. A loop that would
# settle nothing is left out, which changes no draw.

TERMS = 24
MOST_HAZARD = 17.5  # summed over the trials; with more, those terms would too often fall short


class Draws(NamedTuple):
    n: Ints
    p: Floats
    hazard: Floats
    k: Ints  # the result
    bits: Ints  # space for each draw's random bits
    none: Floats  # and for its P(0)


@helper
def binomials(streams: Streams, draws: Draws) -> None:
    """The first equal share of the draws uses the first stream, and so on."""
    n, p, hazard, k, bits, none = draws
    each = len(bits) // len(streams)
    if each == 1:
        for run in range(len(streams)):
            bits[run] = random_bits(streams[run])
    else:
        for run in range(len(streams)):
            fill_with_bits(streams[run], bits[run * each : (run + 1) * each])
    to_sum = 0
    for i in range(len(bits)):
        total = n[i] * hazard[i]
        is_zero = as_fraction(bits[i]) < 1.0 - total  # P(0) = exp(−total) is no less than that
        k[i] = 0 if is_zero else TERMS
        to_sum += (not is_zero) & (total <= MOST_HAZARD)
    if to_sum:
        for i in range(len(bits)):
            none[i] = exp_of_minus(n[i] * hazard[i])
        for i in range(len(bits)):
            probability = Probability(p[i], hazard[i])
            found = among_first_terms(as_fraction(bits[i]), none[i], n[i], probability)
            k[i] = min(k[i], found)
    left = 0
    for i in range(len(bits)):
        left += k[i] == TERMS
    if not left:
        return
    for i in range(len(bits)):
        if k[i] == TERMS:
            probability = Probability(p[i], hazard[i])
            if n[i] * hazard[i] <= MOST_HAZARD:
                k[i] = by_inversion(as_fraction(bits[i]), n[i], probability)
            else:
                k[i] = binomial(streams[i if each == 1 else i // each], n[i], probability)


@inlined
def among_first_terms(u: float, mass: float, n: int, probability: Probability) -> int:
    """The first k at which P(0) + … + P(k) exceeds u, or else TERMS. `mass` is P(0)."""
    total, odds = n * probability.hazard, probability.p / (1.0 - probability.p)
    k = 0
    for term in range(1, TERMS + 1):
        u -= mass
        k += u >= 0.0
        mass *= odds * (1 / term) * (n + 1.0 - term)  # exactly 0 after the last trial
    return k if (total <= MOST_HAZARD) & (k <= n) else TERMS


@inlined
def exp_of_minus(x: float) -> float:
    """Taylor's series for a 256th of x, squared eight times. A call of exp is not vectorised."""
    x, y = x * (1 / 256), 1.0
    for power in range(8, 0, -1):
        y = 1.0 - x * (1 / power) * y
    for _ in range(8):
        y *= y
    return y


class LargeCells(NamedTuple):
    place: Ints  # [shift, cell]
    people: Ints  # [state, cell]
    takes_arrivals: Bools
    p: Floats  # [arrow, cell]
    hazard: Floats  # the same as −ln(1 − p)
    moving: Ints  # [arrow, cell]: in this step
    bits: Ints  # space for a row of draws
    none: Floats


def make_large_cells(shifts: int, states: int, arrows: int, takes_arrivals: Bools) -> LargeCells:
    cells = len(takes_arrivals)
    place, people = np.zeros((shifts, cells), np.uint32), np.zeros((states + 1, cells), np.int64)
    p, hazard = np.zeros((2, arrows, cells))
    space = np.zeros((arrows, cells), np.int64), np.zeros(cells, np.uint64), np.zeros(cells)
    return LargeCells(place, people, takes_arrivals, p, hazard, *space)


@helper
def renew_probabilities(
    cells: LargeCells, hazards: Floats, shift: int, first: int, end: int
) -> None:
    """For the exits `first` to `end` − 1 of a state, which together make one multinomial draw.

    The first gets the probability of leaving at all. Each later one gets that of taking it or a
    still later one, for a person who takes none before the previous one.
    """
    place, leaving, total = cells.place[shift], cells.p[first], cells.hazard[first]
    for cell in range(len(place)):
        total[cell] = hazards[first, place[cell]]
    high = 0
    for cell in range(len(place)):  # without a branch, so that it is vectorised
        leaving[cell] = probability_if_small(total[cell])
        high += total[cell] > SMALL_HAZARD
    if high:
        for cell in range(len(place)):
            leaving[cell] = from_hazard(total[cell]).p
    for arrow in range(first + 1, end):
        for cell in range(len(place)):
            own = hazards[arrow, place[cell]]
            p = own / hazards[arrow - 1, place[cell]] if own > 0.0 else 0.0
            cells.p[arrow, cell], cells.hazard[arrow, cell] = p, -math.log1p(-p)


@merged
def draw_large_cells(
    streams: Streams, cells: LargeCells, arrows: Arrows, hazards: Floats, shift: int
) -> None:
    moving, first_exit = cells.moving, arrows.first_exit
    for state in range(len(first_exit) - 1):
        n = cells.people[state]
        for arrow in range(first_exit[state], first_exit[state + 1]):
            p, hazard = cells.p[arrow], cells.hazard[arrow]
            binomials(streams, Draws(n, p, hazard, moving[arrow], cells.bits, cells.none))
            n = moving[arrow]
        for arrow in range(first_exit[state], first_exit[state + 1] - 1):
            for cell in range(len(n)):
                moving[arrow, cell] -= moving[arrow + 1, cell]
    for arrow in range(first_exit[-1], len(moving)):
        cells_a_run = len(cells.takes_arrivals) // len(streams)
        for cell in range(len(cells.takes_arrivals)):
            if cells.takes_arrivals[cell]:
                mean = hazards[arrow, cells.place[shift, cell]]
                moving[arrow, cell] = poisson(streams[cell // cells_a_run], mean)


@helper
def move_large_cells(cells: LargeCells, arrows: Arrows, moved: Floats) -> None:
    for arrow in range(len(cells.moving)):
        moving = cells.moving[arrow]
        source, target = cells.people[arrows.source[arrow]], cells.people[arrows.target[arrow]]
        for cell in range(len(moving)):
            source[cell] -= moving[cell]
            target[cell] += moving[cell]
        for shift in range(len(moved)):
            count, place = moved[shift, arrow], cells.place[shift]
            for cell in range(len(moving)):
                count[place[cell]] += moving[cell]
