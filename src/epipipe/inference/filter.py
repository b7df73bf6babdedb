"""Runs a particle filter for each of many parameter sets."""

import math
from collections.abc import Sequence

import numpy as np

from epipipe import memory
from epipipe.arrays import Floats, Ints
from epipipe.engines.ensemble import run_stoppably
from epipipe.inference.calibration.observed import Observed
from epipipe.inference.calibration.phases import Phases
from epipipe.inference.calibration.timetables import Timetables
from epipipe.inference.problem import Entry
from epipipe.kernels.generated import compile_rates
from epipipe.kernels.jit import Stop
from epipipe.kernels.lanes import LANES, make_lanes
from epipipe.kernels.particle_filter import Found, Model, Rows, filter_for, make_particles
from epipipe.kernels.streams import make_streams
from epipipe.model.expressions import evaluate
from epipipe.model.source import ArgumentSource

VECTOR = 8  # a block of lanes is a whole number of the widest vectors
TASKS_A_THREAD = 4  # filters differ much in their cost


class FilterRuns:
    """The first rows of `observed` are the problem's data. Any others are only counted."""

    def __init__(self, observed: Observed, seed: int, what_if: Sequence[Entry] = ()) -> None:
        problem, tally = observed.problem, observed.tally
        self._observed, self._seed = observed, seed
        self._timetables = timetables = Timetables(problem, tally, what_if)
        self.sets_at_once, setup = timetables.sets_at_once, timetables.setup
        self._source = ArgumentSource(problem.model, observed.trees, tally.columns)
        self._arguments = compile_rates(self._source.text)
        self._run = filter_for(is_exact=setup.method == "exact")

        known = slice(len(problem.data.rows))
        at, since = observed.at[known], observed.since[known]
        self._depth = int((at - since).max()) + 2  # how many times a row looks back
        rows = Rows(
            np.searchsorted(at, np.arange(len(tally.times) + 1)),
            since,
            observed.unit[known],
            observed.family[known],
            observed.value[known],
            np.array([name in problem.model.transitions for name in tally.columns], bool),
        )
        counting = timetables.counting
        if setup.is_stepped:  # exactly as the ends of the phases are
            steps = np.rint(tally.times * setup.steps_a_day)
            counting = counting._replace(times=steps / setup.steps_a_day)
        arrows, clock = timetables.compiled.arrows, (setup.steps_a_day, setup.reads_time)
        self._model = Model(arrows, timetables.moves, counting, rows, *clock)

    def estimates(
        self, sets: Floats, runs: Ints, particles: int, threads: int, by_row: bool = False
    ) -> Found:
        return self._filter(sets, runs, particles, threads, with_path=False, by_row=by_row)[0]

    def counts(
        self, sets: Floats, runs: Ints, particles: int, threads: int
    ) -> tuple[Floats, Phases]:
        """Of one particle of each filter, drawn by its weight, and of its ancestors."""
        found, phases = self._filter(sets, runs, particles, threads, with_path=True, by_row=False)
        is_transition = self._model.rows.is_transition[:, None]
        return np.where(is_transition, found.path.cumsum(axis=1), found.path), phases

    def _filter(
        self, sets: Floats, runs: Ints, particles: int, threads: int, with_path: bool, by_row: bool
    ) -> tuple[Found, Phases]:
        table, phases = self._timetables.of(sets)
        inputs, streams = self._inputs(phases), make_streams(self._seed, "filter", runs)
        _, times, columns, units = self._observed.tally.shape(len(sets))
        path = np.full((len(sets), times * with_path, columns, units), math.nan)
        of_rows = np.full((len(sets), len(self._model.rows.value) * by_row, 2), math.nan)
        found = Found(np.zeros(len(sets)), np.zeros(len(sets), np.int64), path, of_rows)

        blocks = math.ceil(particles / LANES)
        width = VECTOR * math.ceil(particles / blocks / VECTOR)
        compiled, kept = self._timetables.compiled, times + 1 if with_path else self._depth
        states, groups = compiled.start.shape
        needed = 8 * particles * (2 * states * groups + kept * (columns * units + 1))
        memory.require(needed * min(threads, len(sets)), f"{particles:,} particles", "use fewer")
        each = math.ceil(len(sets) / (1 if threads == 1 else TASKS_A_THREAD * threads))

        def run(first: int, stop: Stop) -> None:
            own = slice(first, first + each)
            self._run(
                compiled.function,
                self._arguments,
                stop,
                streams[own],
                self._model,
                make_lanes(compiled.make_rates(width), width),
                make_particles(particles, blocks * width, states, groups, (kept, columns, units)),
                table.of_sets(own),
                inputs[own],
                Found._make(array[own] for array in found),
                np.zeros((2, states * groups), np.int64),
            )

        run_stoppably(run, range(0, len(sets), each), threads)
        return found, phases

    def _inputs(self, phases: Phases) -> Floats:
        """[set, row, input]."""
        observed, widest = self._observed, max(map(len, self._source.inputs))
        inputs = np.zeros((len(phases.start), len(observed.rows), widest + 1))
        inputs[..., 0] = observed.observation
        for number, rows in observed.of_each_observation():
            constants = observed.constants(phases, number, rows)
            for tree, position in self._source.inputs[number].items():
                inputs[:, rows, position] = evaluate(tree, constants)
        return inputs
