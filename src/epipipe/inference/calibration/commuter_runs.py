"""Runs a problem with a matrix as a chain-binomial, once for each of many parameter sets.

A run depends only on the seed, its number and its values. So it can be made again and taken
further, and a later change in the schedule leaves its past as it was.
"""

import math
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from typing import NamedTuple

import numpy as np
from scipy import sparse

from epipipe.arrays import Floats, Ints
from epipipe.errors import InputError
from epipipe.inference.calibration.problem import Problem
from epipipe.inference.calibration.schedule import Entry, filled_in
from epipipe.inference.calibration.tally import Tally
from epipipe.kernels.stop import Stop
from epipipe.kernels.streams import Streams, make_streams
from epipipe.kernels.table import Table
from epipipe.models.declared.binomial import make_clock
from epipipe.models.declared.binomial_run import Layouts, Run
from epipipe.models.declared.initial import checked_initial, start_in_cells
from epipipe.models.declared.schedule import checked_change, travel_levels
from epipipe.models.declared.setup import Setup
from epipipe.models.declared.splitting import Splitting
from epipipe.models.threads import run_stoppably


class _Finer(NamedTuple):
    """The cells for a what-if that brings new levels of travel."""

    layouts: Layouts
    split: Splitting


class _Task(NamedTuple):
    """What the runs of one call share."""

    tally: Tally
    what_if: Sequence[Entry]
    finer: _Finer | None
    column: Ints  # [state, and then arrow]
    part: Ints  # [place]: places that lie in the same units are recorded together
    parts_of: sparse.csr_array  # [unit, part]


class CommuterRuns:
    def __init__(self, problem: Problem, seed: int) -> None:
        self._problem, self._seed = problem, seed
        self._layouts = Layouts(problem.setup)
        self._initial = checked_initial(problem.model, problem.keywords["initial"])
        self._finer: dict[frozenset[float], _Finer | None] = {}

    def counts(
        self, values: Floats, runs: Ints, tally: Tally, threads: int, what_if: Sequence[Entry] = ()
    ) -> Floats:
        """[set, time, column, unit], which is NaN for a set that cannot be run.

        `what_if` comes from `Problem.timed`, and is added to the problem's schedule.
        """
        setup, counts = self._problem.setup, np.full(tally.shape(len(values)), np.nan)
        units, part = np.unique(tally.units.reshape(len(tally.units), -1), False, True, axis=1)
        finer, parts_of = self._finer_for(what_if), sparse.csr_array(units.astype(float))
        task = _Task(tally, what_if, finer, tally.column_of(setup), part.ravel(), parts_of)

        def count(one: int, stop: Stop) -> None:
            streams = make_streams(self._seed, "calibration", range(runs[one], runs[one] + 1))
            with suppress(InputError):
                counts[one] = self._count(values[one], streams, stop, task)

        run_stoppably(count, range(len(values)), threads)
        return counts

    def _finer_for(self, what_if: Sequence[Entry]) -> _Finer | None:
        """A what-if that no set could be run with is refused here."""
        if not what_if:
            return None
        problem, known = self._problem, {0, 1, *travel_levels(self._problem.schedule)}
        setup = problem.setup_at(problem.given_set, schedule=[*problem.schedule, *what_if])
        if (levels := frozenset(travel_levels(what_if)) - known) and levels not in self._finer:
            layouts = Layouts(replace(setup, changes=()))
            self._finer = {
                levels: _Finer(layouts, Splitting(problem.setup.population, setup.population))
            }
        return self._finer.get(levels)

    def _setup(self, like: Setup, values: Floats, task: _Task) -> Setup:
        """With the values of one set, but not its initial state."""
        own, entries = self._problem.values_of(values), [*self._problem.schedule, *task.what_if]
        changes = [
            checked_change(filled_in(entry, own), "schedule", like.model, own, like.population)
            for entry in entries
        ]
        return replace(like, values=own, changes=changes, days=task.tally.times[-1], every=like.dt)

    def _count(self, values: Floats, streams: Streams, stop: Stop, task: _Task) -> Floats:
        setup, times = self._setup(self._problem.setup, values, task), task.tally.times
        model, population, states = setup.model, setup.population, self._problem.setup.states
        start = start_in_cells(model, self._initial, setup.values, population)
        steps = np.rint(times * setup.steps_a_day).astype(int)
        steps_a_row = math.gcd(*steps) or 1
        rows, parts = steps[-1] // steps_a_row + 1, task.parts_of.shape[1]
        out = np.zeros((len(task.tally.columns), rows, parts), np.int64)
        for column, name in enumerate(task.tally.columns):
            if name in model.compartments and steps[0] == 0:
                part = task.part[population.cells.group * population.towns + population.cells.home]
                out[column, 0] = np.bincount(part, start[model.compartments.index(name)], parts)

        table = Table(out.reshape(len(out), -1), task.column, task.part, parts)
        with Run(self._layouts, streams, stop, table, make_clock(setup, steps_a_row)) as run:
            run.begin({states.first(name): n for name, n in zip(states.of, start, strict=True)})
            self._go_through(run, setup, values, task)

        is_flow = [name in model.transitions for name in task.tally.columns]
        out[is_flow] = out[is_flow].cumsum(axis=1)
        found = task.parts_of @ out[:, steps // steps_a_row].reshape(-1, parts).T
        return np.asarray(found.reshape(-1, len(out), len(times)).T)

    def _go_through(self, run: Run, setup: Setup, values: Floats, task: _Task) -> None:
        phases, fine_phases, split_at = setup.phases, setup.phases, math.inf
        if task.finer:
            fine_phases = self._setup(task.finer.layouts.setup, values, task).phases
            added = setup.changes[len(self._problem.schedule) :]
            split_at = min(setup.step_at(one.day) for one in added if one.travel is not None)
        for phase, fine_phase in zip(phases, fine_phases, strict=True):
            begin, end = setup.step_at(phase.start), setup.step_at(phase.end)
            if task.finer and begin == split_at:
                run.divide(task.finer.split, task.finer.layouts)
            run.go_through(fine_phase if begin >= split_at else phase, begin, end)
