"""Runs a bootstrap particle filter for each of many parameter sets."""

import math
from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np

from epipipe import memory
from epipipe.arrays import Bools, Floats, Ints
from epipipe.engines import ode
from epipipe.engines.compiled import Compiled
from epipipe.engines.ensemble import run_stoppably
from epipipe.errors import InputError
from epipipe.kernels.dormand_prince import make_space
from epipipe.kernels.generated import compile_rates
from epipipe.kernels.jit import Stop
from epipipe.kernels.lanes import LANES, Lanes, make_lanes
from epipipe.kernels.particle_filter import (
    SHARED,
    Estimates,
    Filtered,
    Processes,
    Solver,
    Start,
    filter_for,
)
from epipipe.kernels.particles import DataRows, Delays, Particles, make_particles, separate
from epipipe.kernels.quantiles import VECTOR
from epipipe.kernels.rates import FIRST_LATENT
from epipipe.kernels.streams import Streams, make_streams
from epipipe.model.expressions import evaluate
from epipipe.model.processes import BOUNDS
from epipipe.model.source import ArgumentSource
from epipipe.system.observation import Observer
from epipipe.system.quantities import Counts
from epipipe.system.system import System
from epipipe.system.timeline import Timeline

TOLERANCE = ode.TO_CALIBRATE._replace(relative=1e-4)  # its error is lost in the filter's noise
MORE_PARTICLES = (4, 16)  # times as many, for a path that was not found
MOST_COPYING = (
    2.0  # summed over resamplings: the particles that were copies, for each that was none
)
TASKS_A_THREAD = 4  # filters differ much in their cost


