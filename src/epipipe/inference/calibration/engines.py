"""Runs a problem by its method, as a likelihood or as a simulator for the samplers."""

from collections.abc import Iterator, Sequence
from typing import Protocol

import numpy as np

from epipipe.arrays import Floats, Ints
from epipipe.inference.calibration.observed import Observed
from epipipe.inference.calibration.phases import Phases, phases_of
from epipipe.inference.methods import is_approximate
from epipipe.inference.problem import Entry, Problem
from epipipe.inference.sampler import Simulated

VALUES_AT_ONCE = 4_000_000


class Engine(Protocol):
    sets_at_once: int  # that fit in a modest memory

    def counts(
        self, sets: Floats, runs: Ints, particles: int, threads: int
    ) -> tuple[Floats, Phases]:
        """[set, time, column, unit] of the tally; NaN for a set that cannot be run."""


def engine_for(observed: Observed, seed: int, what_if: Sequence[Entry] = ()) -> Engine:
    """Each is imported only when it is used, since loading its kernels takes time."""
    if observed.problem.method == "ode":
        from epipipe.inference.calibration.ode_runs import OdeRuns

        return OdeRuns(observed, what_if)
    if is_approximate(observed.problem.method, observed.problem.has_matrix):
        return _WithCommuters(observed, seed, what_if)
    from epipipe.inference.filter import FilterRuns

    return FilterRuns(observed, seed, what_if)


def pieces(count: int, most: int) -> Iterator[slice]:
    return (slice(first, first + most) for first in range(0, count, most))


class _WithCommuters:
    def __init__(self, observed: Observed, seed: int, what_if: Sequence[Entry]) -> None:
        from epipipe.inference.calibration.commuter_runs import CommuterRuns

        problem, self._observed, self._what_if = observed.problem, observed, what_if
        self._runs, self._entries = CommuterRuns(problem, seed), [*problem.schedule, *what_if]
        self._setup = problem.setup_at(problem.given_set, schedule=self._entries)
        self.sets_at_once = max(8, VALUES_AT_ONCE // int(np.prod(observed.tally.shape(1))))

    def counts(
        self, sets: Floats, runs: Ints, particles: int, threads: int
    ) -> tuple[Floats, Phases]:
        counts = self._runs.counts(sets, runs, self._observed.tally, threads, self._what_if)
        return counts, phases_of(self._observed.problem, self._setup, self._entries, sets)


class OdeLikelihood:
    is_estimated = False

    def __init__(self, problem: Problem, threads: int) -> None:
        self._observed, self._threads = Observed(problem, problem.data.rows), threads
        self._engine = engine_for(self._observed, seed=0)

    def __call__(self, values: Floats, runs: Ints, particles: int) -> Floats:
        total, observed = np.zeros(len(values)), self._observed
        for own in pieces(len(values), self._engine.sets_at_once):
            counts = self._engine.counts(values[own], runs[own], particles, self._threads)
            # Row by row, so that the rounding does not depend on the number of sets.
            total[own] = observed.log_densities(observed.arguments(*counts)).cumsum(axis=0)[-1]
        return total


class FilterLikelihood:
    is_estimated = True

    def __init__(self, problem: Problem, seed: int, threads: int) -> None:
        from epipipe.inference.filter import FilterRuns

        self._filters = FilterRuns(Observed(problem, problem.data.rows), seed)
        self._threads = threads

    def __call__(self, values: Floats, runs: Ints, particles: int) -> Floats:
        total = np.zeros(len(values))
        for own in pieces(len(values), self._filters.sets_at_once):
            found = self._filters.estimates(values[own], runs[own], particles, self._threads)
            total[own] = found.log_likelihood
        return np.where(np.isnan(total), -np.inf, total)


class DataSimulator:
    """Generates data like the problem's own. A run's last state is the number who are infected."""

    def __init__(self, problem: Problem, seed: int, threads: int) -> None:
        infected, self._seed, self._threads = problem.model.infected, seed, threads
        self._observed = Observed(problem, problem.data.rows, infected)
        self._engine = engine_for(self._observed, seed)
        self._is_infected = np.isin(self._observed.tally.columns, infected)

    def __call__(self, values: Floats, runs: Ints) -> Simulated:
        observed = self._observed
        data, state = np.zeros((len(values), len(observed.rows))), np.zeros((len(values), 1))
        for own in pieces(len(values), self._engine.sets_at_once):
            counts, phases = self._engine.counts(values[own], runs[own], 0, self._threads)
            arguments = observed.arguments(counts, phases)
            for position, run in enumerate(runs[own]):  # its noise must not depend on its batch
                generator = np.random.default_rng([self._seed, run])
                data[own][position] = observed.draws(arguments[:, [position]], generator)[0]
            if self._is_infected.any():
                state[own, 0] = counts[:, -1, self._is_infected].sum(axis=(1, 2))
            else:  # what is expected of the last observations stands in for it
                is_last = observed.at == observed.at.max()
                state[own, 0] = observed.means(arguments)[:, is_last].sum(axis=1)
        return Simulated(data, np.log1p(np.abs(state)))
