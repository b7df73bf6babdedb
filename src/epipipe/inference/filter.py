"""Runs a bootstrap particle filter for each of many parameter sets."""

import math

import numpy as np

from epipipe import memory
from epipipe.arrays import Floats, Ints
from epipipe.engines.compiled import Compiled
from epipipe.engines.engine import initial_latent
from epipipe.engines.ensemble import run_stoppably
from epipipe.errors import InputError
from epipipe.kernels.generated import compile_rates
from epipipe.kernels.jit import Stop
from epipipe.kernels.lanes import LANES, make_lanes
from epipipe.kernels.particle_filter import (
    DataRows,
    Estimates,
    Filtered,
    Start,
    filter_for,
    make_particles,
)
from epipipe.kernels.streams import make_streams
from epipipe.model.expressions import evaluate
from epipipe.model.source import ArgumentSource
from epipipe.system.observation import Counts, Observer
from epipipe.system.system import System
from epipipe.system.timeline import Timeline

VECTOR = 8  # a block of lanes is a whole number of the widest vectors
TASKS_A_THREAD = 4  # filters differ much in their cost


class ParticleFilter:
    """`values` were observed in the observer's first rows. Any later rows are only counted."""

    def __init__(self, system: System, observer: Observer, values: Floats, seed: int) -> None:
        self._system, self._observer, self._seed = system, observer, seed
        self._compiled, recording = Compiled(system), observer.recording
        self.sets_at_once = self._compiled.sets_in_a_timetable(recording)
        columns = [*recording.columns, *system.latent]
        self._source = ArgumentSource(system.model, observer.trees, columns)
        self._arguments = compile_rates(self._source.text)
        self._run = filter_for(is_exact=system.method == "exact")
        known = slice(len(values))
        at, since = observer.at[known], observer.since[known]
        self._depth = int((at - since).max()) + 2  # how many times a row looks back
        rows = DataRows(
            np.searchsorted(at, np.arange(len(recording.times) + 1)),
            since,
            observer.stratum[known],
            observer.family[known],
            values,
            np.array([name in system.model.transitions for name in recording.columns], bool),
        )
        counting = self._compiled.counting(recording)
        if system.is_stepped:  # exactly as the ends of the phases are
            steps = np.rint(recording.times * system.steps_a_day)
            counting = counting._replace(times=steps / system.steps_a_day)
        clock = system.steps_a_day, system.model.reads_time
        self._model = Filtered(self._compiled.arrows, counting, rows, *clock)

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
        (times, columns, strata), people = self._observer.recording, system.people_of_sets(timeline)
        shape = len(columns), strata.size
        if latent is None:
            latent = initial_latent(system, timeline, 0, sets).T[..., None]
        is_usable = timeline.is_usable & ~np.isnan(people).any(axis=(1, 2))
        start = Start(0, is_usable, people, latent[..., :particles].copy())
        table, inputs = compiled.timetable(timeline), self._inputs(timeline)
        streams = make_streams(self._seed, "filter", runs)
        path = np.full((sets, len(times) * with_path, *shape), math.nan)
        of_rows = np.full((sets, len(self._model.rows.value) * by_row, 2), math.nan)
        found = Estimates(np.zeros(sets), np.zeros(sets, np.int64), path, of_rows)
        blocks = math.ceil(particles / LANES)
        width = VECTOR * math.ceil(particles / blocks / VECTOR)
        kept, (states, groups) = len(times) + 1 if with_path else self._depth, people.shape[1:]
        needed = 8 * particles * (2 * states * groups + kept * (math.prod(shape) + 1))
        memory.require(needed * min(threads, sets), f"{particles:,} particles", "use fewer")
        each = math.ceil(sets / (1 if threads == 1 else TASKS_A_THREAD * threads))
        sizes = particles, blocks * width, states, groups, len(system.latent), (kept, *shape)

        def run(first: int, stop: Stop) -> None:
            self._run(
                compiled.function,
                self._arguments,
                stop,
                streams[first : first + each],
                self._model,
                make_lanes(compiled.make_rates(width), width),
                make_particles(*sizes),
                table,
                start._replace(first=first),
                inputs,
                found,
                np.zeros((2, states * groups), np.int64),
            )

        run_stoppably(run, range(0, sets, each), threads)
        return found

    def paths(self, timeline: Timeline, runs: Ints, particles: int, threads: int) -> Counts:
        """Of one particle of each filter, drawn by its weight, and of its ancestors."""
        found = self.estimates(timeline, runs, particles, threads, with_path=True)
        lost = np.flatnonzero(~np.isfinite(found.log_likelihood)).tolist()
        failures = dict.fromkeys(lost, InputError("no particle can follow the data"))
        return Counts(np.moveaxis(found.path, 2, 0), failures)

    def _inputs(self, timeline: Timeline) -> Floats:
        """[set, row, input]."""
        observer, widest = self._observer, max(map(len, self._source.inputs))
        inputs = np.zeros((timeline.sets, len(observer.at), widest + 1))
        inputs[..., 0] = observer.observation
        for observation, rows in enumerate(observer.rows_of):
            constants = observer.constants(timeline, observation)
            for tree, position in self._source.inputs[observation].items():
                inputs[:, rows, position] = evaluate(tree, constants)
        return inputs
