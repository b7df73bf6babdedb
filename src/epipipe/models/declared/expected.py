"""What a Setup comes to in a very large population, for any method of stepping and any step."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from epipipe.arrays import Floats, Ints
from epipipe.kernels.expected_steps import Expected, take_expected_steps
from epipipe.kernels.rates import FASTEST
from epipipe.kernels.stop import Stop
from epipipe.models import memory
from epipipe.models.declared.compiled import Compiled
from epipipe.models.declared.moves import make_move
from epipipe.models.declared.population import Population
from epipipe.models.declared.setup import Setup
from epipipe.models.threads import run_stoppably
from epipipe.models.travel import spread_evenly

MOST_COMMUTER_CELLS = 1000  # more are represented by a sample, with at least two from each town
LARGE_SHARE = 0.05  # of all people; a town or a group with so many is looked at by itself too


class Course(NamedTuple):
    counts: Floats  # [row, column, view], where view 0 is everybody
    person_days: Floats  # [compartment]
    events: float


class ExpectedRuns:
    """The columns are the compartments and then the transitions."""

    def __init__(self, setup: Setup) -> None:
        # The ODE's phases begin on the very days of the changes, and so serve every step.
        self.setup = replace(setup, method="ode")
        self._compiled, states, model = Compiled(self.setup), setup.states, setup.model
        self._kept, self._start = _sample_of_cells(setup.population, self._compiled.start)
        self.size = len(self._kept) * len(states.arrows)
        self._part, self._views = _parts(setup.population, self._kept)
        self.columns = [*model.compartments, *model.transitions]
        entries = [*states.compartments, *(arrow.transition for arrow in states.arrows)]
        self._columns = np.array([[one == name for one in entries] for name in self.columns], float)
        self._shape = setup.rows, len(entries), len(self._views)
        needed = 64 * setup.rows * len(entries) * max(self._views.shape)
        memory.require(needed, "checking the step", "reduce the days")

    @property
    def left_at_once(self) -> set[str]:
        """The compartments with an infinite rate of leaving."""
        states = self.setup.states
        return {
            states.compartments[states.arrows[arrow].source]
            for constants in self._compiled.constants
            for arrow, rate in constants.rates.items()
            if rate.max() >= FASTEST
        }

    def course(self, method: str, dt: float) -> Course:
        compiled, kept, clock = self._compiled, self._kept, replace(self.setup, dt=dt)
        cells, rates = clock.population.cells.chosen(kept), compiled.make_rates(1)
        arrows = compiled.arrows._replace(is_leaping=method == "tau_leap")
        states = len(self._start)
        run = Expected(
            np.vstack([self._start, np.zeros(len(kept))]),
            np.zeros((len(arrows.source), len(kept))),
            np.zeros((len(arrows.source), len(kept))),
            np.zeros((2, len(kept)), np.uint32),
            clock.takes_arrivals[kept],
            self._part,
            np.zeros(self._shape),
            np.zeros(states),
            np.zeros_like(rates.values),
        )
        run.counts[0, :states] = [
            np.bincount(self._part, one, self._shape[2]) for one in self._start
        ]
        lengths = clock.step_at(clock.every), max(1, round(clock.steps_a_day / 2))

        def go_through_phases(_: int, stop: Stop) -> None:
            for phase, constants in zip(self.setup.phases, compiled.constants, strict=True):
                for move in phase.moves:
                    make_move(move._replace(cells=move.cells[kept]), run.people, clock.states, None)
                towns = [cells.home, np.where(phase.commutes[kept], cells.work, cells.home)]
                for shift, town in enumerate(towns[:: -1 if clock.first_half == "day" else 1]):
                    run.place[shift] = compiled.places(cells.group, town, 1)
                compiled.enter(rates, constants)
                steps = clock.step_at(phase.start), clock.step_at(phase.end), *lengths
                take_expected_steps(
                    compiled.function, stop, arrows, rates, run, steps, clock.steps_a_day
                )

        run_stoppably(go_through_phases, [0], threads=1)
        of_states = self._columns[: len(clock.model.compartments), :states]
        return Course(
            self._columns @ run.counts @ self._views,
            dt * of_states @ run.person_steps,
            float(run.counts[:, states:].sum()),
        )


def _sample_of_cells(population: Population, start: Ints) -> tuple[Ints, Floats]:
    """Those that are kept, and their people[state, cell].

    The commuters of a town, group and level of travel are shared among a few of their work towns,
    which are picked in proportion to the flows. That hardly changes the error of a step.
    """
    cells = population.cells
    is_away = (cells.home != cells.work) & (cells.size > 0)
    if is_away.sum() <= MOST_COMMUTER_CELLS:
        return np.arange(len(is_away)), start.astype(float)
    away = np.flatnonzero(is_away)
    levels, level = np.unique(cells.least_travel[away], return_inverse=True)
    keys = (cells.home[away] * population.groups + cells.group[away]) * len(levels) + level
    order = np.argsort(keys, kind="stable")
    away, (_, firsts) = away[order], np.unique(keys[order], return_index=True)
    picks, size = max(2, MOST_COMMUTER_CELLS // len(firsts)), cells.size[away]
    totals = np.add.reduceat(size, firsts)
    shares = (np.arange(picks) + spread_evenly(len(firsts))[:, None]) / picks
    marks = (np.cumsum(totals) - totals)[:, None] + totals[:, None] * shares
    picked = away[np.searchsorted(np.cumsum(size), marks.ravel())]
    people = np.add.reduceat(start[:, away], firsts, axis=1).repeat(picks, axis=1) / picks
    staying = np.flatnonzero(cells.home == cells.work)
    return np.append(staying, picked), np.hstack([start[:, staying], people])


def _parts(population: Population, kept: Ints) -> tuple[Ints, Floats]:
    """The part of each kept cell, and views[part, view]: everybody, each large town and group."""
    cells, residents = population.cells.chosen(kept), population.residents
    ranks = []
    for sizes, own in ((residents.sum(axis=0), cells.home), (residents.sum(axis=1), cells.group)):
        is_large = (sizes >= LARGE_SHARE * residents.sum()) & (len(sizes) > 1)
        ranks.append((np.cumsum(is_large) * is_large)[own])  # 0 for all the small ones
    towns, groups = (int(one.max()) + 1 for one in ranks)
    town, group = np.divmod(np.arange(towns * groups)[:, None], groups)
    views = [town >= 0, town == np.arange(1, towns), group == np.arange(1, groups)]
    return (ranks[0] * groups + ranks[1]).astype(np.uint32), np.hstack(views).astype(float)
