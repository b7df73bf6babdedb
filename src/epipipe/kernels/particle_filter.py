"""The bootstrap particle filter of Gordon, Salmond and Smith (1993), for one population.

From one time of the data to the next, the particles go through the model in blocks of lanes.
"""

import math
from collections.abc import Callable
from functools import cache
from typing import Any, NamedTuple

import numpy as np

from epipipe.arrays import Floats, Ints
from epipipe.kernels.binomial_lanes import binomial_steps
from epipipe.kernels.gillespie import gillespie_events
from epipipe.kernels.hypergeometric import draw_people
from epipipe.kernels.jit import helper, variant
from epipipe.kernels.lanes import Lanes
from epipipe.kernels.particles import Particles, Rows, choose_parents, trace_back, weigh
from epipipe.kernels.rates import Arrows
from epipipe.kernels.stop import Stop
from epipipe.kernels.streams import Stream, Streams, random_bits
from epipipe.kernels.timetable import NO_MOVE, Counting, Moves, Timetable

NO_ROW = -1


class Model(NamedTuple):
    arrows: Arrows
    moves: Moves
    counting: Counting
    rows: Rows
    steps_a_day: float
    reads_time: bool


class Found(NamedTuple):
    """For each set."""

    log_likelihood: Floats  # NaN if a rate cannot be used
    impossible_row: Ints  # the first that no particle could give, or NO_ROW
    path: Floats  # [set, time, column, unit] of one particle; without times if it is not wanted
    by_row: Floats  # [set, row, 2] as `weigh` gives it; without rows if it is not wanted


@cache
def filter_for(is_exact: bool) -> Callable[..., None]:
    """By Gillespie's method, or as a chain-binomial. Numba compiles only the one that is used."""

    @variant(gillespie_events if is_exact else binomial_steps)
    def run_filters(
        rates: Any,
        arguments: Any,
        stop: Stop,
        streams: Streams,
        model: Model,
        lanes: Lanes,
        particles: Particles,
        table: Timetable,
        inputs: Floats,
        found: Found,
        space: Ints,
    ) -> None:
        """A filter for each set and stream. `arguments` takes inputs[set, row, input]."""
        arrows, moves, counting, rows, per_day, reads_time = model
        for number in range(len(streams)):
            stream, living, total = streams[number], len(particles.weights), 0.0
            is_usable, impossible = table.is_usable[number], NO_ROW
            _begin(stream, lanes, particles, table.people[number])
            for time in range(len(counting.times) if is_usable else 0):
                between = counting.times[time - 1] if time else 0.0, counting.times[time]
                for first in range(0, living, lanes.words.shape[1]):
                    _load(lanes, particles, time, first)
                    for phase in range(table.ends.shape[1]):
                        start, end = _enter(
                            stream, lanes, moves, table, number, phase, between, space
                        )
                        if not is_usable or start >= end:
                            continue
                        if is_exact:
                            is_usable = gillespie_events(
                                rates, arrows, lanes, stop, start, end, per_day, reads_time
                            )
                        else:
                            is_usable = binomial_steps(
                                rates, arrows, lanes, stop, start, end, per_day, reads_time
                            )
                    _store(lanes, particles, counting, time, first)
                by_row = found.by_row[number]
                impossible = weigh(arguments, particles, rows, inputs[number], time, by_row)
                if impossible != NO_ROW or not is_usable:
                    total = -math.inf
                    break
                if rows.first[time + 1] == len(rows.value):
                    living = 1  # beyond the data, one particle goes on for the path
                has_data = rows.first[time] < rows.first[time + 1]
                total += choose_parents(stream, particles, time + 1, living, has_data)
            found.log_likelihood[number] = total if is_usable else math.nan
            found.impossible_row[number] = impossible
            if found.path.shape[1] and is_usable and impossible == NO_ROW:
                trace_back(particles, found.path[number])

    return run_filters


