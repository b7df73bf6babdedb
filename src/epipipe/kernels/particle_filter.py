"""The bootstrap particle filter of Gordon, Salmond and Smith (1993), for one population.

From one time of the data to the next, the particles go through the model in blocks of lanes.
"""

import math
from collections.abc import Callable
from functools import cache
from typing import Any, NamedTuple

import numpy as np

from epipipe.arrays import Bools, Floats, Ints
from epipipe.kernels.binomial_lanes import binomial_steps
from epipipe.kernels.densities import add_log_density
from epipipe.kernels.gillespie import gillespie_events
from epipipe.kernels.jit import Stop, helper, variant
from epipipe.kernels.lanes import Lanes
from epipipe.kernels.rates import FIRST_LATENT, NO_MOVE, Arrows, Counting, Timetable
from epipipe.kernels.streams import Stream, Streams, random_bits, uniform
from epipipe.kernels.variates import draw_people

# The particles of a filter: their ancestry, their counts, their weights and their resampling.


class DataRows(NamedTuple):
    """The data, sorted by time."""

    first: Ints  # [time]: its first row; one more entry has their number
    since: Ints  # [row]: the time after which its transitions are counted
    stratum: Ints
    family: Ints
    value: Floats
    is_transition: Bools  # [column]


class Particles(NamedTuple):
    """`counts` and `parents` hold the latest times, each at its number modulo their length."""

    people: Floats  # [time modulo 2, state, group, particle]
    latent: Floats  # [time modulo 2, name, particle]: values that it hands down as it does people
    counts: Floats  # [time, column, stratum, particle]; a transition's is since the previous time
    parents: Ints  # [time, particle]: from which particle of the previous time it went on
    weights: Floats  # [particle]
    ancestors: Ints  # space for those at some earlier time
    seen: Floats  # [column, and then latent name, particle]: what one row counts
    arguments: Floats  # [argument, particle]: of that row's distribution
    unused: Floats  # the generated function takes contacts, as that of the rates does


def make_particles(
    number: int, room: int, states: int, groups: int, latent: int, counts: tuple[int, int, int]
) -> Particles:
    """`room` is the number, rounded up to whole blocks of lanes."""
    return Particles(
        np.zeros((2, states, groups, room)),
        np.zeros((2, latent, room)),
        np.zeros((*counts, room)),
        np.zeros((counts[0], room), np.uint32),
        np.zeros(number),
        np.zeros(number, np.uint32),
        np.zeros((counts[1] + latent, number)),
        np.zeros((2, number)),
        np.zeros((0, 0, 0)),
    )


@helper
def weigh(
    function: Any, particles: Particles, rows: DataRows, inputs: Floats, time: int, by_row: Floats
) -> int:
    """Find the log-weights, and return the first row that no particle can give, or else −1.

    by_row[row] gets a description of the weights so far, unless it has no rows.
    """
    weights, arguments = particles.weights, particles.arguments
    weights[:] = 0.0
    for row in range(rows.first[time], rows.first[time + 1]):
        _count_row(particles, rows, row, time)
        function(particles.seen, inputs[row : row + 1], particles.unused, arguments, arguments)
        add_log_density(rows.family[row], rows.value[row], arguments[0], arguments[1], weights)
        possible = 0
        for i in range(len(weights)):
            possible += weights[i] > -math.inf
        if not possible:
            return row
        if len(by_row):
            _describe(weights, by_row[row])
    return -1


@helper
def _describe(log_weights: Floats, out: Floats) -> None:
    """The logarithm of the mean weight, and Kish's effective sample size."""
    highest, total, squares = -math.inf, 0.0, 0.0
    for log_weight in log_weights:
        highest = max(highest, log_weight)
    for log_weight in log_weights:
        weight = math.exp(log_weight - highest)
        total, squares = total + weight, squares + weight * weight
    out[0], out[1] = highest + math.log(total / len(log_weights)), total * total / squares


