"""The particles of a filter: their ancestry, their counts, their weights and their resampling."""

import math
from typing import Any, NamedTuple

import numpy as np

from epipipe.arrays import Bools, Floats, Ints
from epipipe.kernels.densities import add_log_density
from epipipe.kernels.jit import helper
from epipipe.kernels.streams import Stream, uniform


class DataRows(NamedTuple):
    """The data, sorted by time."""

    first: Ints  # [time]: its first row; one more entry has their number
    resamples: Bools  # [time]: whether the particles are resampled then, or keep their weights
    since: Ints  # [row]: the time after which its transitions are counted
    stratum: Ints
    family: Ints
    value: Floats
    is_transition: Bools  # [column]; the delayed reports count as such


class Delays(NamedTuple):
    """The reports of the first have the column after the recorded ones, and so on."""

    first_column: int
    source: Ints  # [delay]: the column of its transition
    shares: Floats  # [set, delay, stratum, pattern, later interval], as system/delays.py has them
    pattern: Ints  # [delay, time]


class Particles(NamedTuple):
    """`counts` and `parents` hold the latest times, each at its number modulo their length."""

    people: Floats  # [time modulo 2, state, group, particle]
    latent: Floats  # [time modulo 2, name, particle]: values that it hands down as it does people
    counts: Floats  # [time, column, stratum, particle]; a transition's is since the previous time
    parents: Ints  # [time, particle]: from which particle of the previous time it went on
    due: Floats  # [time modulo 2, delay, stratum, particle, later interval]: the reports to come
    weights: Floats  # [particle]
    ancestors: Ints  # space for those at some earlier time
    seen: Floats  # [column, and then latent name, particle]: what one row counts
    arguments: Floats  # [argument, particle]: of that row's distribution
    predicted: Floats  # [row, argument, particle]: the same for the last rows, which have no value
    unused: Floats  # the generated function takes contacts, as that of the rates does


def make_particles(
    number: int,
    room: int,
    states: int,
    groups: int,
    latent: int,
    counts: tuple[int, int, int],
    delays: Delays,
    ahead: int,
) -> Particles:
    """`room` is the number, rounded up to whole blocks of lanes."""
    return Particles(
        np.zeros((2, states, groups, room)),
        np.zeros((2, latent, room)),
        np.zeros((*counts, room)),
        np.zeros((counts[0], room), np.uint32),
        np.zeros((2, len(delays.source), counts[2], number, delays.shares.shape[-1] + 1)),
        np.zeros(number),
        np.zeros(number, np.uint32),
        np.zeros((counts[1] + latent, number)),
        np.zeros((2, number)),
        np.zeros((ahead, 2, number)),
        np.zeros((0, 0, 0)),
    )


def separate(particles: Particles, time: int, processes: int) -> tuple[Floats, Floats]:
    """Give each particle of the next time a parent of its own, so that this can be changed.

    Returns their latent[name, particle], which is no copy, and their state[measure, particle]: the
    people on about a log scale, and the values of so many processes.
    """
    count, kept = len(particles.weights), len(particles.counts)
    chosen = particles.parents[(time + 1) % kept, :count]
    people, latent = particles.people[time % 2, ..., :count], particles.latent[time % 2, :, :count]
    counts, due = particles.counts[time % kept, ..., :count], particles.due[time % 2]
    for own in (people, latent, counts, due.swapaxes(2, 3), particles.parents[time % kept, :count]):
        own[:] = own.take(chosen, axis=-1)
    chosen[:] = np.arange(count)
    sizes = np.log1p(people.reshape(-1, count))
    return latent, np.vstack([sizes, counts[len(counts) - processes :, 0]])


@helper
def delay_reports(particles: Particles, delays: Delays, number: int, time: int, count: int) -> None:
    """Spread the latest events of so many particles over this interval and the later ones.

    A particle takes over the reports that its parent had still to come.
    """
    counts = particles.counts[time % len(particles.counts)]
    parents = particles.parents[time % len(particles.parents)]
    for delay in range(len(delays.source)):
        of_set = delays.shares[min(number, len(delays.shares) - 1), delay]
        for stratum in range(counts.shape[1]):
            shares = of_set[min(stratum, len(of_set) - 1), delays.pattern[delay, time]]
            events = counts[delays.source[delay], stratum]
            reports = counts[delays.first_column + delay, stratum]
            before = particles.due[(time + 1) % 2, delay, stratum]
            after = particles.due[time % 2, delay, stratum]
            for i in range(count):
                inherited, own, new = before[parents[i], 1:], after[i], events[i]
                for later in range(len(shares)):
                    own[later] = inherited[later] + new * shares[later] if time else 0.0
                reports[i] = own[0]


@helper
def weigh(
    function: Any, particles: Particles, rows: DataRows, inputs: Floats, time: int, by_row: Floats
) -> int:
    """Add to the log-weights, and return the first row that no particle can give, or else −1.

    by_row[row] gets a description of the weights so far, unless it has no rows.
    """
    weights, arguments = particles.weights, particles.arguments
    observed = len(rows.value) - len(particles.predicted)
    if not time or rows.resamples[time - 1]:
        weights[:] = 0.0
    for row in range(rows.first[time], rows.first[time + 1]):
        _count_row(particles, rows, row, time)
        own = inputs[row : row + 1]
        function(particles.seen, own, particles.unused, inputs[row], arguments, arguments)
        if row >= observed:
            kept = particles.predicted[row - observed]
            for position in range(kept.size):
                kept.flat[position] = arguments.flat[position]
            continue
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
def copies_for_each_parent(particles: Particles, time: int) -> float:
    """Beyond its first child. The children of a parent lie side by side."""
    parents, different = particles.parents[time % len(particles.parents)], 1
    for i in range(1, len(particles.weights)):
        different += parents[i] != parents[i - 1]
    return len(particles.weights) / different - 1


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
