"""The runs behind a posterior's draws, which are replayed so that they can go on in time.

A draw holds only the number of a random stream. That stands for its run for as long as the engines
draw as they did, and with the same step. Otherwise the runs are conditioned on the data again.
"""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from epipipe.arrays import Floats, Ints
from epipipe.checks import AtLeastOne, Count, validated
from epipipe.engines.table import attributes, further_columns
from epipipe.errors import InputError
from epipipe.inference.methods import ABC_BUDGET, PARTICLES, RUN, Control
from epipipe.inference.metropolis import MOST_PARTICLES
from epipipe.inference.predictions import Predicted
from epipipe.inference.problem import Problem
from epipipe.inference.runs import ProblemLikelihood, ProblemRuns, pieces
from epipipe.inference.samplers import all_rounds
from epipipe.io.surveillance import STRATA
from epipipe.system.quantities import Counts

USUAL_RUNS = 1000
NOISE = 1  # keeps the noise of these observations apart from that which ABC has matched
CHECKED_RUNS = 100
FEWEST_PARTICLES = 512  # the bias of a path that is drawn from a new filter falls with their number
BUDGETS = (1, 2, 4)  # times the calibration's, since other random numbers may need more runs


def evenly_spaced(draws: int, runs: int | None) -> Ints:
    """The position of each run's draw."""
    runs = min(draws, USUAL_RUNS) if runs is None else runs
    return (2 * np.arange(runs) + 1) * draws // (2 * runs)


class CalibratedRuns:
    """Evenly spaced draws. That of a particle filter is the path of one of its last particles."""

    def __init__(
        self,
        problem: Problem,
        draws: pd.DataFrame,
        seed: int,
        runs: int | None = None,
        noise_seed: int | None = None,
    ) -> None:
        chosen = draws[[*problem.priors.names, RUN, PARTICLES]].iloc[
            evenly_spaced(len(draws), runs)
        ]
        self._problem, self._seed, self._fitted = problem, seed, list[Predicted]()
        self._noise_seed = seed if noise_seed is None else validated("seed", noise_seed, Count)
        self.values = chosen[list(problem.priors.names)].to_numpy(float)
        self.numbers, self._particles = chosen[RUN].to_numpy(), chosen[PARTICLES].to_numpy()

    def fitted(self, threads: int = 1) -> Predicted:
        """For the rows of the data."""
        if not self._fitted:
            self._fitted.append(self.predicted(None, (), threads))
        return self._fitted[0]

    def predicted(self, rows: pd.DataFrame | None, what_if: Any, threads: int) -> Predicted:
        """For these rows, or else for those of the data."""
        made = self._made(rows, what_if)
        rows = (self._problem.data.rows if rows is None else rows).reset_index(drop=True)
        draws, means = np.zeros((2, len(self.values), len(rows)))
        for runs, _, arguments, drawn in self._replayed(made, threads):
            draws[runs] = drawn[:, -len(rows) :]
            means[runs] = made.observer.means(arguments)[:, -len(rows) :]
        return Predicted(rows, draws, means)

    def columns(
        self, names: Sequence[str], rows: pd.DataFrame, what_if: Any, threads: int
    ) -> Floats:
        """[name, run, row], for the rows of `forecast.fitted_grid` or of `forecast.grid`.

        The latter repeat for each observation, and the result has them once.
        """
        observed = list(rows.observation.dropna().unique())
        made, places = self._made(rows, what_if, names), len(rows) // (len(observed) or 1)
        out, first = np.zeros((len(names), len(self.values), places)), len(made.values)
        for runs, counts, _, drawn in self._replayed(made, threads):
            timeline = made.timeline(self.values[runs])
            for own, name in zip(out, names, strict=True):
                if name in observed:
                    own[runs] = drawn[:, first + observed.index(name) * places :][:, :places]
                else:
                    own[runs] = made.observer.column(
                        name, counts, timeline, first + np.arange(places)
                    )
        return out

    def table(self, rows: pd.DataFrame, what_if: Any, threads: int) -> pd.DataFrame:
        """As that of `simulate`."""
        problem, model = self._problem, self._problem.model
        counted = [*model.compartments, *model.transitions]
        has_towns = problem.system.population.towns == 1 or (rows.town != "").all()
        observed = list(rows.observation.dropna().unique())
        names = [*counted, *further_columns(model, has_towns), *observed]
        out = self.columns(names, rows, what_if, threads)
        strata, places = [name for name in STRATA if (rows[name] != "").any()], out.shape[2]
        each = np.tile(np.arange(places), len(self.values))
        labels = rows[["time", *strata]].iloc[each].reset_index(drop=True)
        table = {"run": np.arange(len(self.values)).repeat(places), "time": labels.time}
        if problem.data.start_date:
            table["date"] = problem.data.dates(labels.time)
        table |= {name: labels[name] for name in strata}
        for name, values in zip(names, out.reshape(len(out), -1), strict=True):
            is_whole = name in counted and problem.spec.method != "ode"
            is_whole |= name in observed and (values % 1 == 0).all()
            table[name] = values.astype(np.int64) if is_whole else values
        found = pd.DataFrame(table, copy=False)
        found.attrs = attributes(problem.system)
        return found

    @cached_property
    def walks(self) -> dict[str, Floats]:
        """Each as [run, period], as far as the data go. A particle filter has only one town."""
        system, made = self._problem.system, self._made(None, ())
        times = made.observer.recording.times
        ends = {
            name: np.searchsorted(times, system.periods(name, times[-1]) + 1e-6)
            for name, process in system.model.processes.items()
            if process.is_walk
        }
        found: dict[str, Floats] = {
            name: np.zeros((len(self.values), len(own))) for name, own in ends.items()
        }
        for runs, counts, _, _ in self._replayed(made, threads=1):
            for name, own in ends.items():
                found[name][runs] = counts.processes[name][:, own, 0]
        return found

    def _made(
        self, rows: pd.DataFrame | None, what_if: Any, columns: Sequence[str] = ()
    ) -> ProblemRuns:
        if rows is not None:
            self._problem.check_steps(rows)
        return ProblemRuns(self._problem, self._seed, rows, what_if, columns)

    def _replayed(
        self, made: ProblemRuns, threads: int
    ) -> Iterator[tuple[Ints, Counts, Floats, Floats]]:
        """Some runs at a time: their positions, their counts, and the arguments and draws."""
        threads = validated("threads", threads, AtLeastOne)
        generator = np.random.default_rng([self._noise_seed, 0, NOISE])
        _, distinct, same = np.unique(self.numbers, return_index=True, return_inverse=True)
        for particles in np.unique(self._particles):
            alike = np.flatnonzero(self._particles[distinct] == particles)
            for piece in pieces(len(alike), made.sets_at_once):
                own = distinct[alike[piece]]
                how = self.numbers[own], int(particles), threads
                counts, arguments = made.observe(self.values[own], *how)
                using = np.flatnonzero(np.isin(same, alike[piece]))
                for some in pieces(len(using), max(made.sets_at_once, USUAL_RUNS)):
                    runs = using[some]
                    at = np.searchsorted(alike[piece], same[runs])
                    drawn = made.observer.draws(arguments[:, at], [generator])
                    if (is_undefined := np.isnan(drawn).any(axis=1)).any():
                        raise InputError(
                            f"with {self._problem.named(self.values[runs[is_undefined][0]])}, a "
                            "rate or an observation becomes negative or undefined, or a rate too "
                            "high for the solver; check the schedule, and how the model behaves "
                            "after the data"
                        )
                    paths = {name: one[at] for name, one in counts.processes.items()}
                    yield runs, Counts(counts.values[:, at], {}, paths), arguments[:, at], drawn


