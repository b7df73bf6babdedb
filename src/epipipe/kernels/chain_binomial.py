"""The chain-binomial engine, for any declared model, with or without groups and commuters.

A cell is the people who share a home town, a work town and a group. The large ones take binomial
draws in every step (large_cells.py), and the small ones follow people (small_cells.py). Both give
the same distribution; docs/algorithms.md has the argument.
"""

from typing import Any, NamedTuple

from epipipe.arrays import Floats
from epipipe.kernels.exits import move, renew_probabilities
from epipipe.kernels.jit import Stop, helper, is_set, kernel
from epipipe.kernels.lane_math import fill
from epipipe.kernels.large_cells import LargeCells, count_moves, draw_large_cells
from epipipe.kernels.rates import TIME, Arrows, Rates, Table, find_rates, record
from epipipe.kernels.small_cells import SmallCells, draw_small_cells, move_small_cells
from epipipe.kernels.streams import Streams

NIGHT, DAY = range(2)  # the shifts; where nobody commutes there is only the first


class Clock(NamedTuple):
    steps_a_day: float
    steps_a_row: int
    steps_a_shift: int
    first_shift: int
    is_read: bool  # whether any rate rests on the time


class Census(NamedTuple):
    """Who is where by night and by day. Events are only counted, and are added up when needed."""

    at_last_row: Floats  # [shift, state, place]
    moved: Floats  # [shift, arrow, place]: since then
    p: Floats  # [arrow, place]: the probabilities of the latest step, as exits.py describes them


@kernel
def advance(
    function: Any,
    streams: Streams,
    stop: Stop,
    arrows: Arrows,
    rates: Rates,
    census: Census,
    large: LargeCells,
    small: SmallCells,
    table: Table,
    clock: Clock,
    first: int,
    end: int,
) -> int:
    """Take the steps from `first` to `end` − 1, and say which was the first not to be taken.

    There is a run for each stream. Only a single run can have small cells.
    """
    at_last_row, moved, p = census
    for step in range(first, end):
        shift = (clock.first_shift + step // clock.steps_a_shift) % len(moved)
        _count(at_last_row[shift], moved[shift], arrows, rates.present)
        if clock.is_read:
            fill(rates.inputs[TIME], step / clock.steps_a_day)
        if is_set(stop) or not find_rates(function, arrows, rates):
            return step
        renew_probabilities(arrows, rates.values, 1 / clock.steps_a_day, step == first, p)
        draw_large_cells(streams, large, arrows, p, shift)
        move(arrows.source, arrows.target, large.moving, large.people)
        count_moves(large.place, large.moving, moved)
        if len(small.place):
            draw_small_cells(streams[0], small, arrows, rates.is_uniform, p, shift)
            move_small_cells(small, arrows, moved)
        if (step + 1) % clock.steps_a_row == 0:
            for one in range(len(moved)):
                _count(at_last_row[one], moved[one], arrows, at_last_row[one])
            record(table, at_last_row[NIGHT], moved[NIGHT], (step + 1) // clock.steps_a_row, 0, 1)
            for position in range(moved.size):
                moved.flat[position] = 0.0
    return end


@helper
def _count(at_last_row: Floats, moved: Floats, arrows: Arrows, present: Floats) -> None:
    for position in range(present.size):
        present.flat[position] = at_last_row.flat[position]
    for arrow in range(len(moved)):
        own = moved[arrow]
        source, target = present[arrows.source[arrow]], present[arrows.target[arrow]]
        for place in range(len(own)):
            source[place] -= own[place]
            target[place] += own[place]
