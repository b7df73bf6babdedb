"""A declared model's ODE for many parameter sets side by side, each with its own step.

The method is the pair of orders 5 and 4 of Dormand and Prince (1980), J. Comput. Appl. Math. 6, 19.
The unknowns are y[row, lane]: the people of each state and cell, and then the running total of
each arrow and cell since the last count. A lane that is done gets the next set.
"""

import math
from typing import Any, NamedTuple

import numpy as np

from epipipe.arrays import Bools, Floats, Ints
from epipipe.kernels.jit import Stop, helper, is_set, kernel
from epipipe.kernels.rates import (
    NO_MOVE,
    OUTSIDE,
    TIME,
    Arrows,
    Counting,
    Rates,
    Timetable,
    evaluate_rates,
)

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
JUST_BEFORE = 1 - 1e-14  # times the end of a step, at which a covariate may jump
# The length of a tuple is part of its type, so Numba compiles the loops for that number of lanes.
Lanes = tuple[tuple[()], ...]


class Tolerance(NamedTuple):
    """What a step may add to each count's error, and the rates that the solver takes."""

    relative: float
    # In people. A count that starts from 0 needs some slack. A trough needs none, or the next wave
    # would magnify the error.
    from_zero: float
    in_a_trough: float
    lowest_rate: float  # the error of a state may take a rate a little below 0
    highest_rate: float  # for each person


class Cells(NamedTuple):
    lanes: Lanes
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
    has_usable_rates: Bools  # at the start of the step


@helper
def attempt_step(
    function: Any, arrows: Arrows, rates: Rates, cells: Cells, step: Step, tolerance: Tolerance
) -> None:
    y, trial, total, width = step.y, step.trial, step.total, len(cells.lanes)
    of_people = len(arrows.is_living) * len(cells.home)
    for stage in range(len(NODES)):
        # No slope depends on the running totals, so only the last stage needs them.
        rows = len(y) if stage == len(NODES) - 1 else of_people
        _weigh(step.slopes, stage, total, rows * width)
        for row in range(rows):
            for lane in range(width):
                trial[row, lane] = y[row, lane] + step.size[lane] * total[row, lane]
        for first in range(0, rates.inputs.shape[1], width):
            time = rates.inputs[TIME, first:]
            for lane in range(width):
                moment = step.time[lane] + NODES[stage] * step.size[lane]
                time[lane] = max(step.time[lane], moment * JUST_BEFORE)
        _count_present(trial, cells, rates.present)
        evaluate_rates(function, rates)
        _find_slopes(arrows, rates, cells, trial, step.slopes[stage])
        if stage == 0:
            _check_rates(arrows, rates, tolerance, cells.lanes, step.has_usable_rates)
    _weigh(step.slopes, len(NODES), total, of_people * width)
    step.error[:] = 0.0
    for row in range(of_people):
        for lane in range(width):
            allowed = tolerance.relative * max(abs(y[row, lane]), abs(trial[row, lane]))
            allowed += tolerance.in_a_trough if y[row, lane] > 0.0 else tolerance.from_zero
            step.error[lane] += (total[row, lane] * step.size[lane] / allowed) ** 2
    for lane in range(width):
        step.error[lane] = math.sqrt(step.error[lane])


@helper
def _weigh(slopes: Floats, stage: int, total: Floats, size: int) -> None:
    for position in range(size):
        total.flat[position] = 0.0
    for earlier in range(stage):
        weight, slope = WEIGHTS[stage, earlier], slopes[earlier]
        for position in range(size):
            total.flat[position] += weight * slope.flat[position]


@helper
def _count_present(y: Floats, cells: Cells, present: Floats) -> None:
    width = len(cells.lanes)
    for position in range(present.size):
        present.flat[position] = 0.0
    for state in range(len(present) - 1):
        for cell in range(len(cells.home)):
            people, away = y[state * len(cells.home) + cell], cells.at_work[cell]
            home = present[state, cells.home[cell] * width :]
            work = present[state, cells.work[cell] * width :]
            for lane in range(width):  # a trial may be just below 0
                home[lane] += max(people[lane], 0.0) * (1.0 - away[lane])
            if cells.home[cell] != cells.work[cell]:
                for lane in range(width):
                    work[lane] += max(people[lane], 0.0) * away[lane]


