"""The result of a calibration."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import cached_property, partial
from os import PathLike
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from epipipe import memory
from epipipe.arrays import Floats
from epipipe.checks import AtLeastOne, validated
from epipipe.errors import InputError
from epipipe.inference import criticism, replay, storage
from epipipe.inference.for_arviz import to_arviz
from epipipe.inference.forecast import check_what_if, continued, fitted_grid, grid
from epipipe.inference.methods import PARTICLES, RUN, Control, Sample
from epipipe.inference.predictions import hubverse_table
from epipipe.inference.problem import Problem
from epipipe.inference.replay import USUAL_RUNS, CalibratedRuns, evenly_spaced
from epipipe.inference.step import step_warnings, with_step_for


class Posterior:
    """What `calibrate` returns. docs/python.md explains how to read it.

    Attributes:
        draws: columns chain and draw, each parameter with a prior, and each constant definition.
        summary: for each of those its median, the limits `low` and `high` of its 95 % credible
            interval, and its diagnostics. The three estimates are NaN unless it has converged.
            A definition that holds no fitted parameter is left out.
        converged: whether the diagnostics suffice. If not, the draws are no answer.
        approximate: whether it comes from approximate Bayesian computation.
        warnings: sentences on what to check before the result is trusted.
        description: the method, and the work that it took.
    """

    def __init__(self, problem: Problem, sample: Sample, control: Control) -> None:
        self.problem = problem
        self._sample = sample
        self._control = control
        self.seed = control.seed
        self.draws = sample.draws.drop(columns=[RUN, PARTICLES])
        self.converged, self.description = not sample.faults, sample.description
        self.approximate = problem.sampler.is_approximate
        self._is_loaded = False
        self._checksums: Floats | None = None
        self._replay_matches: bool | None = True  # None until it has been tried
        self._simulated_again: dict[float | None, pd.DataFrame] = {}  # by step

    @classmethod
    def loaded(cls, stored: storage.Stored) -> "Posterior":
        posterior = cls(stored.problem, stored.sample, stored.control)
        posterior._is_loaded, posterior._checksums = True, stored.checksums
        posterior._replay_matches = None
        return posterior

    @property
    def warnings(self) -> list[str]:
        return [*self._sample.faults, *self._sample.warnings]

    @property
    def values(self) -> Floats:
        """[draw, fitted parameter]."""
        return np.asarray(self.draws[list(self.problem.priors.names)], float)

    @classmethod
    def validated(
        cls, problem: Problem, sample: Sample, control: Control, threads: int
    ) -> "Posterior":
        """With the warnings that come from holding it against the priors and the data."""
        if not problem.spec.is_deterministic:
            description = f"{sample.description} {problem.system.about_the_method()}"
            sample = sample._replace(description=description)
        posterior, warnings = cls(problem, sample, control), [*sample.warnings, *problem.warnings]
        warnings += step_warnings(problem, np.median(posterior.values, axis=0))
        if posterior.converged and problem.ahead is None:
            warnings += criticism.about_the_fit(posterior.runs.fitted(threads), problem.data)
            warnings += criticism.about_parameters(problem.priors, posterior.values)
        posterior._sample = sample._replace(warnings=warnings)
        return posterior

    @cached_property
    def summary(self) -> pd.DataFrame:
        diagnostics = self._sample.diagnostics
        diagnostics = diagnostics.loc[list(filter(self.problem.is_estimated, diagnostics.index))]
        estimates = self.draws[diagnostics.index].quantile([0.5, 0.025, 0.975]).T
        estimates = estimates.set_axis(["median", "low", "high"], axis=1)
        table = (estimates if self.converged else estimates * np.nan).join(diagnostics)
        return table.rename_axis("parameter").reset_index()

    @cached_property
    def runs(self) -> CalibratedRuns:
        return self.runs_with(self.problem.step)

    def step_until(self, time: float, *what_ifs: Any) -> float | None:
        """The calibration's own, unless a forecast needs a shorter one."""
        self._require_convergence()
        problem = self.problem
        for what_if in what_ifs or [()]:
            problem = with_step_for(problem, self.values, time - problem.data.start, what_if)
        return problem.step

    def runs_with(
        self,
        step: float | None,
        count: int | None = None,
        seed: int | None = None,
        threads: int = 1,
        rows: pd.DataFrame | None = None,
    ) -> CalibratedRuns:
        """Runs that agree with the data, for these rows. `seed` is that of their observations."""
        self._require_convergence()
        problem, draws = replace(self.problem, step=step), self._sample.draws
        is_alike = step == self.problem.step and not self._changes_the_filter(rows)
        if problem.spec.is_deterministic or (is_alike and self._can_replay(threads)):
            return CalibratedRuns(problem, draws, self.seed, count, seed)
        if problem.sampler.uses_filter:
            needed = draws.iloc[np.unique(evenly_spaced(len(draws), count))]
            draws = replay.filtered_again(problem, needed, self.seed, threads)
            return CalibratedRuns(problem, draws, self.seed, count, seed)
        if step not in self._simulated_again:
            self._simulated_again[step] = replay.simulated_again(problem, self._control, threads)
        return CalibratedRuns(problem, self._simulated_again[step], self.seed, count, seed)

    def _changes_the_filter(self, rows: pd.DataFrame | None) -> bool:
        """Its draws rest on the times at which it stops."""
        data = self.problem.data
        if rows is None or not self.problem.sampler.uses_filter:
            return False
        known = np.round([data.start, *data.rows.since, *data.rows.time], 9)
        return not np.isin(rows.time[rows.time < data.end].round(9), known).all()

    def _can_replay(self, threads: int) -> bool:
        if self._replay_matches is None:
            stored = self.problem, self._sample.draws, self.seed, self._checksums
            self._replay_matches = replay.replay_matches(*stored, threads)
        return self._replay_matches

    def _require_convergence(self) -> None:
        if not self.converged:
            raise InputError(
                "the calibration has not converged, so nothing can be predicted from it. "
                + " ".join(self._sample.faults)
            )

    def states(
        self,
        *,
        runs: int | None = None,
        every: float | None = None,
        by: Sequence[str] | None = None,
        threads: int = 1,
    ) -> pd.DataFrame:
        """The course of the outbreak from the initial state to the end of the data.

        Each run has one draw's parameters, and is conditioned on all the data. By default there
        is a run for each draw, in their order. `forecast` explains the other arguments.

        Returns:
            The columns of `forecast`, but for the observations.
        """
        self._require_convergence()
        runs = len(self.draws) if runs is None else validated("runs", runs, AtLeastOne)
        threads, rows = (
            validated("threads", threads, AtLeastOne),
            fitted_grid(self.problem, every, by),
        )
        self._require_memory(runs, len(rows))
        return self.runs_with(self.problem.step, runs, None, threads, rows).table(rows, (), threads)

    def forecast(
        self,
        days: float,
        schedule: Sequence[Mapping[str, Any]] = (),
        *,
        runs: int | None = None,
        every: float | None = None,
        by: Sequence[str] | None = None,
        hubverse: bool = False,
        seed: int | None = None,
        threads: int = 1,
    ) -> pd.DataFrame:
        """Go on from the end of the data. Each run has one draw's parameters and fitted state.

        Args:
            days: how far to go beyond the last observation.
            schedule: further changes, as in `calibrate`, from the last observation on.
            runs: by default 1,000, or as many as there are draws if those are fewer.
            every: the time between the rows; by default that of the finest series.
            by: which of "town" and "group" to tell apart; by default those whom the data count.
            hubverse: whether to return the quantiles of each series in the hubverse format.
            seed: for the noise of the observations; by default the calibration's. The course of
                the outbreak belongs to the draw, and stays the same.

        Returns:
            Columns run, time, date, town, region and group where they apply, the people in each
            compartment, each transition's count since the previous row, the processes, the
            outputs and the observations.
        """
        self._require_convergence()
        problem, threads = self.problem, validated("threads", threads, AtLeastOne)
        runs = None if runs is None else validated("runs", runs, AtLeastOne)
        if hubverse and (every is not None or by is not None):
            raise InputError(
                "a hubverse forecast has the series of the data; leave out every and by"
            )
        rows = continued(problem, days) if hubverse else grid(problem, days, every, by)
        repeats = 1 if hubverse else len(problem.model.observations)
        self._require_memory(runs or USUAL_RUNS, len(rows) // repeats, hubverse)
        check_what_if(problem, schedule, rows)
        chosen = self.runs_with(self.step_until(rows.time.max(), schedule), runs, seed, threads)
        if not hubverse:
            return chosen.table(rows, schedule, threads)
        predicted = chosen.predicted(rows, schedule, threads)
        return hubverse_table(predicted, problem.data, problem.data.end)

    def ahead(self, threads: int = 1) -> Floats:
        """The observations[run, row] of `Problem.ahead`, as `forecast` would draw them."""
        rows, step = self.problem.ahead, self.problem.step
        assert rows is not None, "the problem is one of forecasting"
        needed = self.step_until(rows.time.max())
        if self._sample.ahead is not None and needed == step:
            return self._sample.ahead
        return self.runs_with(needed, threads=threads).predicted(rows, (), threads).draws

    def _require_memory(self, runs: int, rows: int, hubverse: bool = False) -> None:
        """In numbers of 8 bytes, with the copies that are made of them on the way."""
        model = self.problem.model
        columns = len(model.compartments) + len(model.transitions) + len(model.observations)
        columns += len(model.processes) + len(model.outputs)
        a_run = rows * (4 if hubverse else 2 * columns + 10)
        needed = 8 * runs * (a_run + 3 * len(self.problem.priors.names) + 12)
        memory.require(needed, f"a table of {runs:,} runs", "ask for fewer runs or days")

    def to_arviz(self, threads: int = 1) -> Any:
        """The draws, the data and the predictions as ArviZ holds them. This needs that package."""
        threads = validated("threads", threads, AtLeastOne)
        every_run = partial(self.runs_with, self.problem.step, len(self.draws), threads=threads)
        return to_arviz(self.problem, self.draws, every_run if self.converged else None, threads)

    def save(self, path: str | PathLike[str]) -> None:
        """Write the draws as one Parquet file, with the model and the data in its metadata."""
        checksums, draws = self._checksums, self._sample.draws
        if not self._is_loaded and self.converged and not self.problem.spec.is_deterministic:
            checksums = replay.checksums(self.problem, draws, self.seed)
        storage.save(
            Path(path), storage.Stored(self.problem, self._sample, self._control, checksums)
        )

    def __repr__(self) -> str:
        table = self.summary.to_string(index=False, float_format="{:.4g}".format)
        return "\n".join([self.description, table, *(f"Warning: {one}" for one in self.warnings)])


def load_posterior(path: str | PathLike[str]) -> Posterior:
    """Read what `Posterior.save`, `epipipe calibrate` or the workflow has written."""
    return Posterior.loaded(storage.load(Path(path)))
