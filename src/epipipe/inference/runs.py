"""Runs a problem for many parameter sets: as a likelihood, as a simulator, or to be replayed."""

from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np
import pandas as pd

from epipipe.arrays import Floats, Ints
from epipipe.engines.simulate import engine_for
from epipipe.inference.filter import ParticleFilter
from epipipe.inference.methods import Simulated
from epipipe.inference.problem import Problem, describe, strata_of
from epipipe.system.observation import Observer
from epipipe.system.quantities import Counts
from epipipe.system.system import System
from epipipe.system.timeline import Timeline

STUDY = "calibration"  # with the seed and a run's number, it decides the run's random stream


def pieces(count: int, most: int) -> Iterator[slice]:
    return (slice(first, first + most) for first in range(0, count, most))


def observer_for(
    problem: Problem, system: System, rows: pd.DataFrame, columns: Sequence[str] = ()
) -> Observer:
    """For rows like those of the data."""
    data = problem.data
    stratum, strata = strata_of(rows, system.population, problem.regions)
    start, end = np.round(np.array([rows.since, rows.time], float) - data.start, 9)
    timed = rows[["observation", "time"]].assign(stratum=stratum, start=start, end=end)
    return Observer(system, timed, strata, lambda row: describe(data, rows.iloc[row]), columns)


class ProblemRuns:
    """They are observed in the rows of the data, and then in any `later` ones.

    `what_if` comes after the problem's schedule, and `columns` are counted besides.
    """

    def __init__(
        self,
        problem: Problem,
        seed: int,
        later: pd.DataFrame | None = None,
        what_if: Any = (),
        columns: Sequence[str] = (),
    ) -> None:
        data, self._problem = problem.data, problem
        self.system = system = problem.system.with_changes(what_if)
        if system.method == "ode":  # the other engine with towns divides its cells as it goes
            self.system = system = system.with_all_cells()
        rows = data.rows if later is None else pd.concat([data.rows, later], ignore_index=True)
        self.observer = observer_for(problem, system, rows, columns)
        self.values = data.rows.value.to_numpy(float, copy=True)
        if problem.sampler.uses_filter:
            self.filter = ParticleFilter(system, self.observer, self.values, seed)
            self.sets_at_once = self.filter.sets_at_once
        else:
            self._engine = engine_for(
                system, self.observer.recording, seed, STUDY, is_calibrating=True
            )
            self.sets_at_once = self._engine.sets_at_once

    def timeline(self, sets: Floats) -> Timeline:
        return self.system.timeline(self._problem.values_of(sets), len(sets))

    def observe(
        self, sets: Floats, runs: Ints, particles: int, threads: int
    ) -> tuple[Counts, Floats]:
        """A run for each set: its counts, and arguments[argument, run, row] of its observations."""
        timeline = self.timeline(sets)
        if self._problem.sampler.uses_filter:
            counts = self.filter.paths(timeline, runs, particles, threads)
        else:
            counts = self._engine.run(timeline, runs, threads)
        return counts, self.observer.arguments(counts, timeline)


class ProblemLikelihood:
    """A Likelihood: that of the ODE, or a particle filter's estimate."""

    def __init__(self, problem: Problem, seed: int, threads: int) -> None:
        self._runs, self._threads = ProblemRuns(problem, seed), threads
        self.is_estimated = problem.sampler.uses_filter

    def __call__(self, values: Floats, runs: Ints, particles: int) -> Floats:
        total, made = np.zeros(len(values)), self._runs
        for own in pieces(len(values), made.sets_at_once):
            how = runs[own], particles, self._threads
            if self.is_estimated:
                total[own] = made.filter.estimates(made.timeline(values[own]), *how).log_likelihood
            else:  # row by row, so that the rounding does not depend on the number of sets
                _, arguments = made.observe(values[own], *how)
                total[own] = made.observer.log_densities(made.values, arguments).cumsum(axis=0)[-1]
        return np.where(np.isnan(total), -np.inf, total)


class DataSimulator:
    """Generates data like the problem's own.

    A run's last state is the number who are infected, and the value of each random walk.
    """

    def __init__(self, problem: Problem, seed: int, threads: int) -> None:
        self._runs = ProblemRuns(problem, seed, columns=problem.model.infected)
        self._is_infected = np.isin(self._runs.observer.recording.columns, problem.model.infected)
        self._walks = [name for name, one in problem.model.processes.items() if one.is_walk]
        self._seed, self._threads = seed, threads

    def __call__(self, values: Floats, runs: Ints) -> Simulated:
        observer = self._runs.observer
        data, state = np.zeros((len(values), len(observer.at))), np.zeros((len(values), 1))
        walks = np.zeros((len(values), len(self._walks)))
        for own in pieces(len(values), self._runs.sets_at_once):
            counts, arguments = self._runs.observe(values[own], runs[own], 0, self._threads)
            # A run's noise must not depend on its batch.
            generators = [np.random.default_rng([self._seed, run]) for run in runs[own]]
            data[own] = observer.draws(arguments, generators)
            for column, name in enumerate(self._walks):
                walks[own, column] = counts.processes[name][:, -1].mean(axis=1)
            if self._is_infected.any():
                state[own, 0] = counts.values[self._is_infected, :, -1].sum(axis=(0, 2))
            else:  # what is expected of the last observations stands in for it
                is_last = observer.at == observer.at.max()
                state[own, 0] = observer.means(arguments)[:, is_last].sum(axis=1)
        return Simulated(data, np.hstack([np.log1p(np.abs(state)), walks]))