def checksums(problem: Problem, draws: pd.DataFrame, seed: int, threads: int = 1) -> Floats:
    """For some draws, a weighted sum of what their runs expect for the rows of the data."""
    runs = CalibratedRuns(problem, draws, seed, min(CHECKED_RUNS, len(draws)))
    means = runs.fitted(threads).means
    return np.asarray(means @ np.sqrt(np.arange(means.shape[1]) + 2))


def replay_matches(
    problem: Problem, draws: pd.DataFrame, seed: int, stored: Floats | None, threads: int
) -> bool:
    if stored is None:
        return False
    try:
        return bool(np.allclose(checksums(problem, draws, seed, threads), stored, 1e-9, 0))
    except InputError:  # a filter has lost the data, which it did not when the draw was accepted
        return False


def filtered_again(problem: Problem, draws: pd.DataFrame, seed: int, threads: int) -> pd.DataFrame:
    """The same parameters, each with a new particle filter that follows the data to their end."""
    likelihood = ProblemLikelihood(problem, seed, threads)
    values = draws[list(problem.priors.names)]
    runs, particles = np.arange(len(draws)), np.zeros(len(draws), np.int64)
    count = max(2 * int(draws[PARTICLES].max()), FEWEST_PARTICLES)
    most = max(count, 16 * MOST_PARTICLES)
    while (is_lost := particles == 0).any():
        if count > most:
            raise InputError(
                "the particle filter cannot follow the data with some of the posterior's draws, so "
                "nothing can be predicted from them. Calibrate again."
            )
        found = likelihood(values.to_numpy()[is_lost], runs[is_lost], count)
        particles[is_lost], count = np.where(found > -np.inf, count, 0), 4 * count
    return draws.assign(**{RUN: runs, PARTICLES: particles})


def simulated_again(problem: Problem, control: Control, threads: int) -> pd.DataFrame:
    """New draws, since ABC accepts a run only together with its parameters."""
    for factor in BUDGETS:
        budget = factor * (control.budget or ABC_BUDGET)
        found = all_rounds(problem, replace(control, budget=budget), threads)
        if not found.faults:
            return found.draws
    raise InputError(
        "the runs of this posterior had to be conditioned on its data again, which has not "
        f"converged. {' '.join(found.faults)}"
    )