@helper
def _find_slopes(arrows: Arrows, rates: Rates, cells: Cells, y: Floats, slopes: Floats) -> None:
    states, count, width = len(arrows.is_living), len(cells.home), len(cells.lanes)
    for position in range(slopes.size):
        slopes.flat[position] = 0.0
    for arrow in range(len(arrows.source)):
        source, target, values = arrows.source[arrow], arrows.target[arrow], rates.values[arrow]
        for cell in range(count):
            if source == OUTSIDE and not cells.takes_arrivals[cell]:
                continue
            flow, away = slopes[(states + arrow) * count + cell], cells.at_work[cell]
            home, work = values[cells.home[cell] * width :], values[cells.work[cell] * width :]
            for lane in range(width):
                at_home, at_work = home[lane], work[lane]
                rate = at_work if away[lane] else at_home
                flow[lane] = 0.0 if rate < 0.0 else rate
            if source != OUTSIDE:
                people, slope = y[source * count + cell], slopes[source * count + cell]
                for lane in range(width):  # a rate that acts on nobody may be undefined
                    moving = flow[lane] * people[lane]
                    flow[lane] = moving if people[lane] != 0.0 else 0.0
                    slope[lane] -= flow[lane]
            if target != OUTSIDE:
                slope = slopes[target * count + cell]
                for lane in range(width):
                    slope[lane] += flow[lane]


@helper
def _check_rates(
    arrows: Arrows, rates: Rates, tolerance: Tolerance, lanes: Lanes, are_usable: Bools
) -> None:
    """A negative rate does no harm while it acts on nobody."""
    are_usable[:] = True
    for arrow in range(len(arrows.source)):
        source = arrows.source[arrow]
        if not arrows.is_varying[arrow]:
            continue
        highest = tolerance.highest_rate * (ARRIVALS_FOR_A_RATE if source == OUTSIDE else 1.0)
        for first in range(0, rates.values.shape[1], len(lanes)):
            values, present = rates.values[arrow, first:], rates.present[source, first:]
            for lane in range(len(lanes)):
                acts = (source == OUTSIDE) | (present[lane] > 0.0)
                is_negative = acts & (values[lane] < tolerance.lowest_rate)
                are_usable[lane] &= not (is_negative | (values[lane] > highest))


IDLE = -1
FIRST_STEP = 0.1
SHORTEST_STEP = 1e-10  # it is taken whatever its error, which gets a lane past a jump in a rate
ARRIVALS_FOR_A_RATE = 1e4  # so many times the highest rate may arrive


class Stops(NamedTuple):
    """The times at which every set ends a step: to be counted, or for commuters to travel."""

    start: float
    times: Floats
    row: Ints  # of the counts, or −1
    is_day: Bools  # on the way to it
    longest_step: float
    most_steps: int


class Solutions(NamedTuple):
    """Of some of a timetable's sets, from `first` on."""

    first: int
    y: Floats  # [set − first, row]
    is_usable: Bools  # [set − first]; one that cannot be solved ceases to be
    counts: Floats  # [column, set, time, stratum]


class LaneProgress(NamedTuple):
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
    lanes: LaneProgress


def make_space(rates: Rates, width: int, home: Ints, work: Ints, takes_arrivals: Bools) -> Space:
    rows = (len(rates.present) - 1 + len(rates.values)) * len(home)
    (y, trial, total), (time, size, error) = np.zeros((3, rows, width)), np.zeros((3, width))
    slopes = np.zeros((len(NODES), rows, width))
    return Space(
        rates,
        Cells(((),) * width, home, work, takes_arrivals, np.zeros((len(home), width))),
        Step(y, trial, total, slopes, time, size, error, np.ones(width, bool)),
        LaneProgress(*np.zeros((4, width), np.int64), *np.zeros((2, width))),
    )


@kernel
def solve_sets(
    function: Any,
    stop: Stop,
    arrows: Arrows,
    space: Space,
    tolerance: Tolerance,
    table: Timetable,
    stops: Stops,
    counting: Counting,
    found: Solutions,
) -> None:
    """Take the sets from the start to the last stop."""
    step, lanes, waiting = space.step, space.lanes, 0
    lanes.set[:] = IDLE
    while not is_set(stop):
        busy = 0
        for lane in range(len(lanes.set)):
            while lanes.set[lane] == IDLE and waiting < len(found.y):
                if found.is_usable[waiting]:
                    _begin(space, lane, table, found.first + waiting, stops.start, found.y[waiting])
                    _arrive(space, lane, table, stops, counting, found)
                waiting += 1
            is_busy = lanes.set[lane] != IDLE
            left = lanes.until[lane] - step.time[lane] if is_busy else 0.0
            step.size[lane] = min(left, lanes.wanted[lane], stops.longest_step)
            busy += is_busy
        if not busy:
            return
        attempt_step(function, arrows, space.rates, space.cells, step, tolerance)
        for lane in range(len(lanes.set)):
            if lanes.set[lane] != IDLE:
                if not _judge(step, lanes, lane, stops.most_steps):
                    found.is_usable[lanes.set[lane] - found.first], lanes.set[lane] = False, IDLE
                elif step.time[lane] == lanes.until[lane]:
                    _arrive(space, lane, table, stops, counting, found)


