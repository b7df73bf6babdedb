"""The cells that take every draw of the chain-binomial model. Each run has equally many."""

from typing import NamedTuple

import numpy as np

from epipipe.arrays import Bools, Floats, Ints
from epipipe.kernels.exits import MANY
from epipipe.kernels.jit import helper, merged
from epipipe.kernels.quantiles import Space, binomial_quantiles, make_space
from epipipe.kernels.rates import OUTSIDE, Arrows, aligned_zeros
from epipipe.kernels.streams import Streams, fill_with_fractions


class LargeCells(NamedTuple):
    place: Ints  # [shift, cell]
    people: Floats  # [state, cell]
    moving: Floats  # [arrow, cell]: in this step
    draws: Floats  # [TRIALS, P or UNIFORM; cell]: of one arrow
    space: Space


TRIALS, P, UNIFORM = range(3)  # the first are those of an arrival


def make_large_cells(shifts: int, states: int, arrows: int, takes_arrivals: Bools) -> LargeCells:
    cells = len(takes_arrivals)
    people, moving, draws = (aligned_zeros(rows, cells) for rows in (states + 1, arrows, 3))
    draws[TRIALS] = MANY * takes_arrivals
    place = np.zeros((shifts, cells), np.uint32)
    return LargeCells(place, people, moving, draws, make_space(cells))


@merged
def draw_large_cells(
    streams: Streams, cells: LargeCells, arrows: Arrows, probabilities: Floats, shift: int
) -> None:
    """The first equal share of the cells uses the first stream, and so on."""
    places, people, moving, draws, space = cells
    place, p, u = places[shift], draws[P], draws[UNIFORM]
    for arrow in range(len(moving)):
        source, own = arrows.source[arrow], probabilities[arrow]
        if source == OUTSIDE:
            n = draws[TRIALS]
        else:
            n = people[source] if arrow == arrows.first_exit[source] else moving[arrow - 1]
        for cell in range(len(place)):
            p[cell] = own[place[cell]]
        fill_with_fractions(streams, u)
        binomial_quantiles(u, n, p, moving[arrow], space)


@helper
def count_moves(places: Ints, moving: Floats, moved: Floats) -> None:
    """Add moving[arrow, cell] to moved[shift, arrow, place]."""
    for shift in range(len(moved)):
        for arrow in range(len(moving)):
            count, place, own = moved[shift, arrow], places[shift], moving[arrow]
            for cell in range(len(own)):
                count[place[cell]] += own[cell]
