"""The bootstrap particle filter of Gordon, Salmond and Smith (1993), for one population.

From one time of the data to the next, the particles go through the model in blocks of lanes.
"""

import math
from collections.abc import Callable
from functools import cache
from typing import Any, NamedTuple

import numpy as np

from epipipe.arrays import Floats, Ints
from epipipe.kernels.hypergeometric import draw_people
from epipipe.kernels.jit import helper, variant
from epipipe.kernels.lanes import Lanes
from epipipe.kernels.particles import Particles, Rows, exponentiate, resample, trace_back, weigh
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


@cache
def filter_with(advance: Callable[..., bool]) -> Callable[..., None]:
    """The filter whose particles move by `binomial_steps` or by `gillespie_events`."""

    @helper
    def propagate(
        rates: Any,
        stop: Stop,
        stream: Stream,
        model: Model,
        lanes: Lanes,
        table: Timetable,
        number: int,
        start: float,
        end: float,
        space: Ints,
    ) -> bool:
        """Take a block of lanes through the phases between two times."""
        begin = 0.0
        for phase in range(table.ends.shape[1]):
            move, until = table.move[number, phase], table.ends[number, phase]
            if move != NO_MOVE and start <= begin < end:
                _move(stream, lanes, model.moves, move, table.moving[number, phase], space)
            first, last = max(begin, start), min(until, end)
            if first < last:
                _enter(lanes, table.inputs[number, phase], table.rates[number, phase])
                arrows, _, _, _, steps_a_day, reads_time = model
                if not advance(rates, arrows, lanes, stop, first, last, steps_a_day, reads_time):
                    return False
            begin = until
        return True

    @variant(advance)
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
        times, rows, width = model.counting.times, model.rows, lanes.words.shape[1]
        for number in range(len(streams)):
            stream, living, total = streams[number], len(particles.weights), 0.0
            _begin(stream, lanes, particles, table.people[number])
            is_usable, impossible = table.is_usable[number], NO_ROW
            for time in range(len(times)):
                start, end = times[time - 1] if time else 0.0, times[time]
                for first in range(0, living, width):
                    _load(lanes, particles, time, first)
                    is_usable = is_usable and propagate(
                        rates, stop, stream, model, lanes, table, number, start, end, space
                    )
                    _store(lanes, particles, model.counting, time, first)
                if not is_usable:
                    break
                impossible = weigh(arguments, particles, rows, inputs[number], time)
                if impossible != NO_ROW:
                    break
                if time + 1 == len(times) or rows.first[time + 1] == len(rows.value):
                    living = 1  # beyond the data, one particle goes on for the path
                parents = particles.parents[(time + 1) % len(particles.parents)]
                if rows.first[time] < rows.first[time + 1]:
                    total += exponentiate(particles.weights)
                    resample(stream, particles.weights, parents[:living])
                else:
                    for i in range(living):
                        parents[i] = i
            total = total if impossible == NO_ROW else -math.inf
            found.log_likelihood[number] = total if is_usable else math.nan
            found.impossible_row[number] = impossible
            if found.path.shape[1] and is_usable and impossible == NO_ROW:
                trace_back(particles, particles.parents[len(times), 0], found.path[number])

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
            particles.people[1, state, group, :] = people[state, group]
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
            counts[column, unit, first : first + width] = 0.0
    for entry in range(len(counting.column)):
        row = lanes.rates.present[entry] if entry < states else lanes.moved[entry - states]
        for pair in range(len(counting.members) if counting.column[entry] >= 0 else 0):
            unit, group = counting.members[pair, 0], counting.members[pair, 1]
            total, own = counts[counting.column[entry], unit, first:], row[group * width :]
            for lane in range(width):
                total[lane] += own[lane]


@helper
def _enter(lanes: Lanes, inputs: Floats, constant_rates: Floats) -> None:
    width = lanes.words.shape[1]
    for rows, values in ((lanes.rates.inputs, inputs), (lanes.rates.values, constant_rates)):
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
