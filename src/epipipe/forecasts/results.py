"""Forecasts for many locations and origins, and how well they did."""

import warnings
from collections.abc import Iterator, Sequence
from os import PathLike
from typing import Any

import numpy as np
import pandas as pd

from epipipe import checks
from epipipe.arrays import Floats
from epipipe.errors import InputError
from epipipe.forecasts.plan import Plan
from epipipe.inference.predictions import LEVELS, as_hubverse, is_covered, weighted_interval_score
from epipipe.io.hub import DATE, LEVEL, Hub, read_hub
from epipipe.io.selection import listed
from epipipe.io.versions import read_versions

TASK = ["origin", "location", "series", "horizon", "date"]  # what one forecast is of
FAILURES = ["origin", "location", "cause"]
SCORES = ["wis", "wis_log", "coverage_50", "coverage_95"]
OURS, BASELINE = "this model", "baseline"
REVISED = (
    "The data have no column as_of, so each forecast has seen the counts as they were later "
    "revised. That flatters the scores."
)

MOST_WARNINGS = 10
File = str | PathLike[str]


class Forecasts:
    """What `forecast` returns.

    Attributes:
        quantiles: the columns origin, location, series, horizon, date, quantile and value.
        failures: the origin, the location and the cause of each fit that gave no forecast.
    """

    def __init__(self, plan: Plan, table: pd.DataFrame, failures: pd.DataFrame) -> None:
        self.plan, self.failures = plan, failures.reindex(columns=FAILURES)
        if table.empty:
            raise InputError(f"no forecast could be made. {' '.join(self.about_failures())}")
        self._table = table.drop(columns="warnings")
        self._warned = table.loc[table.warnings != "", ["origin", "location", "warnings"]]
        self.quantiles = self._table.drop(columns="baseline")

    def about_failures(self) -> Iterator[str]:
        """A sentence for each location."""
        for location, own in self.failures.groupby("location"):
            origin = str(own.origin.iloc[0]).removesuffix(" 00:00:00")
            more = f" and {len(own) - 1} more origins" * (len(own) > 1)
            cause = own.cause.iloc[0].removesuffix(".")
            yield f"The location {location} has no forecast from {origin}{more}: {cause}."

    def about_warnings(self) -> Iterator[str]:
        """Those of each location's latest fit that has any. Locations may share one."""
        latest = self._warned.sort_values("origin").groupby("location").warnings.last()
        each = latest.str.split("\n").explode()
        for text in each.unique()[:MOST_WARNINGS]:
            yield f"For {listed(each.index[each == text])}: {text}"
        if len(others := each[~each.isin(each.unique()[:MOST_WARNINGS])].index.unique()):
            yield f"There are more warnings for {listed(others)}. Forecast one alone to see them."

    def scores(self, truth: Any = None) -> pd.DataFrame:
        """A row for each forecast whose count is known. Lower scores are better.

        Args:
            truth: a table like the data; by default their latest version.

        Returns:
            The columns that say what is forecast, the `observed` count, the weighted interval
            score on the counts (`wis`) and on log(1 + count) (`wis_log`), whether the central
            intervals hold the count (`coverage_50`, `coverage_95`), and the baseline's scores.
        """
        self._warn_of_revisions()
        ours, naive = self._scored(self.observed(truth))
        return ours.join(naive[["wis", "wis_log"]].add_prefix("baseline_"))

    def compare(
        self,
        truth: Any = None,
        *,
        by: str | Sequence[str] = (),
        others: File | Sequence[File] = (),
        hub: File | None = None,
        target: str | None = None,
    ) -> pd.DataFrame:
        """The mean scores of this model, the baseline and others, on the forecasts that both made.

        `relative_wis` and `relative_wis_log` are this model's score over that of the row's.

        Args:
            by: any of "origin", "location", "series" and "horizon", to tell those apart.
            others: other models' submissions, or folders with them.
            hub: the tasks.json that they were made for, which tells their rounds' origins.
            target: the hub's name of what the data count, if it has several.
        """
        self._warn_of_revisions()
        paths = [others] if isinstance(others, str | PathLike) else others
        scored = self.all_scores(
            self.observed(truth), paths, read_hub(hub, target) if hub else None
        )
        return compared(scored, [by] if isinstance(by, str) else list(by))

    def submissions(
        self, hub: File, name: str, target: str | None = None
    ) -> dict[str, pd.DataFrame]:
        """A valid table for each round of a hub, under its file's name.

        Args:
            hub: its tasks.json.
            name: the model's at the hub, in the form team-model.
            target: the hub's name of what the data count, if it has several.
        """
        found = read_hub(hub, target)
        return dict(found.files(found.submission(as_hubverse(self.quantiles)), name))

    def observed(self, truth: Any = None) -> pd.DataFrame:
        """The columns location, series, date and observed."""
        versions = self.plan.versions
        if truth is not None:
            versions = read_versions(truth, versions.modelled, versions.reports.clock.reading)
        return versions.latest(self.plan.specs)

    def all_scores(
        self, observed: pd.DataFrame, others: Sequence[File], hub: Hub | None
    ) -> pd.DataFrame:
        """Those of each `model`."""
        tables = dict(zip((OURS, BASELINE), self._scored(observed), strict=True))
        if others and not hub:
            raise InputError("other models' files need the hub's tasks.json, to match the rounds")
        if hub and others:
            keys, theirs = [hub.round_column, "location", DATE, LEVEL], hub.read_models(others)
            asked = hub.submission(as_hubverse(self.quantiles))[keys].reindex(self._table.index)
            for model, own in theirs.groupby("model"):
                if own.duplicated(keys).any():
                    raise InputError(f"the files of {model} give a quantile twice; leave one out")
                values = asked.merge(own, how="left", on=keys).value.to_numpy()
                tables[str(model)] = self._scores_of(values, observed)
        return pd.concat(tables, names=["model"]).reset_index("model").reset_index(drop=True)

    def _scored(self, observed: pd.DataFrame) -> tuple[pd.DataFrame, pd.DataFrame]:
        ours, naive = (self._table[name].to_numpy(float) for name in ("value", "baseline"))
        return self._scores_of(ours, observed), self._scores_of(naive, observed)

    def _scores_of(self, values: Floats, observed: pd.DataFrame) -> pd.DataFrame:
        """Of the forecasts that have all their quantiles among these values, and a count."""
        tasks = self._table[TASK].iloc[:: len(LEVELS)].merge(observed, how="left")
        limits = values.reshape(-1, len(LEVELS)).T
        is_known = tasks.observed.notna().to_numpy() & ~np.isnan(limits).any(axis=0)
        tasks, limits = tasks[is_known].reset_index(drop=True), limits[:, is_known]
        counts = tasks.observed.to_numpy()
        return tasks.assign(
            wis=weighted_interval_score(limits, counts),
            wis_log=weighted_interval_score(np.log1p(limits.clip(0)), np.log1p(counts.clip(0))),
            coverage_50=is_covered(limits, counts, 0.25),
            coverage_95=is_covered(limits, counts, 0.025),
        )

    def _warn_of_revisions(self) -> None:
        if not self.plan.versions.has_versions:
            warnings.warn(REVISED, UserWarning, stacklevel=3)

    def __repr__(self) -> str:
        counts = self.quantiles.nunique()
        each = [f"{counts[one]:,} {one}{'s' * int(counts[one] > 1)}" for one in TASK[1::-1]]
        return f"Forecasts of {' from '.join(each)}"


def compared(scores: pd.DataFrame, by: list[str]) -> pd.DataFrame:
    """From `Forecasts.all_scores`."""
    for name in by:
        checks.one_of("each entry of by", name, TASK[:-1])
    ours = scores.loc[scores.model == OURS, [*TASK, "wis", "wis_log"]]
    each = scores.merge(ours, on=TASK, suffixes=("", "_ours")).groupby([*by, "model"], sort=False)
    means = each[[*SCORES, "wis_ours", "wis_log_ours"]].mean()
    for name in ("wis", "wis_log"):
        means[f"relative_{name}"] = means.pop(f"{name}_ours") / means[name].where(means[name] > 0)
    means.insert(0, "forecasts", each.size())
    return means.reset_index().sort_values(by, kind="stable", ignore_index=True)