@helper
def _count_row(particles: Particles, rows: DataRows, row: int, time: int) -> None:
    """A series that is coarser than others adds up the transitions of a particle's ancestors."""
    counts, ancestors, stratum = particles.counts, particles.ancestors, rows.stratum[row]
    columns = len(rows.is_transition)
    for name, own in enumerate(particles.latent[time % 2]):
        for i in range(len(ancestors)):
            particles.seen[columns + name, i] = own[i]
    for column in range(columns):
        seen, own = particles.seen[column], counts[time % len(counts), column, stratum]
        is_empty = rows.is_transition[column] and rows.since[row] == time
        for i in range(len(seen)):
            seen[i] = 0.0 if is_empty else own[i]
    for later in range(time, rows.since[row] + 1, -1):
        parents = particles.parents[later % len(counts)]
        for i in range(len(ancestors)):
            ancestors[i] = parents[i if later == time else ancestors[i]]
        for column in range(columns):
            seen, own = particles.seen[column], counts[(later - 1) % len(counts), column, stratum]
            if rows.is_transition[column]:
                for i in range(len(seen)):
                    seen[i] += own[ancestors[i]]


@helper
def choose_parents(
    stream: Stream, particles: Particles, time: int, count: int, is_weighed: bool
) -> float:
    """For so many particles of that time. Returns the logarithm of the mean weight."""
    parents = particles.parents[time % len(particles.parents), :count]
    if not is_weighed:
        for i in range(count):
            parents[i] = i
        return 0.0
    log_mean = _exponentiate(particles.weights)
    _resample(stream, particles.weights, parents)
    return log_mean


@helper
def _exponentiate(weights: Floats) -> float:
    """Turn log-weights into their running total, and return the logarithm of their mean."""
    highest, total = -math.inf, 0.0
    for weight in weights:
        highest = max(highest, weight)
    for i in range(len(weights)):
        total += math.exp(weights[i] - highest)
        weights[i] = total
    return highest + math.log(total / len(weights))


@helper
def _resample(stream: Stream, running_total: Floats, parents: Ints) -> None:
    """Systematic resampling (Kitagawa 1996), of as many as there are `parents`."""
    offset, scale = uniform(stream), len(parents) / running_total[-1]
    # Each particle marks where the next one's children begin, which needs no branch.
    parents[:] = 0
    for i in range(len(running_total) - 1):
        begin = math.ceil(running_total[i] * scale - offset)
        parents[np.uint64(min(begin, len(parents) - 1))] += np.uint32(begin < len(parents))
    for i in range(1, len(parents)):
        parents[i] += parents[i - 1]


@helper
def trace_back(particles: Particles, path: Floats) -> None:
    """Copy to path[time, column, stratum] the counts of the last particle and its ancestors."""
    last = particles.parents[len(path), 0]
    for time in range(len(path) - 1, -1, -1):
        for column in range(path.shape[1]):
            for stratum in range(path.shape[2]):
                path[time, column, stratum] = particles.counts[time, column, stratum, last]
        last = particles.parents[time, last]


NO_ROW = -1


class Filtered(NamedTuple):
    arrows: Arrows
    counting: Counting
    rows: DataRows
    steps_a_day: float
    reads_time: bool


class Start(NamedTuple):
    first: int  # the set of the first stream
    is_usable: Bools  # [set]
    people: Floats  # [set, state, group]
    latent: Floats  # [set, name, particle]; if there are fewer than particles, they take turns


