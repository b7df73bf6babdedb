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
from epipipe.kernels.dormand_prince import Space, Stops, Tolerance, move_shares, solve_lanes
from epipipe.kernels.forcings import knots_and_values
from epipipe.kernels.gillespie import gillespie_events
from epipipe.kernels.jit import Stop, helper, merged, variant
from epipipe.kernels.lane_math import fill
from epipipe.kernels.lanes import Lanes
from epipipe.kernels.particles import (
    DataRows,
    Delays,
    Particles,
    choose_parents,
    copies_for_each_parent,
    delay_reports,
    trace_back,
    weigh,
)
from epipipe.kernels.processes import draw_period
from epipipe.kernels.rates import FIRST_LATENT, NO_MOVE, Arrows, Counting, Timetable
from epipipe.kernels.streams import Stream, Streams, random_bits
from epipipe.kernels.variates import draw_people

NO_ROW = SHARED = -1


class Filtered(NamedTuple):
    arrows: Arrows
    counting: Counting
    rows: DataRows
    steps_a_day: float
    reads_time: bool


class Processes(NamedTuple):
    """Their values are the last columns of the particles' counts, and the last forcings."""

    first_forcing: int
    is_walk: Bools
    begun: Ints  # [process, time]: how many of its periods have begun before then
    arguments: Floats  # [set, process, period, argument]
    carried: Ints  # [process, argument]: the row of the inputs with each particle's own, or SHARED
    space: Floats  # [argument, lane]


class Solver(NamedTuple):
    """Of the ODE."""

    space: Space
    tolerance: Tolerance
    stops: Stops
    people: Floats  # the lanes' own, as [state and group, lane]
    moved: Floats  # and as [arrow and group, lane]


class Start(NamedTuple):
    first: int  # the set of the first stream
    is_usable: Bools  # [set]
    people: Floats  # [set, particle, state, group]; if there are too few particles, they take turns
    latent: Floats  # [set, name, particle], for as many
    # A single filter pauses once resampling has made so many copies. It then leaves its next time
    # here, and otherwise 0.
    paused_at: Ints
    most_copying: float = math.inf


class Estimates(NamedTuple):
    """For each set."""

    log_likelihood: Floats  # NaN if a rate cannot be used
    impossible_row: Ints  # the first that no particle could give, or NO_ROW
    path: Floats  # [set, time, column, stratum] of one particle; without times if unwanted
    by_row: Floats  # [set, row, 2] as `weigh` gives it; without rows if it is not wanted


STEPPERS: dict[str, Callable[..., bool]] = {"exact": gillespie_events, "ode": solve_lanes}


