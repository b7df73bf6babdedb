"""Gillespie's direct method for any declared model, on many runs side by side.

Each run has a lane. Every round gives each lane its next event, in loops over the lanes that have
no branches, so that vector instructions take several at a time. The lanes keep their own clocks
and random streams, and none affects another.
"""

from typing import Any, NamedTuple

import numpy as np

from epipipe.arrays import Floats, Ints
from epipipe.kernels.jit import helper, inlined, kernel
from epipipe.kernels.lane_streams import load_lane, minus_log, next_fraction, save_lane
from epipipe.kernels.rates import OUTSIDE, TIME, Arrows, Rates, find_rates
from epipipe.kernels.stop import Stop, is_set
from epipipe.kernels.streams import Streams
from epipipe.kernels.table import Table, record

NO_EVENT = -1.0  # as a lane's pick


class Lanes(NamedTuple):
    words: Ints  # [word, lane]: of the random streams
    clock: Floats
    limit: Floats  # the time of the next pause
    pause: Ints  # and its number
    ladder: Floats  # [arrow × group, lane]: the sum of the earlier flows; the total comes last
    pick: Floats  # a point on the ladder
    moved: Floats  # [arrow, place]: since the last row


class Pauses(NamedTuple):
    """The times at which a row is written or t is renewed. The first is the start."""

    time: Floats
    row: Ints  # or −1
    t: Floats  # what the rates take for the time, until the next pause


def make_lanes(lanes: int, arrows: int, groups: int) -> Lanes:
    clock, limit, pick = np.zeros((3, lanes))
    words, pause = np.zeros((4, lanes), np.uint64), np.zeros(lanes, np.int64)
    ladder, moved = np.zeros((arrows * groups + 1, lanes)), np.zeros((arrows, groups * lanes))
    return Lanes(words, clock, limit, pause, ladder, pick, moved)


@kernel
def run_events(
    function: Any,
    streams: Streams,
    stop: Stop,
    arrows: Arrows,
    rates: Rates,
    lanes: Lanes,
    table: Table,
    pauses: Pauses,
) -> None:
    """From the first pause to the last. rates.present holds the people."""
    finished = 0
    for lane in range(len(streams)):
        load_lane(lanes.words, lane, streams[lane])
        _leave_pause(rates, lanes, pauses, lane, 0)
    while finished < len(streams) and not is_set(stop) and find_rates(function, arrows, rates):
        _build_ladder(arrows, rates, lanes)
        paused = _draw(lanes)
        _fire(arrows, rates.present, lanes)
        for lane in range(len(streams) if paused > finished else 0):
            pause = lanes.pause[lane]
            if lanes.pick[lane] == NO_EVENT and pause < len(pauses.time):
                if pauses.row[pause] >= 0:
                    record(table, rates.present, lanes.moved, pauses.row[pause], lane, len(streams))
                    lanes.moved[:, lane :: len(streams)] = 0.0
                if pause + 1 < len(pauses.time):
                    _leave_pause(rates, lanes, pauses, lane, pause)
                else:  # What it draws while it waits for the others must not count.
                    save_lane(lanes.words, lane, streams[lane])
                    lanes.pause[lane], finished = pause + 1, finished + 1


@helper
def _leave_pause(rates: Rates, lanes: Lanes, pauses: Pauses, lane: int, pause: int) -> None:
    lanes.clock[lane], lanes.limit[lane] = pauses.time[pause], pauses.time[pause + 1]
    lanes.pause[lane] = pause + 1
    rates.inputs[TIME, lane :: len(lanes.clock)] = pauses.t[pause]


@inlined
def _build_ladder(arrows: Arrows, rates: Rates, lanes: Lanes) -> None:
    width, rung = len(lanes.clock), 0
    for arrow in range(len(arrows.source)):
        source = arrows.source[arrow]
        for first in range(0, rates.values.shape[1], width):
            rate, people = rates.values[arrow, first:], rates.present[source, first:]
            below, above = lanes.ladder[rung], lanes.ladder[rung + 1]
            for lane in range(width):
                above[lane] = below[lane] + rate[lane] * (
                    1.0 if source == OUTSIDE else people[lane]
                )
            rung += 1


@inlined
def _draw(lanes: Lanes) -> int:
    """Move each clock to its next event or its pause, and say how many reach the pause.

    Waiting times have no memory, so one that goes beyond the pause can be thrown away.
    """
    total, paused = lanes.ladder[-1], 0
    for lane in range(len(total)):
        wait = minus_log(1.0 - next_fraction(lanes.words, lane)) / total[lane]
        pick, time = next_fraction(lanes.words, lane) * total[lane], lanes.clock[lane] + wait
        fires = time < lanes.limit[lane]
        lanes.clock[lane] = time if fires else lanes.limit[lane]
        lanes.pick[lane] = pick if fires else NO_EVENT
        paused += not fires
    return paused


@inlined
def _fire(arrows: Arrows, people: Floats, lanes: Lanes) -> None:
    pick, rung = lanes.pick, 0
    for arrow in range(len(arrows.source)):
        for first in range(0, people.shape[1], len(pick)):
            source, target = (
                people[arrows.source[arrow], first:],
                people[arrows.target[arrow], first:],
            )
            below, above, moved = (
                lanes.ladder[rung],
                lanes.ladder[rung + 1],
                lanes.moved[arrow, first:],
            )
            for lane in range(len(pick)):
                fired = 1.0 if (below[lane] <= pick[lane]) & (pick[lane] < above[lane]) else 0.0
                source[lane] -= fired
                target[lane] += fired
                moved[lane] += fired
            rung += 1