class Estimates(NamedTuple):
    """For each set."""

    log_likelihood: Floats  # NaN if a rate cannot be used
    impossible_row: Ints  # the first that no particle could give, or NO_ROW
    path: Floats  # [set, time, column, stratum] of one particle; without times if unwanted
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
        model: Filtered,
        lanes: Lanes,
        particles: Particles,
        table: Timetable,
        start: Start,
        inputs: Floats,
        found: Estimates,
        space: Ints,
    ) -> None:
        """A filter for each stream, from the set `start.first` on.

        `arguments` takes inputs[set, row, input].
        """
        arrows, counting, rows, per_day, reads_time = model
        shared = FIRST_LATENT + start.latent.shape[1]
        for number in range(start.first, start.first + len(streams)):
            stream, living, total = streams[number - start.first], len(particles.weights), 0.0
            is_usable, impossible = start.is_usable[number], NO_ROW
            _begin(stream, lanes, particles, start.people[number], start.latent[number])
            for time in range(len(counting.times)):
                if not is_usable:
                    break
                between = counting.times[time - 1] if time else 0.0, counting.times[time]
                for first in range(0, living, lanes.words.shape[1]):
                    _load(lanes, particles, time, first)
                    for phase in range(table.ends.shape[1]):
                        begin, end = _enter(
                            stream, lanes, table, number, phase, between, shared, space
                        )
                        if not is_usable or begin >= end:
                            continue
                        if is_exact:
                            is_usable = gillespie_events(
                                rates, arrows, lanes, stop, begin, end, per_day, reads_time
                            )
                        else:
                            is_usable = binomial_steps(
                                rates, arrows, lanes, stop, begin, end, per_day, reads_time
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
def _begin(
    stream: Stream, lanes: Lanes, particles: Particles, people: Floats, latent: Floats
) -> None:
    """Each particle descends from one that has the initial state."""
    for lane in range(lanes.words.shape[1]):
        for word in range(3):
            lanes.words[word, lane] = random_bits(stream)
        lanes.words[3, lane] = 0
    for i in range(particles.parents.size):
        particles.parents.flat[i] = 0
    for i in range(len(particles.weights)):
        particles.parents[0, i] = i % latent.shape[1]
    for i in range(latent.shape[1]):
        for state in range(people.shape[0]):
            for group in range(people.shape[1]):
                particles.people[1, state, group, i] = people[state, group]
        for name in range(len(latent)):
            particles.latent[1, name, i] = latent[name, i]


@helper
def _load(lanes: Lanes, particles: Particles, time: int, first: int) -> None:
    before, width = particles.people[(time + 1) % 2], lanes.words.shape[1]
    parents = particles.parents[time % len(particles.parents), first:]
    for state in range(before.shape[0]):
        for group in range(before.shape[1]):
            own, people = lanes.rates.present[state, group * width :], before[state, group]
            for lane in range(width):
                own[lane] = people[parents[lane]]
    for name, values in enumerate(particles.latent[(time + 1) % 2]):
        for place in range(lanes.moved.shape[1]):
            lanes.rates.inputs[FIRST_LATENT + name, place] = values[parents[place % width]]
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
    for name, values in enumerate(particles.latent[time % 2]):
        for lane in range(width):
            values[first + lane] = lanes.rates.inputs[FIRST_LATENT + name, lane]
    counts, states = particles.counts[time % len(particles.counts)], len(after)
    for column in range(counts.shape[0]):
        for stratum in range(counts.shape[1]):
            total = counts[column, stratum, first:]
            for lane in range(width):
                total[lane] = 0.0
    for entry in range(len(counting.column)):
        if counting.column[entry] < 0:
            continue
        row = lanes.rates.present[entry] if entry < states else lanes.moved[entry - states]
        for pair in range(len(counting.members)):
            stratum, group = counting.members[pair, 0], counting.members[pair, 1]
            total, own = counts[counting.column[entry], stratum, first:], row[group * width :]
            for lane in range(width):
                total[lane] += own[lane]


@helper
def _enter(
    stream: Stream,
    lanes: Lanes,
    table: Timetable,
    number: int,
    phase: int,
    between: tuple[float, float],
    shared: int,
    space: Ints,
) -> tuple[float, float]:
    """The part of a phase that lies between two times. If it has one, its changes are made.

    The inputs from the row `shared` on are the same for all particles.
    """
    begin, move = table.ends[number, phase - 1] if phase else 0.0, table.move[number, phase]
    if move != NO_MOVE and between[0] <= begin < between[1]:
        _move(stream, lanes, table, move, table.moving[number, phase], space)
    start, end = max(begin, between[0]), min(table.ends[number, phase], between[1])
    if start < end:
        _fill(lanes.rates.inputs[shared:], table.inputs[number, phase, shared:])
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
    stream: Stream, lanes: Lanes, table: Timetable, move: int, people: float, space: Ints
) -> None:
    is_source, width, present = table.is_source[move], lanes.words.shape[1], lanes.rates.present
    there, going, groups = space[0], space[1], is_source.shape[1]
    for lane in range(width):
        for i in range(len(there)):
            there[i] = present[i // groups, i % groups * width + lane] * is_source.flat[i]
        draw_people(stream, there, np.rint(people), going)
        for i in range(len(there)):
            present[i // groups, i % groups * width + lane] -= going[i]
            present[table.target[move], i % groups * width + lane] += going[i]
