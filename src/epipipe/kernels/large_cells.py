"""The cells that take every draw of the chain-binomial model. Each run has equally many."""

import math
from typing import NamedTuple

import numpy as np

from epipipe.arrays import Bools, Floats, Ints
from epipipe.kernels.binomial import SMALL_HAZARD, from_hazard, probability_if_small
from epipipe.kernels.binomials import Draws, binomials
from epipipe.kernels.jit import helper, merged
from epipipe.kernels.poisson import poisson
from epipipe.kernels.rates import Arrows
from epipipe.kernels.streams import Streams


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
    for cell in range(len(place) if high else 0):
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
