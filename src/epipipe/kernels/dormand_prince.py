"""A declared model's ODE for many parameter sets side by side, each with its own step.

The method is the pair of orders 5 and 4 of Dormand and Prince (1980), J. Comput. Appl. Math. 6, 19.
The unknowns are y[row, lane]: the people of each state and cell, and then the running total of
each arrow and cell. ode_sets.py deals the sets to the lanes.
"""

import math
from typing import Any, NamedTuple

import numpy as np

from epipipe.arrays import Bools, Floats, Ints
from epipipe.kernels.jit import Stop, helper, is_set, kernel
from epipipe.kernels.rates import NO_MOVE, OUTSIDE, TIME, Arrows, Counting, Moves, Rates, Timetable

LANES = 32
NODES = np.array([0, 1 / 5, 3 / 10, 4 / 5, 8 / 9, 1, 1])
WEIGHTS = np.array(
    [
        [0, 0, 0, 0, 0, 0, 0],
        [1 / 5, 0, 0, 0, 0, 0, 0],
        [3 / 40, 9 / 40, 0, 0, 0, 0, 0],
        [44 / 45, -56 / 15, 32 / 9, 0, 0, 0, 0],
        [19372 / 6561, -25360 / 2187, 64448 / 6561, -212 / 729, 0, 0, 0],
        [9017 / 3168, -355 / 33, 46732 / 5247, 49 / 176, -5103 / 18656, 0, 0],
        [35 / 384, 0, 500 / 1113, 125 / 192, -2187 / 6784, 11 / 84, 0],  # the new y
        [71 / 57600, 0, -71 / 16695, 71 / 1920, -17253 / 339200, 22 / 525, -1 / 40],  # its error
    ]
)
RELATIVE_ERROR = 1e-6  # of each count in each step
# In people. A count that starts from 0 needs some slack. A trough needs none, or the next wave
# would magnify the error.
ERROR_FROM_ZERO, DEEPEST_TROUGH = 1e-9, 1e-30
OVERSHOOT = 1e-4  # by how much the error of a state may take a rate below 0


class Cells(NamedTuple):
    home: Ints  # its place
    work: Ints
    takes_arrivals: Bools
    at_work: Floats  # [cell, lane]: 1 while it is there, and otherwise 0


class Step(NamedTuple):
    y: Floats  # [row, lane]
    trial: Floats  # y at the current stage, and in the end after the step
    total: Floats  # a weighted sum of the slopes
    slopes: Floats  # [stage, row, lane]
    time: Floats  # [lane]
    size: Floats
    error: Floats  # as a share of what is allowed; NaN if a rate is undefined
    lowest_rate: Floats  # at the start of the step


@helper
def attempt_step(function: Any, arrows: Arrows, rates: Rates, cells: Cells, step: Step) -> None:
    y, trial, total = step.y, step.trial, step.total
    for stage in range(len(NODES)):
        _weigh(step.slopes, stage, total)
        for row in range(len(y)):
            for lane in range(LANES):
                trial[row, lane] = y[row, lane] + step.size[lane] * total[row, lane]
        for first in range(0, rates.inputs.shape[1], LANES):
            time = rates.inputs[TIME, first:]
            for lane in range(LANES):
                time[lane] = step.time[lane] + NODES[stage] * step.size[lane]
        _count_present(trial, cells, rates.present)
        function(rates.present, rates.inputs, rates.contacts, rates.work, rates.values)
        _find_slopes(arrows, rates, cells, trial, step.slopes[stage])
        if stage == 0:
            _find_lowest_rate(arrows, rates, step.lowest_rate)
    _weigh(step.slopes, len(NODES), total)
    step.error[:] = 0.0
    for row in range(len(arrows.is_living) * len(cells.home)):
        for lane in range(LANES):
            allowed = RELATIVE_ERROR * max(abs(y[row, lane]), abs(trial[row, lane]))
            allowed += DEEPEST_TROUGH if y[row, lane] > 0.0 else ERROR_FROM_ZERO
            step.error[lane] += (total[row, lane] * step.size[lane] / allowed) ** 2
    for lane in range(LANES):
        step.error[lane] = math.sqrt(step.error[lane])


@helper
def _weigh(slopes: Floats, stage: int, total: Floats) -> None:
    for position in range(total.size):
        total.flat[position] = 0.0
    for earlier in range(stage):
        weight, slope = WEIGHTS[stage, earlier], slopes[earlier]
        for position in range(total.size):
            total.flat[position] += weight * slope.flat[position]


@helper
def _count_present(y: Floats, cells: Cells, present: Floats) -> None:
    for position in range(present.size):
        present.flat[position] = 0.0
    for state in range(len(present) - 1):
        for cell in range(len(cells.home)):
            people, away = y[state * len(cells.home) + cell], cells.at_work[cell]
            home, work = (
                present[state, cells.home[cell] * LANES :],
                present[state, cells.work[cell] * LANES :],
            )
            for lane in range(LANES):  # a trial may be just below 0
                home[lane] += max(people[lane], 0.0) * (1.0 - away[lane])
            for lane in range(LANES if cells.home[cell] != cells.work[cell] else 0):
                work[lane] += max(people[lane], 0.0) * away[lane]


@helper
def _find_slopes(arrows: Arrows, rates: Rates, cells: Cells, y: Floats, slopes: Floats) -> None:
    states, count = len(arrows.is_living), len(cells.home)
    for position in range(slopes.size):
        slopes.flat[position] = 0.0
    for arrow in range(len(arrows.source)):
        source, target, values = arrows.source[arrow], arrows.target[arrow], rates.values[arrow]
        for cell in range(count):
            if source == OUTSIDE and not cells.takes_arrivals[cell]:
                continue
            flow, away = slopes[(states + arrow) * count + cell], cells.at_work[cell]
            home, work = values[cells.home[cell] * LANES :], values[cells.work[cell] * LANES :]
            for lane in range(LANES):
                at_home, at_work = home[lane], work[lane]
                rate = at_work if away[lane] else at_home
                flow[lane] = 0.0 if rate < 0.0 else rate
            if source != OUTSIDE:
                people, slope = y[source * count + cell], slopes[source * count + cell]
                for lane in range(LANES):  # a rate that acts on nobody may be undefined
                    moving = flow[lane] * people[lane]
                    flow[lane] = moving if people[lane] != 0.0 else 0.0
                    slope[lane] -= flow[lane]
            if target != OUTSIDE:
                slope = slopes[target * count + cell]
                for lane in range(LANES):
                    slope[lane] += flow[lane]


@helper
def _find_lowest_rate(arrows: Arrows, rates: Rates, lowest: Floats) -> None:
    """Of those that act on somebody."""
    lowest[:] = 0.0
    for arrow in range(len(arrows.source)):
        source = arrows.source[arrow]
        for first in range(0, rates.values.shape[1] if arrows.is_varying[arrow] else 0, LANES):
            values, present = rates.values[arrow, first:], rates.present[source, first:]
            for lane in range(LANES):
                acts = (source == OUTSIDE) | (present[lane] > 0.0)
                lowest[lane] = (
                    values[lane] if acts & (values[lane] < lowest[lane]) else lowest[lane]
                )


# Takes many parameter sets through their timetables. A lane that is done gets the next set.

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
