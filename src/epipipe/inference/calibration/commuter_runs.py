"""Runs a problem with a matrix as a chain-binomial, once for each of many parameter sets.

A run depends only on the seed, its number and its values. So it can be made again and taken
further, and a later change in the schedule leaves its past as it was.
"""

import math
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from itertools import islice
from typing import NamedTuple

import numpy as np
from scipy import sparse

from epipipe.arrays import Floats, Ints
from epipipe.engines.cells import Splitting
from epipipe.engines.commuters import Layouts, Run, make_clock
from epipipe.engines.ensemble import run_stoppably
from epipipe.errors import InputError
from epipipe.inference.calibration.commuter_schedules import Schedules
from epipipe.inference.calibration.tally import Tally
from epipipe.inference.problem import Entry, Problem
from epipipe.kernels.jit import Stop
from epipipe.kernels.rates import Table
from epipipe.kernels.streams import make_streams
from epipipe.model.expressions import parse
from epipipe.system.initial import checked_initial, placements, start_in_cells
from epipipe.system.schedule import travel_levels
from epipipe.system.system import Setup


class _Finer(NamedTuple):
    """The cells for a what-if that brings new levels of travel."""

    layouts: Layouts
    split: Splitting


class CommuterRuns:
    def __init__(self, problem: Problem, seed: int) -> None:
        self._problem, self._seed, self._layouts = problem, seed, Layouts(problem.setup)
        given = checked_initial(problem.model, problem.keywords["initial"])
        self._placed = [  # with its expressions parsed
            one._replace(amount=parse(one.amount)) if isinstance(one.amount, str) else one
            for one in placements(problem.model, given, problem.setup.population)
        ]
        self._finer: dict[frozenset[float], _Finer] = {}

    def counts(
        self, values: Floats, runs: Ints, tally: Tally, threads: int, what_if: Sequence[Entry] = ()
    ) -> Floats:
        """[set, time, column, unit], which is NaN for a set that cannot be run.

        `what_if` comes from `Problem.timed`, and is added to the problem's schedule.
        """
        problem, counts = self._problem, np.full(tally.shape(len(values)), np.nan)
        entries, finer = [*problem.schedule, *what_if], self._finer_for(what_if)
        coarse = fine = Schedules(problem, self._layouts.usual.compiled, entries, values)
        if finer:
            fine = Schedules(problem, finer.layouts.usual.compiled, entries, values)
        travels = {at for at, one in enumerate(what_if, len(problem.schedule)) if "travel" in one}
        recorder = _Recorder(problem.setup, tally)
        last_step = problem.setup.step_at(tally.times[-1])

        def count(one: int, stop: Stop) -> None:
            streams = make_streams(self._seed, "calibration", range(runs[one], runs[one] + 1))
            with suppress(InputError):
                start = self._start(values[one])
                table = recorder.table(start)
                with Run(self._layouts, streams, stop, table, recorder.clock) as run:
                    run.begin(start)
                    for number, phase in enumerate(coarse.of(one, last_step)):
                        if finer and phase.change in travels:
                            run.divide(finer.split, finer.layouts)
                            for rest in islice(fine.of(one, last_step), number, None):
                                run.go_through(rest)
                            break
                        run.go_through(phase)
                counts[one] = recorder.counts(table)

        run_stoppably(count, range(len(values)), threads)
        return counts

    def _finer_for(self, what_if: Sequence[Entry]) -> _Finer | None:
        problem, known = self._problem, {0, 1, *travel_levels(self._problem.schedule)}
        if (levels := frozenset(travel_levels(what_if)) - known) and levels not in self._finer:
            setup = problem.setup_at(problem.given_set, schedule=[*problem.schedule, *what_if])
            split = Splitting(problem.setup.population, setup.population)
            self._finer = {levels: _Finer(Layouts(replace(setup, changes=())), split)}
        return self._finer.get(levels)

    def _start(self, values: Floats) -> dict[int, Ints]:
        """people[state][cell], for the states that hold anybody."""
        setup, own = self._problem.setup, self._problem.values_of(values)
        people = start_in_cells(setup.model, self._placed, own, setup.population)
        firsts = map(setup.states.first, setup.model.compartments)
        return {state: one for state, one in zip(firsts, people, strict=True) if one.any()}


class _Recorder:
    """The kernel writes rows at equal intervals, for parts of the country that do not overlap."""

    def __init__(self, setup: Setup, tally: Tally) -> None:
        units, part = np.unique(tally.units.reshape(len(tally.units), -1), False, True, axis=1)
        self._part, self._parts_of = part.ravel(), sparse.csr_array(units.astype(float))
        cells = setup.population.cells
        self._part_of_cell = self._part[cells.group * setup.population.towns + cells.home]
        steps = [setup.step_at(time) for time in tally.times]
        self.clock = make_clock(setup, math.gcd(*steps) or 1)
        self._rows, self._column = np.array(steps) // self.clock.steps_a_row, tally.column_of(setup)
        self._is_flow = np.isin(tally.columns, list(setup.model.transitions))
        self._shape = len(tally.columns), self._rows[-1] + 1, units.shape[1]

    def table(self, start: dict[int, Ints]) -> Table:
        out, parts = np.zeros(self._shape, np.int64), self._shape[2]
        for state, people in start.items():
            if (column := self._column[state]) >= 0:
                out[column, 0] = np.bincount(self._part_of_cell, people, parts)
        return Table(out.reshape(len(out), -1), self._column, self._part, parts)

    def counts(self, table: Table) -> Floats:
        """[time, column, unit]."""
        out = table.values.reshape(self._shape)
        out[self._is_flow] = out[self._is_flow].cumsum(axis=1)
        found = self._parts_of @ out[:, self._rows].reshape(-1, self._shape[2]).T
        return np.asarray(found.reshape(-1, len(out), len(self._rows)).T)