@helper
def solve_lanes(
    function: Any,
    arrows: Arrows,
    space: Space,
    stop: Stop,
    tolerance: Tolerance,
    stops: Stops,
    start: float,
    end: float,
) -> bool:
    """Take all lanes of space.step.y from `start` to `end`, and say whether they got there."""
    step, lanes = space.step, space.lanes
    for lane in range(len(lanes.set)):
        step.time[lane], lanes.steps[lane] = start, 0
        lanes.wanted[lane] = lanes.wanted[lane] if start else FIRST_STEP
    for time in stops.times:
        until = min(time, end)
        while start < until:
            for lane in range(len(lanes.set)):
                left, lanes.until[lane] = until - step.time[lane], until
                step.size[lane] = min(left, lanes.wanted[lane], stops.longest_step)
            attempt_step(function, arrows, space.rates, space.cells, step, tolerance)
            start = until
            for lane in range(len(lanes.set)):
                if step.size[lane] and not _judge(step, lanes, lane, stops.most_steps):
                    return False
                start = min(start, step.time[lane])
            if is_set(stop):
                return False
        if start == end:
            break
    return True


@helper
def _judge(step: Step, lanes: LaneProgress, lane: int, most_steps: int) -> bool:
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
    return not is_hopeless and bool(step.has_usable_rates[lane])


@helper
def _begin(space: Space, lane: int, table: Timetable, number: int, time: float, y: Floats) -> None:
    lanes = space.lanes
    lanes.set[lane], lanes.wanted[lane], space.step.time[lane] = number, FIRST_STEP, time
    lanes.phase[lane] = lanes.next_stop[lane] = lanes.steps[lane] = 0
    for row in range(len(y)):
        space.step.y[row, lane] = y[row]
    _enter(space, lane, table, number, 0)


@helper
def _enter(space: Space, lane: int, table: Timetable, number: int, phase: int) -> None:
    rates, width = space.rates, len(space.cells.lanes)
    for place in range(table.rates.shape[3]):
        for row in range(len(rates.inputs)):
            rates.inputs[row, place * width + lane] = table.inputs[number, phase, row, place]
        for row in range(len(rates.values)):
            rates.values[row, place * width + lane] = table.rates[number, phase, row, place]


@helper
def _arrive(
    space: Space, lane: int, table: Timetable, stops: Stops, counting: Counting, found: Solutions
) -> None:
    """Count before changing, so that a change first shows at the next stop."""
    lanes, y, cells, time = space.lanes, space.step.y, space.cells, space.step.time[lane]
    number, phase, stop = lanes.set[lane], lanes.phase[lane], lanes.next_stop[lane]
    if time >= stops.times[stop]:
        if stops.row[stop] >= 0:
            _count(space, lane, counting, found.counts[:, number, stops.row[stop]])
        stop += 1
    if stop == len(stops.times):
        for row in range(len(y)):
            found.y[number - found.first, row] = y[row, lane]
        lanes.set[lane] = IDLE
        return
    while time >= table.ends[number, phase]:
        is_new, phase = table.ends[number, phase] >= stops.start, phase + 1
        _enter(space, lane, table, number, phase)
        if is_new and table.move[number, phase] != NO_MOVE:
            move_shares(y, lane, table, table.move[number, phase], table.moving[number, phase])
    for cell in range(len(cells.home)):
        cells.at_work[cell, lane] = stops.is_day[stop] and table.commutes[number, phase, cell]
    lanes.phase[lane], lanes.next_stop[lane] = phase, stop
    lanes.until[lane] = min(stops.times[stop], table.ends[number, phase])


@helper
def _count(space: Space, lane: int, counting: Counting, counts: Floats) -> None:
    """Add to counts[column, stratum], and start the totals of the arrows anew."""
    y, cells = space.step.y, len(space.cells.home)
    for entry, column in enumerate(counting.column):
        if column >= 0:
            for pair in range(len(counting.members)):
                stratum, cell = counting.members[pair, 0], counting.members[pair, 1]
                counts[column, stratum] += max(y[entry * cells + cell, lane], 0.0)
    for row in range((len(space.rates.present) - 1) * cells, len(y)):
        y[row, lane] = 0.0


@helper
def move_shares(y: Floats, lane: int, table: Timetable, move: int, people: float) -> None:
    is_source, there = table.is_source[move], 0.0
    for row in range(is_source.size):
        there += y[row, lane] * is_source.flat[row]
    share, cells = people / there if people < there else 1.0, is_source.shape[1]
    for row in range(is_source.size):
        if is_source.flat[row]:
            going = y[row, lane] * share
            y[row, lane] -= going
            y[table.target[move] * cells + row % cells, lane] += going
