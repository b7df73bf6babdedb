"""What the runs of a declared model come to: each output's peak, its day and its total."""

from collections.abc import Iterator, Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd

from epipipe.statistics.ensembles import arrival_days
from epipipe.system.system import Setup

MEASURES = ("peak", "peak_day", "total", "arrival_day")


class OutputRecorder:
    """As `OutcomeRecorder`, for the table of `simulate`."""

    def __init__(self, setup: Setup, outputs: Sequence[str], infected_above: int) -> None:
        self._setup, self._outputs, self._infected_above = setup, outputs, infected_above
        self._sums = np.zeros((len(setup.columns), setup.rows, *setup.shape))
        self._curves: list[pd.DataFrame] = []
        self._outcomes: list[pd.DataFrame] = []
        self._runs = 0

    def add(self, runs: pd.DataFrame) -> None:
        setup, shape = self._setup, (-1, *self._sums.shape[1:])
        counts = {name: runs[name].to_numpy().reshape(shape) for name in setup.columns}
        numbers = runs["run"].to_numpy().reshape(shape)[:, 0, 0, 0]
        for sums, values in zip(self._sums, counts.values(), strict=True):
            sums += values.sum(axis=0)
        self._runs += len(numbers)

        # Each is [run, day, part], where the parts are everybody, the groups or the towns.
        by_group = {name: values.sum(axis=2) for name, values in counts.items()}
        everybody = {name: values.sum(axis=2, keepdims=True) for name, values in by_group.items()}
        parts = [self._measured(everybody, numbers)]
        if "group" in setup.by:
            parts.append(self._measured(by_group, numbers, "group"))
        if "town" in setup.by:
            by_town = {name: values.sum(axis=3) for name, values in counts.items()}
            parts.append(self._measured(by_town, numbers, "town"))
        self._outcomes.append(pd.concat(parts).sort_values("run", kind="stable"))
        curves = {"run": numbers.repeat(setup.rows), "time": np.tile(setup.times, len(numbers))}
        self._curves.append(pd.DataFrame(curves | {k: v.ravel() for k, v in everybody.items()}))

    def forget_runs(self) -> None:
        self._curves, self._outcomes = [], []

    def curves(self) -> pd.DataFrame:
        """Every compartment and transition, summed over towns and groups, for each run and day."""
        return pd.concat(self._curves)

    def outcomes(self) -> pd.DataFrame:
        """For each run and output: for everybody, and then for each group and each town."""
        return pd.concat(self._outcomes)

    def sums(self) -> pd.DataFrame:
        """Over the runs, for each day, and each town and group that are told apart."""
        return self._by_day(self._sums)

    def means(self) -> pd.DataFrame:
        return self._by_day(self._sums / self._runs)

    def _by_day(self, values: Any) -> pd.DataFrame:
        setup = self._setup
        day, town, group = np.indices(values.shape[1:]).reshape(3, -1)
        keys = {"time": setup.times[day]} | ({"town": town} if "town" in setup.by else {})
        if "group" in setup.by:
            keys["group"] = pd.array(setup.population.group_names, "str").take(group)
        columns = dict(zip(setup.columns, values.reshape(len(values), -1), strict=True))
        return pd.DataFrame(keys | columns, copy=False)

    def _measured(self, counts: Mapping[str, Any], runs: Any, by: str = "") -> pd.DataFrame:
        """A row for each run, output and part."""
        setup = self._setup
        found = np.stack([np.array([*self._measures(counts, one)]) for one in self._outputs], 2)
        run, output, part = np.indices(found.shape[1:]).reshape(3, -1)
        people = sum(counts[name][0, 0] for name in setup.model.compartments)
        nowhere = np.full(len(part), -1)
        groups = pd.array(setup.population.group_names, "str")
        table = pd.DataFrame(
            {
                "run": runs[run],
                "output": pd.array(self._outputs, "str").take(output),
                "group": groups.take(part if by == "group" else nowhere, allow_fill=True),
                "town": np.where(by == "town", part, np.nan),
                "people": np.asarray(people, float)[part],
            }
        )
        return table.assign(**dict(zip(MEASURES, found.reshape(len(found), -1), strict=True)))

    def _measures(self, counts: Mapping[str, Any], name: str) -> Iterator[Any]:
        """Each is [run, part]. NaN is never."""
        values = counts[name]
        yield (peak := values.max(axis=1))
        yield np.where(peak > 0, values.argmax(axis=1), np.nan)
        is_transition = name in self._setup.model.transitions
        yield values.sum(axis=1) if is_transition else self._entered(counts, name)
        yield arrival_days(values > self._infected_above)

    def _entered(self, counts: Mapping[str, Any], name: str) -> Any:
        """Those who began in a compartment, and all entries since."""
        values, arrows = counts[name], self._setup.model.transitions.items()
        none = np.zeros_like(values)
        entries = sum((counts[key] for key, one in arrows if one.target == name), none)[:, 1:]
        if any(one.move and one.move.target == name for one in self._setup.changes):
            # A move is in no column, and shows as growth that the transitions do not explain.
            exits = sum((counts[key] for key, one in arrows if one.source == name), none)[:, 1:]
            entries = np.maximum(entries, np.diff(values, axis=1) + exits)
        return values[:, 0] + entries.sum(axis=1)