@helper
def _begin(stream: Stream, lanes: Lanes, particles: Particles, people: Floats) -> None:
    """All particles descend from the first, which has the initial state."""
    for lane in range(lanes.words.shape[1]):
        for word in range(3):
            lanes.words[word, lane] = random_bits(stream)
        lanes.words[3, lane] = 0
    for state in range(people.shape[0]):
        for group in range(people.shape[1]):
            particles.people[1, state, group, 0] = people[state, group]
    for i in range(particles.parents.size):
        particles.parents.flat[i] = 0


@helper
def _load(lanes: Lanes, particles: Particles, time: int, first: int) -> None:
    before, width = particles.people[(time + 1) % 2], lanes.words.shape[1]
    parents = particles.parents[time % len(particles.parents), first:]
    for state in range(before.shape[0]):
        for group in range(before.shape[1]):
            own, people = lanes.rates.present[state, group * width :], before[state, group]
            for lane in range(width):
                own[lane] = people[parents[lane]]
    for position in range(lanes.moved.size):
        lanes.moved.flat[position] = 0.0


@helper
def _store(lanes: Lanes, particles: Particles, counting: Counting, time: int, first: int) -> None:
    after, width = particles.people[time % 2], lanes.words.shape[1]
    for state in range(after.shape[0]):
        for group in range(after.shape[1]):
            own, people = lanes.rates.present[state, group * width :], after[state, group, first:]
            for lane in range(width):
                people[lane] = own[lane]
    counts, states = particles.counts[time % len(particles.counts)], len(after)
    for column in range(counts.shape[0]):
        for unit in range(counts.shape[1]):
            total = counts[column, unit, first:]
            for lane in range(width):
                total[lane] = 0.0
    for entry in range(len(counting.column)):
        row = lanes.rates.present[entry] if entry < states else lanes.moved[entry - states]
        for pair in range(len(counting.members) if counting.column[entry] >= 0 else 0):
            unit, group = counting.members[pair, 0], counting.members[pair, 1]
            total, own = counts[counting.column[entry], unit, first:], row[group * width :]
            for lane in range(width):
                total[lane] += own[lane]


@helper
def _enter(
    stream: Stream,
    lanes: Lanes,
    moves: Moves,
    table: Timetable,
    number: int,
    phase: int,
    between: tuple[float, float],
    space: Ints,
) -> tuple[float, float]:
    """The part of a phase that lies between two times. If it has one, its changes are made."""
    begin, move = table.ends[number, phase - 1] if phase else 0.0, table.move[number, phase]
    if move != NO_MOVE and between[0] <= begin < between[1]:
        _move(stream, lanes, moves, move, table.moving[number, phase], space)
    start, end = max(begin, between[0]), min(table.ends[number, phase], between[1])
    if start < end:
        _fill(lanes.rates.inputs, table.inputs[number, phase])
        _fill(lanes.rates.values, table.rates[number, phase])
    return start, end


@helper
def _fill(rows: Floats, values: Floats) -> None:
    """Give each lane the values[row, group]."""
    width = rows.shape[1] // values.shape[1]
    for row in range(len(values)):
        for group in range(values.shape[1]):
            own = rows[row, group * width :]
            for lane in range(width):
                own[lane] = values[row, group]


@helper
def _move(
    stream: Stream, lanes: Lanes, moves: Moves, move: int, people: float, space: Ints
) -> None:
    is_source, width, present = moves.is_source[move], lanes.words.shape[1], lanes.rates.present
    there, going, groups = space[0], space[1], is_source.shape[1]
    for lane in range(width):
        for i in range(len(there)):
            there[i] = present[i // groups, i % groups * width + lane] * is_source.flat[i]
        draw_people(stream, there, np.rint(people), going)
        for i in range(len(there)):
            present[i // groups, i % groups * width + lane] -= going[i]
            present[moves.target[move], i % groups * width + lane] += going[i]
