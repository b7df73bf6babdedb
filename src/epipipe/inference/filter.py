"""Runs a bootstrap particle filter for each of many parameter sets."""

import math

import numpy as np

from epipipe import memory
from epipipe.arrays import Bools, Floats, Ints
from epipipe.engines import ode
from epipipe.engines.compiled import Compiled
from epipipe.engines.engine import initial_latent
from epipipe.engines.ensemble import run_stoppably
from epipipe.errors import InputError
from epipipe.kernels.dormand_prince import make_space
from epipipe.kernels.generated import compile_rates
from epipipe.kernels.jit import Stop
from epipipe.kernels.lanes import LANES, Lanes, make_lanes
from epipipe.kernels.particle_filter import (
    Estimates,
    Filtered,
    Processes,
    Solver,
    Start,
    filter_for,
)
from epipipe.kernels.particles import DataRows, Delays, make_particles
from epipipe.kernels.streams import make_streams
from epipipe.model.expressions import evaluate
from epipipe.model.source import ArgumentSource
from epipipe.system.observation import Observer
from epipipe.system.quantities import Counts
from epipipe.system.system import System
from epipipe.system.timeline import Timeline

VECTOR = 8  # a block of lanes is a whole number of the widest vectors
TOLERANCE = ode.TO_CALIBRATE._replace(relative=1e-4)  # its error is lost in the filter's noise
MORE_PARTICLES = (4, 16)  # times as many, for a path that was not found
TASKS_A_THREAD = 4  # filters differ much in their cost


class ParticleFilter:
    """`values` were observed in the observer's first rows. Any later rows are only counted."""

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
        self.resampled_after = self._resampled_after(at)
        rows = DataRows(
            np.searchsorted(at, np.arange(len(recording.times) + 1)),
            np.isin(np.arange(len(recording.times)), at[self.resampled_after]),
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
        latent: Floats | None = None,
    ) -> Estimates:
        """With latent[set, name, particle], the particles start with values of their own."""
        system, compiled, sets = self._system, self._compiled, timeline.sets
        (times, _, strata), people = self._observer.recording, system.people_of_sets(timeline)
        shape = len(self._columns), strata.size
        if latent is None:
            latent = initial_latent(system, timeline, 0, sets).T[..., None]
        is_usable = timeline.is_usable & ~np.isnan(people).any(axis=(1, 2))
        start = Start(0, is_usable, people, latent[..., :particles].copy())
        table, inputs = compiled.timetable(timeline), self._inputs(timeline)
        streams, delays = make_streams(self._seed, "filter", runs), self._delays(timeline)
        processes = self._processes(timeline)
        path = np.full((sets, len(times) * with_path, *shape), math.nan)
        of_rows = np.full((sets, len(self._model.rows.value) * by_row, 2), math.nan)
        found = Estimates(np.zeros(sets), np.zeros(sets, np.int64), path, of_rows)
        is_ode = system.method == "ode"  # whose solver is compiled for one width
        blocks = math.ceil(particles / (ode.LANES if is_ode else LANES))
        width = ode.LANES if is_ode else VECTOR * math.ceil(particles / blocks / VECTOR)
        kept, (states, groups) = len(times) + 1 if with_path else self._depth, people.shape[1:]
        due = len(delays.source) * strata.size * delays.shares.shape[-1]
        needed = 8 * particles * (2 * (states * groups + due) + kept * (math.prod(shape) + 1))
        needed += 16 * width * compiled.forcings.values_a_run
        memory.require(needed * min(threads, sets), f"{particles:,} particles", "use fewer")
        each = math.ceil(sets / (1 if threads == 1 else TASKS_A_THREAD * threads))
        sizes = particles, blocks * width, states, groups, len(system.latent), (kept, *shape)

        def run(first: int, stop: Stop) -> None:
            lanes = make_lanes(compiled.make_rates(width), width)
            self._run(
                compiled.function,
                self._arguments,
                stop,
                streams[first : first + each],
                self._model,
                lanes,
                make_particles(*sizes, delays),
                table,
                start._replace(first=first),
                inputs,
                delays,
                processes._replace(space=np.zeros((2, width))),
                found,
                self._solver(lanes) if is_ode else np.zeros((2, states * groups), np.int64),
            )

        run_stoppably(run, range(0, sets, each), threads)
        return found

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
        groups = np.arange(self._system.population.groups)
        space = make_space(lanes.rates, ode.LANES, groups, groups, self._system.takes_arrivals)
        own = (one.reshape(-1, ode.LANES) for one in (lanes.rates.present[:-1], lanes.moved))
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
        return Processes(
            len(self._system.source.forcings) - len(processes),
            np.array([one.is_walk for one in processes.values()], bool),
            np.array([forcings.begun(one, times) for one in processes], int).reshape(
                -1, len(times)
            ),
            _stacked(arguments, dimensions=3, shared=1),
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