@cache
def filter_for(method: str) -> Callable[..., None]:
    """Numba compiles only the method that is used."""
    is_exact, is_ode = method == "exact", method == "ode"

    @variant(STEPPERS.get(method, binomial_steps))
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
        delays: Delays,
        processes: Processes,
        found: Estimates,
        space: Any,
    ) -> None:
        """A filter for each stream, from the set `start.first` on.

        `arguments` takes inputs[set, row, input]. `space` serves the moves, or is the ODE's Solver.
        """
        arrows, counting, rows, per_day, reads_time = model
        forcings = processes.first_forcing + len(processes.is_walk)
        shared = FIRST_LATENT + start.latent.shape[1] + forcings
        for number in range(start.first, start.first + len(streams)):
            stream, living = streams[number - start.first], len(particles.weights)
            is_usable, impossible, copying = start.is_usable[number], NO_ROW, 0.0
            total, first_time, start.paused_at[0] = (
                found.log_likelihood[number],
                start.paused_at[0],
                0,
            )
            if not first_time:
                _begin(stream, lanes, particles, start.people[number], start.latent[number])
            for time in range(first_time, len(counting.times)):
                if not is_usable:
                    break
                between = counting.times[time - 1] if time else 0.0, counting.times[time]
                for first in range(0, living, lanes.words.shape[1]):
                    _load(lanes, particles, time, first)
                    _draw(lanes, particles, processes, number, time, first)
                    for phase in range(table.ends.shape[1]):
                        move, begin, end = _enter(lanes, table, number, phase, between, shared)
                        if move != NO_MOVE:
                            people = table.moving[number, phase]
                            if is_ode:
                                for lane in range(lanes.words.shape[1]):
                                    move_shares(space.people, lane, table, move, people)
                            else:
                                _move(stream, lanes, table, move, people, space)
                        if not is_usable or begin >= end:
                            continue
                        if is_ode:
                            is_usable = _solve(rates, arrows, lanes, stop, begin, end, space)
                        elif is_exact:
                            is_usable = gillespie_events(
                                rates, arrows, lanes, stop, begin, end, per_day, reads_time
                            )
                        else:
                            is_usable = binomial_steps(
                                rates, arrows, lanes, stop, begin, end, per_day, reads_time
                            )
                    _store(lanes, particles, counting, time, first, delays.first_column)
                delay_reports(particles, delays, number, time, living)
                by_row = found.by_row[number]
                impossible = weigh(arguments, particles, rows, inputs[number], time, by_row)
                if impossible != NO_ROW or not is_usable:
                    total = -math.inf
                    break
                can_pause = start.most_copying < math.inf
                if rows.first[time + 1] == len(rows.value) and not can_pause:
                    living = 1  # beyond the data, one particle goes on for the path
                total += choose_parents(stream, particles, time + 1, living, rows.resamples[time])
                if can_pause and time + 1 < len(counting.times):
                    copying += copies_for_each_parent(particles, time + 1)
                    if copying > start.most_copying:
                        start.paused_at[0] = time + 1
                        break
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
        for state in range(people.shape[1]):
            for group in range(people.shape[2]):
                particles.people[1, state, group, i] = people[i, state, group]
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
def _draw(
    lanes: Lanes, particles: Particles, processes: Processes, number: int, time: int, first: int
) -> None:
    """The periods that begin before this time. Each particle goes on from its parent's value."""
    counts, width = particles.counts, lanes.words.shape[1]
    parents = particles.parents[time % len(counts), first:]
    for process, begun in enumerate(processes.begun):
        column = counts.shape[1] - len(processes.begun) + process
        values = knots_and_values(lanes.rates.forcings, processes.first_forcing + process)[1]
        own = values[(begun[time - 1] if time else 0) * width :]
        if time:
            for lane in range(width):
                own[lane] = counts[(time - 1) % len(counts), column, 0, parents[lane]]
        for period in range(begun[time - 1] if time else 0, begun[time]):
            arguments = processes.arguments[min(number, len(processes.arguments) - 1), process]
            for argument, row in enumerate(processes.carried[process]):
                fill(processes.space[argument], arguments[period, argument])
                for lane in range(0 if row == SHARED else width):
                    processes.space[argument, lane] = lanes.rates.inputs[row, lane]
            is_walk = processes.is_walk[process]
            draw_period(is_walk, lanes.words, processes.space, own, own[width:], lanes.space)
            own = own[width:]
        for stratum in range(counts.shape[2]):
            for lane in range(width):
                counts[time % len(counts), column, stratum, first + lane] = own[lane]


@merged
def _solve(
    rates: Any, arrows: Arrows, lanes: Lanes, stop: Stop, start: float, end: float, solver: Solver
) -> bool:
    """The solver's unknowns are the lanes' people, and then their running totals."""
    y, people = solver.space.step.rows, solver.people
    _copy(people, y)
    _copy(solver.moved, y[len(people) :])
    is_solved = solve_lanes(
        rates, arrows, solver.space, stop, solver.tolerance, solver.stops, start, end
    )
    _copy(y[: len(people)], people)
    _copy(y[len(people) :], solver.moved)
    return is_solved


@helper
def _copy(counts: Floats, out: Floats) -> None:
    """The solver's error may have taken one just below 0."""
    for position in range(counts.size):
        out.flat[position] = max(counts.flat[position], 0.0)


@helper
def _store(
    lanes: Lanes, particles: Particles, counting: Counting, time: int, first: int, columns: int
) -> None:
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
    for column in range(columns):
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
    lanes: Lanes,
    table: Timetable,
    number: int,
    phase: int,
    between: tuple[float, float],
    shared: int,
) -> tuple[int, float, float]:
    """The move that is due, and the part of a phase that lies between two times.

    The lanes get its values. The inputs from the row `shared` on are the same for all particles.
    """
    begin = table.ends[number, phase - 1] if phase else 0.0
    start, end = max(begin, between[0]), min(table.ends[number, phase], between[1])
    if start < end:
        _fill(lanes.rates.inputs[shared:], table.inputs[number, phase, shared:])
        _fill(lanes.rates.values, table.rates[number, phase])
    return table.move[number, phase] if between[0] <= begin < between[1] else NO_MOVE, start, end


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
