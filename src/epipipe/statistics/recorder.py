"""What runs come to: the peak of each output, its day, its total and the day of its arrival."""

from collections.abc import Iterable, Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd

from epipipe.arrays import Floats
from epipipe.statistics.ensembles import arrival_days
from epipipe.system.system import System

MEASURES = ("peak", "peak_day", "total", "attack_rate", "arrival_day", "at_end")
PREVALENCE, TOWNS_REACHED = "infected", "towns_reached"  # the outputs that the exam asks for


class Recorder:
    """Takes the table of `simulate` in pieces of whole runs, and keeps far less.

    `outputs` are columns of the table. Without them, it records what the exam asks of SEIIaR: the
    prevalence and the attack rate in each town, and the towns that have been reached.
    `not_summed` lists those that are no sums over people, under each of "group", "town" and "" for
    everybody that has a value of them.
    """

    def __init__(
        self,
        system: System,
        outputs: Sequence[str] = (),
        infected_above: int = 0,
        not_summed: Mapping[str, Sequence[str]] | None = None,
    ) -> None:
        self._system, self._outputs, self._infected_above = system, outputs, infected_above
        self._columns = list(dict.fromkeys([*system.columns, *outputs]))
        self._not_summed = not_summed or {}
        self._summed = set(self._columns).difference(*self._not_summed.values())
        self._sums = np.zeros((len(self._columns), system.rows, *system.shape))
        self._curves: list[pd.DataFrame] = []
        self._outcomes: list[pd.DataFrame] = []
        self._runs = 0

    def add(self, runs: pd.DataFrame, tables: Any = None) -> None:
        """`tables` has the same runs under each `by` that an output needs which is not summed."""
        system, shape = self._system, (-1, *self._sums.shape[1:])
        counts = {name: runs[name].to_numpy().reshape(shape) for name in self._columns}
        numbers = runs["run"].to_numpy().reshape(shape)[:, 0, 0, 0]
        for sums, values in zip(self._sums, counts.values(), strict=True):
            sums += values.sum(axis=0)
        self._runs += len(numbers)
        # Each is [run, day, part], where the parts are the groups, the towns or everybody.
        counts = {name: values for name, values in counts.items() if name in self._summed}
        by = {
            "group": {name: _added_up(values, 2) for name, values in counts.items()},
            "town": {name: _added_up(values, 3) for name, values in counts.items()},
        }
        everybody = {name: one.sum(axis=2, keepdims=True) for name, one in by["group"].items()}
        for part, names in self._not_summed.items():
            for name in names:
                values = tables[(part,) if part else ()][name].to_numpy()
                by.get(part, everybody)[name] = values.reshape(len(numbers), system.rows, -1)
        curves = {"run": numbers.repeat(system.rows), "time": np.tile(system.times, len(numbers))}
        curves |= {name: values.ravel() for name, values in everybody.items()}
        if self._outputs:
            parts = [self._measured(everybody, numbers)]
            parts += [self._measured(by[one], numbers, one) for one in by if one in system.by]
            self._outcomes.append(pd.concat(parts).sort_values("run", kind="stable"))
        else:
            found = measures(by["town"], PREVALENCE, self._infected_above)
            arrival, (run, town) = found["arrival_day"], np.indices(found["peak"].shape)
            curves[TOWNS_REACHED] = (arrival[:, None] <= system.times[:, None]).sum(axis=2).ravel()
            columns = {"run": numbers[run], "town": town} | found
            self._outcomes.append(pd.DataFrame({key: one.ravel() for key, one in columns.items()}))
        self._curves.append(pd.DataFrame(curves))

    def forget_runs(self) -> None:
        """Once their curves and outcomes are stored. They still count in the sums and means."""
        self._curves, self._outcomes = [], []

    def curves(self) -> pd.DataFrame:
        """Every compartment, transition and output of everybody, for each run and day."""
        return pd.concat(self._curves, ignore_index=True)

    def outcomes(self) -> pd.DataFrame:
        """For each run and output: for everybody, and then for each group and each town."""
        return pd.concat(self._outcomes, ignore_index=True)

    def sums(self) -> pd.DataFrame:
        """Over the runs, for each day, and each town and group that are told apart."""
        return self._by_day(self._sums)

    def means(self) -> pd.DataFrame:
        return self._by_day(self._sums / self._runs)

    def _by_day(self, values: Any) -> pd.DataFrame:
        system = self._system
        day, town, group = np.indices(values.shape[1:]).reshape(3, -1)
        keys = {"time": system.times[day]} | ({"town": town} if "town" in system.by else {})
        if "group" in system.by:
            keys["group"] = pd.array(system.population.group_names, "str").take(group)
        columns = dict(zip(self._columns, values.reshape(len(values), -1), strict=True))
        return pd.DataFrame(keys | columns, copy=False)

    def _measured(self, counts: Mapping[str, Any], runs: Any, by: str = "") -> pd.DataFrame:
        """A row for each run, output and part."""
        system, outputs = self._system, [name for name in self._outputs if name in counts]
        each = [
            measures(counts, name, self._infected_above, self._total(counts, name))
            for name in outputs
        ]
        found = {name: np.stack([one[name] for one in each], axis=1) for name in each[0]}
        run, output, part = np.indices(found["peak"].shape).reshape(3, -1)
        people = sum(counts[name][0, 0] for name in system.model.compartments)
        groups, nowhere = pd.array(system.population.group_names, "str"), np.full(len(part), -1)
        keys = {
            "run": runs[run],
            "output": pd.array(outputs, "str").take(output),
            "group": groups.take(part if by == "group" else nowhere, allow_fill=True),
            "town": np.where(by == "town", part, np.nan),
            "people": np.asarray(people, float)[part],
        }
        return pd.DataFrame(keys | {name: one.ravel() for name, one in found.items()})

    def _total(self, counts: Mapping[str, Any], name: str) -> Any:
        """A count of events, or those who began in a compartment and all entries since."""
        values, arrows = counts[name], (model := self._system.model).transitions
        if model.counts_events(name):
            return values[:, 1:].sum(axis=1)
        if name not in model.compartments:  # a level such as Rt has no total
            return np.full(values[:, 0].shape, np.nan)
        none = np.zeros_like(values)
        entries = sum((counts[key] for key, one in arrows.items() if one.target == name), none)[
            :, 1:
        ]
        if any(one.move and one.move.target == name for one in self._system.changes):
            # A move is in no column, and shows as growth that the transitions do not explain.
            exits = sum((counts[key] for key, one in arrows.items() if one.source == name), none)
            entries = np.maximum(entries, np.diff(values, axis=1) + exits[:, 1:])
        return values[:, 0] + entries.sum(axis=1)