class ParticleFilter:
    """`values` were observed in the observer's first rows. Any later rows are only counted.

    If the last values are NaN, all particles go on through those rows to predict them.
    """

    def __init__(self, system: System, observer: Observer, values: Floats, seed: int) -> None:
        self._system, self._observer, self._seed = system, observer, seed
        self._compiled, recording = (
            Compiled(system, observer.recording.times[-1]),
            observer.recording,
        )
        self.sets_at_once = self._compiled.sets_in_a_timetable(recording)
        self._delayed = list(observer.delayed)  # those of the outputs are added to it later
        self._columns = [*recording.columns, *self._delayed, *system.model.processes]
        self._source = ArgumentSource(
            system.model, observer.trees, [*self._columns, *system.latent]
        )
        self._arguments = compile_rates(self._source.text)
        self._run = filter_for("binomial" if system.is_stepped else system.method)
        known = slice(len(values))
        at, since = observer.at[known], observer.since[known]
        self._depth = int((at - since).max()) + 2  # how many times a row looks back
        self.resampled_after = self._resampled_after(at[~np.isnan(values)])
        rows = DataRows(
            np.searchsorted(at, np.arange(len(recording.times) + 1)),
            np.isin(np.arange(len(recording.times)), at[np.flatnonzero(self.resampled_after)]),
            since,
            observer.stratum[known],
            observer.family[known],
            values,
            np.isin(self._columns, [*system.model.transitions, *self._delayed]),
        )
        counting = self._compiled.counting(recording)
        if system.is_stepped:  # exactly as the ends of the phases are
            steps = np.rint(recording.times * system.steps_a_day)
            counting = counting._replace(times=steps / system.steps_a_day)
        clock = system.steps_a_day, system.model.reads_time
        self._model = Filtered(self._compiled.arrows, counting, rows, *clock)
        if system.method == "ode":
            self._stops = ode.stops_to_calibrate(self._compiled, recording.times)

    def _resampled_after(self, at: Ints) -> Bools:
        """[row]: whether the particles draw random numbers before the next row, or there is none.

        The ODE draws none between the steps of its walks, so resampling there would only add noise.
        """
        if self._system.method == "ode":
            forcings, times = self._compiled.forcings, self._observer.recording.times[at]
            at = np.sum([forcings.begun(name, times) for name in forcings.periods], axis=0)
        return np.append(np.diff(at) > 0, True)

    def estimates(
        self,
        timeline: Timeline,
        runs: Ints,
        particles: int,
        threads: int,
        *,
        by_row: bool = False,
        with_path: bool = False,
    ) -> Estimates:
        """A filter for each set, whose particles all start alike."""
        people, sets = self._system.people_of_sets(timeline), timeline.sets
        is_usable = timeline.is_usable & ~np.isnan(people).any(axis=(1, 2))
        start = Start(0, is_usable, people[:, None], np.zeros((sets, 0, 1)), np.zeros(1, int))
        found, prepare = self._filters(timeline, start, particles, threads, by_row, with_path)
        streams = make_streams(self._seed, "filter", runs)
        each = math.ceil(sets / (1 if threads == 1 else TASKS_A_THREAD * threads))

        def run(first: int, stop: Stop) -> None:
            prepare(first, streams[first : first + each], stop)[1]()

        run_stoppably(run, range(0, sets, each), threads)
        return found

    def carry(
        self,
        timeline: Timeline,
        run: int,
        count: int,
        people: Floats,
        latent: Floats,
        renewed: Callable[[Floats, Floats, float], Floats],
    ) -> tuple[Floats, Floats] | None:
        """One filter, whose particles start with people[particle, state, group] of their own.

        They carry latent[name, particle]. When too many have become copies, `renewed` gives them
        new values, from those, their state[measure, particle] and the share that is done.

        Returns:
            The last latent values and the arguments[row, argument, particle] of the rows without
            a value, or None if no particle can give the data.
        """
        paused_at, times = np.zeros(1, int), len(self._observer.recording.times)
        people, latent = (np.ascontiguousarray(one[None]) for one in (people, latent))
        start = Start(0, np.ones(1, bool), people, latent, paused_at, MOST_COPYING)
        found, prepare = self._filters(timeline, start, count, 1, False, False)
        streams, last = make_streams(self._seed, "carried", np.array([run])), list[Floats]()

        def run_through(first: int, stop: Stop) -> None:
            particles, go_on = prepare(first, streams, stop)
            go_on()
            while paused_at[0] and not stop[0]:
                time = int(paused_at[0]) - 1
                values, state = separate(particles, time, len(self._system.model.processes))
                values[:] = renewed(values, state, time / times)
                go_on()
            last.extend([separate(particles, times - 1, 0)[0], particles.predicted])

        run_stoppably(run_through, [0], threads=1)
        if np.isnan(found.log_likelihood[0]):
            raise InputError(
                "with some values from the priors, a rate becomes negative or undefined, or too "
                "high for the solver; narrow the priors, or use the sampler pmcmc"
            )
        return (last[0], last[1]) if found.log_likelihood[0] > -math.inf else None

    def _filters(
        self,
        timeline: Timeline,
        start: Start,
        particles: int,
        threads: int,
        by_row: bool,
        with_path: bool,
    ) -> tuple[Estimates, Callable[[int, Streams, Stop], tuple[Particles, Callable[[], None]]]]:
        """Room for the results, and a function that prepares the filters from some set on."""
        system, compiled, sets = self._system, self._compiled, timeline.sets
        times, _, strata = self._observer.recording
        shape, (states, groups) = (len(self._columns), strata.size), start.people.shape[2:]
        table, inputs = compiled.timetable(timeline), self._inputs(timeline)
        delays, processes = self._delays(timeline), self._processes(timeline)
        path = np.full((sets, len(times) * with_path, *shape), math.nan)
        of_rows = np.full((sets, len(self._model.rows.value) * by_row, 2), math.nan)
        found = Estimates(np.zeros(sets), np.zeros(sets, np.int64), path, of_rows)
        is_ode = system.method == "ode"
        blocks = math.ceil(particles / LANES)
        width = VECTOR * math.ceil(particles / blocks / VECTOR)
        kept = len(times) + 1 if with_path else self._depth
        ahead = int(np.isnan(self._model.rows.value).sum())
        carried = states * groups + len(system.latent) + ahead
        carried += len(delays.source) * strata.size * delays.shares.shape[-1]
        needed = 8 * particles * (2 * carried + kept * (math.prod(shape) + 1))
        needed += 16 * width * compiled.forcings.values_a_run
        memory.require(needed * min(threads, sets), f"{particles:,} particles", "use fewer")
        sizes = particles, blocks * width, states, groups, len(system.latent), (kept, *shape)

        def prepare(first: int, streams: Streams, stop: Stop) -> tuple[Particles, Any]:
            lanes = make_lanes(compiled.make_rates(width), width)
            own = make_particles(*sizes, delays, ahead)
            return own, partial(
                self._run,
                compiled.function,
                self._arguments,
                stop,
                streams,
                self._model,
                lanes,
                own,
                table,
                start._replace(first=first),
                inputs,
                delays,
                processes._replace(space=np.zeros((2, width))),
                found,
                self._solver(lanes) if is_ode else np.zeros((2, states * groups), np.int64),
            )

        return found, prepare

    def paths(self, timeline: Timeline, runs: Ints, particles: int, threads: int) -> Counts:
        """Of one particle of each filter, drawn by its weight, and of its ancestors."""
        found = self.estimates(timeline, runs, particles, threads, with_path=True)
        for factor in MORE_PARTICLES:  # counting at other times changes a filter's draws
            if (is_lost := found.log_likelihood == -math.inf).any():
                again = self.estimates(timeline, runs, factor * particles, threads, with_path=True)
                found.path[is_lost] = again.path[is_lost]
                found.log_likelihood[is_lost] = again.log_likelihood[is_lost]
        lost = np.flatnonzero(~np.isfinite(found.log_likelihood)).tolist()
        failures = dict.fromkeys(lost, InputError("no particle can follow the data"))
        columns = np.moveaxis(found.path, 2, 0)
        processes = {
            name: columns[self._columns.index(name), :, :, :1]
            for name in self._system.model.processes
        }
        return Counts(columns[: len(self._observer.recording.columns)], failures, processes)

    def _solver(self, lanes: Lanes) -> Solver:
        groups, width = np.arange(self._system.population.groups), lanes.words.shape[1]
        space = make_space(lanes.rates, width, groups, groups, self._system.takes_arrivals)
        own = (one.reshape(-1, width) for one in (lanes.rates.present[:-1], lanes.moved))
        return Solver(space, TOLERANCE, self._stops, *own)

    def _delays(self, timeline: Timeline) -> Delays:
        observer = self._observer
        (times, columns, _), names = observer.recording, self._delayed
        each = [observer.delay(name, timeline) for name in names]
        sources = [columns.index(observer.delayed[name].branches[0].label) for name in names]
        shares = _stacked([one.shares for one in each], dimensions=4, shared=2)
        patterns = np.array([one.pattern for one in each], np.int64).reshape(-1, len(times))
        return Delays(len(columns), np.array(sources, np.int64), shares, patterns)

    def _processes(self, timeline: Timeline) -> Processes:
        forcings, processes = self._compiled.forcings, self._system.model.processes
        times, sets = self._observer.recording.times, np.arange(timeline.sets)
        arguments = [forcings.arguments(timeline, name, sets)[:, :, 0] for name in processes]
        rows = {name: row for row, name in enumerate(self._system.latent, start=FIRST_LATENT)}
        carried = [rows.get(f"{key} of {name}", SHARED) for name in processes for key in BOUNDS]
        return Processes(
            len(self._system.source.forcings) - len(processes),
            np.array([one.is_walk for one in processes.values()], bool),
            np.array([forcings.begun(one, times) for one in processes], int).reshape(
                -1, len(times)
            ),
            _stacked(arguments, dimensions=3, shared=1),
            np.array(carried, int).reshape(-1, len(BOUNDS)),
            np.zeros((2, 0)),
        )

    def _inputs(self, timeline: Timeline) -> Floats:
        """[set, row, input]."""
        observer, widest = self._observer, max(map(len, self._source.inputs))
        inputs = np.zeros((timeline.sets, len(observer.at), widest + 1))
        inputs[..., 0] = observer.observation
        for observation, rows in enumerate(observer.rows_of):
            constants = observer.constants(timeline, observer.names_of[observation], rows)
            for tree, position in self._source.inputs[observation].items():
                inputs[:, rows, position] = evaluate(tree, constants)
        return inputs


def _stacked(arrays: list[Floats], dimensions: int, shared: int) -> Floats:
    """Along a new second axis. So many first axes are broadcast, and the others padded with 0."""
    shape = np.max([(1,) * dimensions, *(one.shape for one in arrays)], axis=0)
    out = np.zeros((shape[0], len(arrays), *shape[1:]))
    for own, array in zip(out.swapaxes(0, 1), arrays, strict=True):
        own[(..., *map(slice, array.shape[shared:]))] = array
    return out
