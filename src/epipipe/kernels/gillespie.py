"""Gillespie's direct method for any declared model of one population, on lanes.

Every round gives each lane its next event. The lanes keep their own clocks.
"""

import math
from typing import Any, NamedTuple

from epipipe.arrays import Floats, Ints
from epipipe.kernels.jit import Stop, helper, inlined, is_set, kernel
from epipipe.kernels.lane_math import minus_log
from epipipe.kernels.lanes import CLOCK, Lanes
from epipipe.kernels.rates import OUTSIDE, TIME, Arrows, Table, find_rates, record
from epipipe.kernels.streams import two_fractions

# Rows of lanes.work. LIMIT is the time of the next pause. The rows from SUMS on hold the cumulative
# sum of the flows over the arrows and groups. PICK is a random point between ZEROS and its total.
LIMIT, UNIFORM, PICK, ZEROS, SUMS = range(1, 6)
NO_EVENT = -1.0  # as a pick


class Pauses(NamedTuple):
    """The times at which a row is written or t is renewed. The first is the start."""

    time: Floats
    row: Ints  # or −1
    t: Floats  # what the rates take for the time, until the next pause


@helper
def gillespie_events(
    function: Any,
    arrows: Arrows,
    lanes: Lanes,
    stop: Stop,
    start: float,
    end: float,
    steps_a_day: float,
    reads_time: bool,
) -> bool:
    """Take all lanes from `start` to `end`, and say whether they got there."""
    width, step = lanes.words.shape[1], math.floor(start * steps_a_day + 1e-9)
    while start < end:
        limit = min(end, (step + 1) / steps_a_day) if reads_time else end
        for lane in range(width):
            _set_out(lanes, lane, start, limit, step / steps_a_day)
        paused = 0
        while paused < width:
            if is_set(stop) or not find_rates(function, arrows, lanes.rates):
                return False
            paused = _next_events(arrows, lanes)
        start, step = limit, step + 1
    return True


@kernel
def run_events(
    function: Any, arrows: Arrows, lanes: Lanes, stop: Stop, table: Table, pauses: Pauses, at: Ints
) -> None:
    """From the first pause to the last, where no lane waits for another before the last.

    at[lane] is the pause that it is heading for.
    """
    width, finished = len(at), 0
    for lane in range(width):
        at[lane] = 1
        _set_out(lanes, lane, pauses.time[0], pauses.time[1], pauses.t[0])
    while finished < width and not is_set(stop) and find_rates(function, arrows, lanes.rates):
        if _next_events(arrows, lanes) <= finished:
            continue
        for lane in range(width):
            pause = at[lane]
            if lanes.work[PICK, lane] == NO_EVENT and pause < len(pauses.time):
                if pauses.row[pause] >= 0:
                    record(table, lanes.rates.present, lanes.moved, pauses.row[pause], lane, width)
                    for place in range(lane, lanes.moved.size, width):
                        lanes.moved.flat[place] = 0.0
                at[lane] += 1
                if pause + 1 < len(pauses.time):
                    start, limit = pauses.time[pause], pauses.time[pause + 1]
                    _set_out(lanes, lane, start, limit, pauses.t[pause])
                else:
                    finished += 1


@helper
def _set_out(lanes: Lanes, lane: int, start: float, limit: float, t: float) -> None:
    lanes.work[CLOCK, lane], lanes.work[LIMIT, lane], lanes.work[ZEROS, lane] = start, limit, 0.0
    for place in range(lane, lanes.moved.shape[1], lanes.words.shape[1]):
        lanes.rates.inputs[TIME, place] = t


@inlined
def _next_events(arrows: Arrows, lanes: Lanes) -> int:
    """Says how many lanes have none before their pause."""
    people, work, width = lanes.rates.present, lanes.work, lanes.words.shape[1]
    below = work[ZEROS]
    for arrow in range(len(arrows.source)):
        source = arrows.source[arrow]
        for first in range(0, people.shape[1], width):
            rate, count = lanes.rates.values[arrow, first:], people[source, first:]
            above = work[SUMS + arrow, first:]
            for lane in range(width):
                above[lane] = below[lane] + rate[lane] * (1.0 if source == OUTSIDE else count[lane])
            below = above
    paused = _draw(lanes.words, below, work)
    below, pick = work[ZEROS], work[PICK]
    for arrow in range(len(arrows.source)):
        for first in range(0, people.shape[1], width):
            left = people[arrows.source[arrow], first:]
            entered = people[arrows.target[arrow], first:]
            above, moved = work[SUMS + arrow, first:], lanes.moved[arrow, first:]
            for lane in range(width):
                fired = 1.0 if (below[lane] <= pick[lane]) & (pick[lane] < above[lane]) else 0.0
                left[lane] -= fired
                entered[lane] += fired
                moved[lane] += fired
            below = above
    return paused


@inlined
def _draw(words: Ints, total: Floats, work: Floats) -> int:
    """Move each clock to its next event or its pause, and say how many reach the pause.

    Waiting times have no memory, so one that goes beyond the pause can be thrown away.
    """
    clock, limit, uniform, pick = work[CLOCK], work[LIMIT], work[UNIFORM], work[PICK]
    for lane in range(words.shape[1]):
        uniform[lane], pick[lane] = two_fractions(words, lane, clock[lane] < limit[lane])
    paused = 0
    for lane in range(words.shape[1]):
        until, point = limit[lane], pick[lane] * total[lane]
        time = clock[lane] + minus_log(uniform[lane]) * (1.0 / total[lane])
        fires = time < until
        clock[lane], pick[lane] = min(until, time), point if fires else NO_EVENT
        paused += not fires
    return paused
