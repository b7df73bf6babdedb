"""Takes many parameter sets through their timetables. A lane that is done gets the next set."""

import math
from typing import Any, NamedTuple

import numpy as np

from epipipe.arrays import Bools, Floats, Ints
from epipipe.kernels.dormand_prince import LANES, NODES, OVERSHOOT, Cells, Step, attempt_step
from epipipe.kernels.jit import helper, kernel
from epipipe.kernels.rates import Arrows, Rates
from epipipe.kernels.stop import Stop, is_set
from epipipe.kernels.timetable import NO_MOVE, Counting, Moves, Timetable

IDLE = -1
FIRST_STEP = 0.1
SHORTEST_STEP = 1e-10  # it is taken whatever its error, which gets a lane past a jump in a rate


class Stops(NamedTuple):
    """The times at which every set ends a step: to be counted, or for commuters to travel."""

    times: Floats
    row: Ints  # of the counts, or −1
    is_day: Bools  # on the way to it
    longest_step: float
    most_steps: int


class Progress(NamedTuple):
    """Of each lane."""

    set: Ints
    phase: Ints
    next_stop: Ints
    steps: Ints
    until: Floats  # the end of its phase or its next stop, whichever comes first
    wanted: Floats  # the size of step that its error allows


class Space(NamedTuple):
    rates: Rates
    cells: Cells
    step: Step
    lanes: Progress


def make_space(rates: Rates, home: Ints, work: Ints, takes_arrivals: Bools) -> Space:
    rows = (len(rates.present) - 1 + len(rates.values)) * len(home)
    slopes = np.zeros((len(NODES), rows, LANES))
    return Space(
        rates,
        Cells(home, work, takes_arrivals, np.zeros((len(home), LANES))),
        Step(*np.zeros((3, rows, LANES)), slopes, *np.zeros((4, LANES))),  # type: ignore[call-arg]
        Progress(*np.zeros((4, LANES), np.int64), *np.zeros((2, LANES))),
    )


@kernel
def solve_sets(
    function: Any,
    stop: Stop,
    arrows: Arrows,
    space: Space,
    table: Timetable,
    moves: Moves,
    stops: Stops,
    counting: Counting,
    counts: Floats,
) -> None:
    """Add to counts[set, time, column, unit]. A set that cannot be solved gets a NaN first."""
    step, lanes, waiting = space.step, space.lanes, 0
    lanes.set[:] = IDLE
    while not is_set(stop):
        busy = 0
        for lane in range(LANES):
            while lanes.set[lane] == IDLE and waiting < len(counts):
                if table.is_usable[waiting]:
                    _begin(space, lane, table, waiting)
                    _arrive(space, lane, table, moves, stops, counting, counts)
                else:
                    counts[waiting, 0, 0, 0] = math.nan
                waiting += 1
            is_busy = lanes.set[lane] != IDLE
            left = lanes.until[lane] - step.time[lane] if is_busy else 0.0
            step.size[lane] = min(left, lanes.wanted[lane], stops.longest_step)
            busy += is_busy
        if not busy:
            return
        attempt_step(function, arrows, space.rates, space.cells, step)
        for lane in range(LANES):
            if lanes.set[lane] != IDLE:
                if not _judge(step, lanes, lane, stops.most_steps):
                    counts[lanes.set[lane], 0, 0, 0], lanes.set[lane] = math.nan, IDLE
                elif step.time[lane] == lanes.until[lane]:
                    _arrive(space, lane, table, moves, stops, counting, counts)


@helper
def _judge(step: Step, lanes: Progress, lane: int, most_steps: int) -> bool:
    """Take the step if it was good, and choose the next. Says whether there is a way on."""
    size, error = step.size[lane], step.error[lane]
    is_defined, reaches = error < math.inf, size == lanes.until[lane] - step.time[lane]
    # The error grows with the fifth power of the step. The fourth root is near, and cheaper.
    factor = min(5.0, max(0.2, 0.8 / math.sqrt(math.sqrt(error)))) if is_defined else 0.2
    if error <= 1.0 or (is_defined and size <= SHORTEST_STEP):
        for row in range(len(step.y)):
            step.y[row, lane] = step.trial[row, lane]
        step.time[lane] = lanes.until[lane] if reaches else step.time[lane] + size
    was_cut_short = reaches and factor >= 1.0
    lanes.wanted[lane] = max(size * factor, lanes.wanted[lane] if was_cut_short else SHORTEST_STEP)
    lanes.steps[lane] += 1
    is_hopeless = (not is_defined and size <= SHORTEST_STEP) or lanes.steps[lane] > most_steps
    return not is_hopeless and step.lowest_rate[lane] >= -OVERSHOOT


@helper
def _begin(space: Space, lane: int, table: Timetable, number: int) -> None:
    lanes, y, people = space.lanes, space.step.y, table.people[number]
    lanes.set[lane], lanes.wanted[lane], space.step.time[lane] = number, FIRST_STEP, 0.0
    lanes.phase[lane] = lanes.next_stop[lane] = lanes.steps[lane] = 0
    for row in range(len(y)):
        y[row, lane] = people.flat[row] if row < people.size else 0.0
    _enter(space.rates, lane, table, number, 0)


@helper
def _enter(rates: Rates, lane: int, table: Timetable, number: int, phase: int) -> None:
    for place in range(table.rates.shape[3]):
        for row in range(len(rates.inputs)):
            rates.inputs[row, place * LANES + lane] = table.inputs[number, phase, row, place]
        for row in range(len(rates.values)):
            rates.values[row, place * LANES + lane] = table.rates[number, phase, row, place]


@helper
def _arrive(
    space: Space,
    lane: int,
    table: Timetable,
    moves: Moves,
    stops: Stops,
    counting: Counting,
    counts: Floats,
) -> None:
    """Count before changing, so that a change first shows at the next stop."""
    lanes, y, cells, time = space.lanes, space.step.y, space.cells, space.step.time[lane]
    number, phase, stop = lanes.set[lane], lanes.phase[lane], lanes.next_stop[lane]
    if time >= stops.times[stop]:
        for entry in range(len(counting.column) if stops.row[stop] >= 0 else 0):
            column = counting.column[entry]
            for pair in range(len(counting.members) if column >= 0 else 0):
                unit, cell = counting.members[pair, 0], counting.members[pair, 1]
                found = y[entry * len(cells.home) + cell, lane]
                counts[number, stops.row[stop], column, unit] += found
        stop += 1
    if stop == len(stops.times):
        lanes.set[lane] = IDLE
        return
    while time >= table.ends[number, phase]:
        phase += 1
        _enter(space.rates, lane, table, number, phase)
        if table.move[number, phase] != NO_MOVE:
            _move(y, lane, moves, table.move[number, phase], table.moving[number, phase])
    for cell in range(len(cells.home)):
        cells.at_work[cell, lane] = stops.is_day[stop] and table.commutes[number, phase, cell]
    lanes.phase[lane], lanes.next_stop[lane] = phase, stop
    lanes.until[lane] = min(stops.times[stop], table.ends[number, phase])


@helper
def _move(y: Floats, lane: int, moves: Moves, move: int, people: float) -> None:
    is_source, there = moves.is_source[move], 0.0
    for row in range(is_source.size):
        there += y[row, lane] * is_source.flat[row]
    share, cells = people / there if people < there else 1.0, is_source.shape[1]
    for row in range(is_source.size):
        if is_source.flat[row]:
            going = y[row, lane] * share
            y[row, lane] -= going
            y[moves.target[move] * cells + row % cells, lane] += going
