"""The chain-binomial engine, for any declared model, with or without groups and commuters.

A cell is the people who share a home town, a work town and a group. The large ones take binomial
draws in every step (large_cells.py), and the small ones follow people (small_cells.py). Both give
the same distribution; docs/algorithms.md has the argument.
"""

from typing import Any, NamedTuple

from epipipe.arrays import Floats
from epipipe.kernels.jit import Stop, helper, is_set, kernel, merged
from epipipe.kernels.lane_math import minus_log
from epipipe.kernels.large_cells import (
    LargeCells,
    draw_large_cells,
    move_large_cells,
    renew_probabilities,
)
from epipipe.kernels.rates import TIME, Arrows, Rates, Table, find_rates, record
from epipipe.kernels.small_cells import SmallCells, draw_small_cells, move_small_cells
from epipipe.kernels.streams import Streams

NIGHT, DAY = range(2)  # the shifts; where nobody commutes there is only the first
SMALL_PROBABILITY = 1e-3
NEVER = 1e-30  # the probability of staying, where rΔt is 1 or more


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
    hazards: Floats  # [arrow, place]: Δt times its rate and those of its source's later arrows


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
    previous_shift = -1
    for step in range(first, end):
        shift = (clock.first_shift + step // clock.steps_a_shift) % len(census.moved)
        _count(census, arrows, shift, rates.present)
        if clock.is_read:
            for place in range(rates.inputs.shape[1]):
                rates.inputs[TIME, place] = step / clock.steps_a_day
        if is_set(stop) or not find_rates(function, arrows, rates):
            return step
        _renew(census.hazards, large, arrows, rates, clock, shift, previous_shift)
        draw_large_cells(streams, large, arrows, census.hazards, shift)
        move_large_cells(large, arrows, census.moved)
        if len(small.place):
            draw_small_cells(streams[0], small, arrows, rates, census.hazards, shift)
            move_small_cells(small, arrows, census.moved)
        if (step + 1) % clock.steps_a_row == 0:
            for one in range(len(census.moved)):
                _count(census, arrows, one, census.at_last_row[one])
            row = (step + 1) // clock.steps_a_row
            record(table, census.at_last_row[NIGHT], census.moved[NIGHT], row, 0, 1)
            _clear(census.moved)
        previous_shift = shift
    return end


@helper
def _count(census: Census, arrows: Arrows, shift: int, present: Floats) -> None:
    for state in range(len(arrows.is_living)):
        before, now = census.at_last_row[shift, state], present[state]
        for place in range(len(now)):
            now[place] = before[place]
    for arrow in range(len(arrows.source)):
        moved = census.moved[shift, arrow]
        source, target = present[arrows.source[arrow]], present[arrows.target[arrow]]
        for place in range(len(moved)):
            source[place] -= moved[place]
            target[place] += moved[place]


@helper
def _clear(moved: Floats) -> None:
    for position in range(moved.size):
        moved.flat[position] = 0.0


@merged
def _renew(
    hazards: Floats,
    large: LargeCells,
    arrows: Arrows,
    rates: Rates,
    clock: Clock,
    shift: int,
    previous_shift: int,
) -> None:
    """The hazards and the large cells' probabilities, where they may have changed."""
    dt, states = 1 / clock.steps_a_day, len(arrows.is_living)
    for state in range(states + 1):  # and last the arrivals, which do not compete
        first = arrows.first_exit[state]
        end = arrows.first_exit[state + 1] if state < states else len(hazards)
        is_uniform = state < states and rates.is_uniform[state]
        may_have_changed = previous_shift < 0 or (shift != previous_shift and not is_uniform)
        for arrow in range(first, end):
            may_have_changed |= arrows.is_varying[arrow]
        if not may_have_changed:
            continue
        for arrow in range(end - 1, first - 1, -1):
            hazard, rate = hazards[arrow], rates.values[arrow]
            for place in range(len(hazard)):
                hazard[place] = dt * rate[place]
            if arrow + 1 < end and state < states:
                for place in range(len(hazard)):
                    hazard[place] += hazards[arrow + 1, place]
        if first < end and state < states:
            if arrows.is_leaping[state]:
                _raise_for_leaping(hazards[first:end])
            renew_probabilities(large, hazards, shift, first, end)


@helper
def _raise_for_leaping(hazards: Floats) -> None:
    """Of a state's exits, so that 1 − exp(−hazard) comes to rΔt. Their proportions stay."""
    total = hazards[0]
    for arrow in range(len(hazards) - 1, -1, -1):
        own = hazards[arrow]
        for place in range(len(own)):
            p = total[place]
            # Both are −ln(1 − p)/p. For a small p, rounding 1 − p would cost digits.
            series = 1.0 + p * (1 / 2 + p * (1 / 3 + p * (1 / 4)))
            exact = minus_log(max(1.0 - p, NEVER)) / p
            own[place] *= series if p < SMALL_PROBABILITY else exact