def _added_up(values: Any, axis: int) -> Any:
    return values.squeeze(axis) if values.shape[axis] == 1 else values.sum(axis=axis)


def measures(
    counts: Mapping[str, Any], output: str, above: int, total: Any = None
) -> dict[str, Floats]:
    """From [run, day, part] to [run, part]. NaN is never, or nobody.

    Without a total, the output is SEIIaR's prevalence, which has an attack rate in its place.
    """
    values = counts["I"] + counts["Ia"] if total is None else counts[output]
    found = {"peak": (peak := np.fmax.reduce(values, axis=1))}  # a ratio is NaN on some days
    is_never = np.isnan(peak) | ((peak == 0) & (np.fmin.reduce(values, axis=1) == 0))
    found["peak_day"] = np.where(is_never, np.nan, (values == peak[:, None]).argmax(axis=1))
    if total is None:
        residents = np.sum([counts[name][:, 0] for name in ("S", "E", "I", "Ia", "R")], axis=0)
        infected = counts["S"][:, 0] + counts["E"][:, 0] - counts["S"][:, -1]  # but not the immune
        found["attack_rate"] = infected / np.where(residents > 0, residents, np.nan)
    else:
        found["total"] = total
    found["arrival_day"] = arrival_days(values > above)
    found |= {} if total is None else {"at_end": values[:, -1]}
    return {name: one.astype(float) for name, one in found.items()}


def overall(curves: Iterable[pd.DataFrame], infected: Sequence[str]) -> dict[str, Floats]:
    """The outcomes for everybody, each as [run, 1], from pieces of the runs' curves."""
    pieces = []
    for piece in curves:
        shape = piece.run.nunique(), -1, 1
        counts = {name: piece[name].to_numpy(float).reshape(shape) for name in piece}
        together = np.sum([counts[name] for name in infected], axis=0)
        found = {"infected_at_peak": together.max(axis=1)}
        if TOWNS_REACHED in counts:
            found = measures(counts, PREVALENCE, 0) | {TOWNS_REACHED: counts[TOWNS_REACHED][:, -1]}
            del found["arrival_day"]
        found["infected_at_end"] = together[:, -1]
        pieces.append({name: one.copy() for name, one in found.items()})  # a view keeps all days
    return {name: np.concatenate([piece[name] for piece in pieces]) for name in pieces[0]}
