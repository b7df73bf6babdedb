"""A declared model's ODE for many parameter sets side by side, each with its own step.

The method is the pair of orders 5 and 4 of Dormand and Prince (1980), J. Comput. Appl. Math. 6, 19.
The unknowns are y[entry, position]. The entries are the people of each state, and then the running
total of each arrow since the last count. A position is cell × lanes + lane, so vector instructions
serve many lanes and many cells alike. A lane that is done gets the next set.
"""

import math
from typing import Any, NamedTuple

import numpy as np

from epipipe.arrays import Bools, Floats, Ints
from epipipe.kernels.forcings import last_knot
from epipipe.kernels.jit import Stop, helper, is_set, kernel
from epipipe.kernels.lane_math import fill, is_uniform
from epipipe.kernels.rates import (
    NO_MOVE,
    OUTSIDE,
    TIME,
    Arrows,
    Counting,
    Rates,
    Timetable,
    aligned_zeros,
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
NEW_Y, ERROR = 6, 7  # rows of the weights
# For a stage without a weight, which may be still to come, the first is read again.
STAGES_READ = np.where(WEIGHTS != 0, np.arange(len(NODES)), 0)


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
    home: Ints  # its place
    work: Ints
    are_the_places: bool  # each is alone in its own, as in a single town
    place: Ints  # [position]: where it is now, as a column of the rates
    takes_arrivals: Floats  # [position]: 1 or 0


class Step(NamedTuple):
    y: Floats  # [entry, position]
    rows: Floats  # the same as [entry and cell, lane]
    trial: Floats  # y at the current stage, and in the end after the step
    changes: Floats  # [stage, state, position]: slopes times the size; the last state is outside
    work: Floats  # [SIZE or SPARE, position]
    time: Floats  # [lane]
    size: Floats
    error: Floats  # as a share of what is allowed; NaN if a rate is undefined
    has_usable_rates: Bools  # at the start of the step


SIZE, SPARE = range(2)


@helper
def attempt_step(
    function: Any, arrows: Arrows, rates: Rates, cells: Cells, step: Step, tolerance: Tolerance
) -> None:
    y, _, trial, changes, work, time, size, error, has_usable_rates = step
    states, width = len(arrows.is_living), len(size)
    _repeat(size, work[SIZE])
    for position in range(y.size):
        trial.flat[position] = y.flat[position]
    for stage in range(len(NODES)):
        if stage:
            _weigh(changes, stage, 1.0, y, trial)
        for lane in range(width):
            moment = time[lane] + NODES[stage] * size[lane]
            rates.inputs[TIME, lane] = max(time[lane], moment * JUST_BEFORE)
        _repeat(rates.inputs[TIME, :width], rates.inputs[TIME, width:])
        _count_present(trial, cells, rates.present)
        evaluate_rates(function, rates)
        _find_changes(
            arrows, rates.values, cells, trial, work, WEIGHTS[NEW_Y, stage], changes[stage]
        )
        if stage == 0:
            _check_rates(arrows, rates.values, rates.present, tolerance, has_usable_rates)
    errors, squares = changes[1], work[SPARE]  # the second stage has no weight in the error
    _weigh(changes, ERROR, 0.0, y, errors)
    fill(squares, 0.0)
    for state in range(states):
        before, after, own = y[state], trial[state], errors[state]
        for i in range(len(squares)):
            allowed = tolerance.relative * max(abs(before[i]), abs(after[i]))
            allowed += tolerance.in_a_trough if before[i] > 0.0 else tolerance.from_zero
            squares[i] += (own[i] / allowed) ** 2
    for lane in range(width):
        total = 0.0
        for i in range(lane, len(squares), width):
            total += squares[i]
        error[lane] = math.sqrt(total)


@helper
def _repeat(values: Floats, out: Floats) -> None:
    for first in range(0, len(out), len(values)):
        for lane in range(len(values)):
            out.flat[first + lane] = values[lane]


@helper
def _weigh(changes: Floats, row: int, share: float, y: Floats, out: Floats) -> None:
    """A share of y's people plus the weighted changes, in a single pass through the memory."""
    w, read = WEIGHTS[row], STAGES_READ[row]
    a, b, c, d = changes[read[0]], changes[read[1]], changes[read[2]], changes[read[3]]
    e, f, g = changes[read[4]], changes[read[5]], changes[read[6]]
    wa, wb, wc, wd, we, wf, wg = w[0], w[1], w[2], w[3], w[4], w[5], w[6]
    for i in range((len(a) - 1) * a.shape[1]):
        early = wa * a.flat[i] + wb * b.flat[i] + wc * c.flat[i] + wd * d.flat[i]
        late = we * e.flat[i] + wf * f.flat[i] + wg * g.flat[i]
        out.flat[i] = share * y.flat[i] + (early + late)


@helper
def _count_present(y: Floats, cells: Cells, present: Floats) -> None:
    """A trial may be just below 0."""
    states, place = len(present) - 1, cells.place
    if cells.are_the_places:
        for position in range(states * len(place)):
            present.flat[position] = max(y.flat[position], 0.0)
        return
    for position in range(present.size):
        present.flat[position] = 0.0
    for position in range(len(place)):
        for state in range(states):  # innermost, as neighbours' sums would wait for each other
            present[state, place[position]] += max(y[state, position], 0.0)


@helper
def _find_changes(
    arrows: Arrows, rates: Floats, cells: Cells, y: Floats, work: Floats, weight: float, out: Floats
) -> None:
    """No slope depends on the running totals, so they get their weighted share at once."""
    size, place, states = work[SIZE], cells.place, len(out) - 1
    for position in range(out.size):
        out.flat[position] = 0.0
    for arrow in range(len(rates)):
        source, rate, total = arrows.source[arrow], rates[arrow], y[states + arrow]
        if not cells.are_the_places:
            by_place, rate = rate, work[SPARE]
            if is_uniform(by_place):
                fill(rate, by_place[0])
            else:
                for i in range(len(place)):
                    rate[i] = by_place[place[i]]
        people = cells.takes_arrivals if source == OUTSIDE else y[source]
        left, entered = out[source], out[arrows.target[arrow]]
        for i in range(len(place)):
            moving = size[i] * (0.0 if rate[i] < 0.0 else rate[i]) * people[i]
            moving = moving if people[i] != 0.0 else 0.0  # a rate on nobody may be undefined
            left[i] -= moving
            entered[i] += moving
            total[i] += weight * moving


@helper
def _check_rates(
    arrows: Arrows, rates: Floats, people: Floats, tolerance: Tolerance, are_usable: Bools
) -> None:
    """A negative rate does no harm while it acts on nobody."""
    for lane in range(len(are_usable)):
        are_usable[lane] = True
    for arrow in range(len(rates)):
        source = arrows.source[arrow]
        if not arrows.is_varying[arrow]:
            continue
        highest = tolerance.highest_rate * (ARRIVALS_FOR_A_RATE if source == OUTSIDE else 1.0)
        for first in range(0, rates.shape[1], len(are_usable)):
            values, present = rates[arrow, first:], people[source, first:]
            for lane in range(len(are_usable)):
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
    states, positions = len(rates.present) - 1, len(home) * width
    y, trial = (aligned_zeros(states + len(rates.values), positions) for _ in range(2))
    changes = aligned_zeros(len(NODES), (states + 1) * positions).reshape(len(NODES), -1, positions)
    arrays = y, y.reshape(-1, width), trial, changes, aligned_zeros(2, positions)
    place = (home[:, None] * width + np.arange(width)).astype(np.uint32).ravel()
    time, size, error = np.zeros((3, width))
    in_order = np.arange(rates.present.shape[1] // width)
    are_the_places = np.array_equal(home, in_order) and np.array_equal(work, in_order)
    return Space(
        rates,
        Cells(home, work, are_the_places, place, takes_arrivals.repeat(width).astype(float)),
        Step(*arrays, time, size, error, np.ones(width, bool)),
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
    for time in stops.times[last_knot(stops.times, start) :]:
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
        for position in range(lane, step.y.size, len(step.size)):
            step.y.flat[position] = step.trial.flat[position]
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
        space.step.rows[row, lane] = y[row]
    _enter(space, lane, table, number, 0)


@helper
def _enter(space: Space, lane: int, table: Timetable, number: int, phase: int) -> None:
    rates, width = space.rates, len(space.step.size)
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
    lanes, y, cells, time = space.lanes, space.step.rows, space.cells, space.step.time[lane]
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
        is_at_work = stops.is_day[stop] and table.commutes[number, phase, cell]
        place = cells.work[cell] if is_at_work else cells.home[cell]
        cells.place[cell * y.shape[1] + lane] = place * y.shape[1] + lane
    lanes.phase[lane], lanes.next_stop[lane] = phase, stop
    lanes.until[lane] = min(stops.times[stop], table.ends[number, phase])


@helper
def _count(space: Space, lane: int, counting: Counting, counts: Floats) -> None:
    """Add to counts[column, stratum], and start the totals of the arrows anew."""
    y, width = space.step.y, len(space.step.size)
    for pair in range(len(counting.members)):
        stratum, position = counting.members[pair, 0], counting.members[pair, 1] * width + lane
        for entry, column in enumerate(counting.column):  # innermost, as in `_count_present`
            if column >= 0:
                counts[np.uint64(column), np.uint64(stratum)] += max(y[entry, position], 0.0)
    for position in range((len(space.rates.present) - 1) * y.shape[1] + lane, y.size, width):
        y.flat[position] = 0.0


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
