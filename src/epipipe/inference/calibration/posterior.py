"""The result of a calibration."""

from collections.abc import Mapping, Sequence
from functools import cached_property
from os import PathLike
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from epipipe.errors import InputError
from epipipe.inference.calibration import criticism, storage
from epipipe.inference.calibration.calibrated_runs import CalibratedRuns
from epipipe.inference.calibration.problem import Problem
from epipipe.inference.forecasting.hubverse import hubverse_table
from epipipe.inference.sampling.effort import is_approximate
from epipipe.inference.sampling.interface import PARTICLES, RUN, Sample


class Posterior:
    """What `calibrate` returns. docs/calibrating.md explains how to read it.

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

    def __init__(self, problem: Problem, sample: Sample, seed: int) -> None:
        self.problem, self._sample, self.seed = problem, sample, seed
        self.draws = sample.draws.drop(columns=[RUN, PARTICLES])
        self.converged, self.description = not sample.faults, sample.description
        self.approximate = is_approximate(problem.method, problem.has_matrix)

    @property
    def warnings(self) -> list[str]:
        return [*self._sample.faults, *self._sample.warnings]

    @classmethod
    def checked(cls, problem: Problem, sample: Sample, seed: int, threads: int) -> "Posterior":
        """With the warnings that come from holding it against the priors and the data."""
        posterior, doubts = cls(problem, sample, seed), [*sample.warnings, *problem.warnings]
        doubts += criticism.about_given_values(problem)
        if posterior.converged:
            values = posterior.draws[list(problem.priors.names)].to_numpy()
            doubts += criticism.about_the_fit(posterior.runs.fitted(threads), problem.data)
            doubts += criticism.about_parameters(problem.priors, values)
        posterior._sample = sample._replace(warnings=doubts)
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
        return self._runs(None)

    def _runs(self, count: int | None, seed: int | None = None) -> CalibratedRuns:
        if not self.converged:
            raise InputError(
                "the calibration has not converged, so nothing can be predicted from it. "
                + " ".join(self._sample.faults)
            )
        return CalibratedRuns(self.problem, self._sample.draws, self.seed, count, seed)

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
            compartment, each transition's count since the previous row, and the observations.
        """
        chosen, data = self._runs(runs, seed), self.problem.data
        if not hubverse:
            return chosen.table(days, schedule, every, by, threads)
        if every is not None or by is not None:
            raise InputError(
                "a hubverse forecast has the series of the data; leave out every and by"
            )
        return hubverse_table(chosen.predicted(days, schedule, threads=threads), data, data.end)

    def to_arviz(self) -> Any:
        """The draws as ArviZ holds them. This needs the package arviz."""
        try:
            import arviz
        except ImportError:
            raise InputError("to_arviz needs the package arviz; install it with pip") from None
        chains, columns = self.draws.chain.nunique(), self.draws.drop(columns=["chain", "draw"])
        draws = {name: column.to_numpy().reshape(chains, -1) for name, column in columns.items()}
        if arviz.__version__.startswith("0."):
            return arviz.from_dict(posterior=draws)
        return arviz.from_dict({"posterior": draws})

    def save(self, path: str | PathLike[str]) -> None:
        """Write the draws as one Parquet file, with the model and the data in its metadata."""
        storage.save(Path(path), self.problem, self._sample, self.seed)

    def __repr__(self) -> str:
        table = self.summary.to_string(index=False, float_format="{:.4g}".format)
        return "\n".join([self.description, table, *(f"Warning: {one}" for one in self.warnings)])


def load_posterior(path: str | PathLike[str]) -> Posterior:
    """Read what `Posterior.save`, `epipipe calibrate` or the workflow has written."""
    return Posterior(*storage.load(Path(path)))
