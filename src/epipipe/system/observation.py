"""Turns the counts of runs into observations: their means, their random draws and their density."""

from collections.abc import Callable, Iterator, Sequence
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from epipipe.arrays import Floats, Ints
from epipipe.errors import InputError
from epipipe.kernels.densities import FAMILIES, MOST_ARGUMENTS, log_densities
from epipipe.model.distributions import Distribution
from epipipe.model.expressions import evaluate
from epipipe.system.mistakes import check_reporting
from epipipe.system.population import Strata
from epipipe.system.system import Recording, System
from epipipe.system.timeline import Timeline


class Counts(NamedTuple):
    """What an engine has counted."""

    values: Any  # [column, run, time, stratum]; whole numbers, except for the ODE
    failures: dict[int, InputError]  # why each parameter set that could not be run failed


class Observer:
    """For some rows, each with its `observation`, its `stratum` and the model's `time`.

    A row counts transitions from `start` to `end`, which are days since the initial state.
    `describe` names a row in a message, and `columns` are recorded besides those that are needed.
    """

    def __init__(
        self,
        system: System,
        rows: pd.DataFrame,
        strata: Strata,
        describe: Callable[[int], str],
        columns: Sequence[str] = (),
    ) -> None:
        model = self._model = system.model
        self.observation, names = pd.factorize(rows.observation)
        self.declared = [model.observations[name] for name in names]
        self.trees = [  # [observation][argument]
            [model.written_out(one.arguments[key]) for key in one.family.arguments]
            for one in self.declared
        ]
        self.rows_of = [np.flatnonzero(self.observation == one) for one in range(len(names))]
        self.family = np.array([FAMILIES.index(one.name) for one in self.declared])[
            self.observation
        ]
        self._used, self._describe = [model.observed_names(name) for name in names], describe
        needed = set(columns).union(*self._used)
        needed |= set(model.living) if "N" in needed else set()
        recorded = [name for name in (*model.compartments, *model.transitions) if name in needed]
        times, positions = np.unique([rows.end, rows.start], return_inverse=True)
        self.recording = Recording(times, recorded or model.compartments[:1], strata)
        self.at, self.since = positions.reshape(2, -1)
        self.stratum, self._time = rows.stratum.to_numpy(copy=True), rows.time.to_numpy(float)
        self._are_single_intervals = bool((self.since == np.maximum(self.at - 1, 0)).all())
        self._members = strata.members(strata.part.ravel())
        self._first_place = self._members[np.unique(self._members[:, 0], return_index=True)[1], 1]

    def counted(self, counts: Counts, name: str, rows: Any) -> Any:
        """[run, row] of a compartment or a transition."""
        values = counts.values[self.recording.columns.index(name)]
        at, stratum = self.at[rows], self.stratum[rows]
        if name not in self._model.transitions or self._are_single_intervals:
            return values[:, at, stratum]
        totals = values.cumsum(axis=1)
        return totals[:, at, stratum] - totals[:, self.since[rows], stratum]

    def constants(self, timeline: Timeline, observation: int) -> dict[str, Floats]:
        """t and the parameters as [set, row]. A row has the values that held just before it."""
        rows = self.rows_of[observation]
        found = {"t": self._time[None, rows]}
        for name in sorted(self._used[observation] & timeline.values.keys()):
            values, phase = timeline.values[name], np.zeros((1, 1), int)
            place = np.zeros(1, int)
            if values.shape[1] > 1:
                before = np.maximum(self.recording.times[self.at[rows]] - 1e-9, 1e-300)
                phase = (timeline.start[:, 1:, None] < before).sum(axis=1)
            if values.shape[2:] != (1, 1):
                values = np.broadcast_to(
                    values, values.shape[:2] + self.recording.strata.part.shape
                )
                place = self._first_place[self.stratum[rows]]
            values = values.reshape(*values.shape[:2], -1)
            if values.shape[2] > 1:
                self._require_one_value(name, values, rows)
            found[name] = values[np.arange(len(values))[:, None], phase, place]
        return found

    def _require_one_value(self, name: str, values: Floats, rows: Ints) -> None:
        stratum, place = self._members.T
        differs = np.abs(values[..., place] - values[..., self._first_place[stratum]]) > 0
        if (is_mixed := np.isin(self.stratum[rows], stratum[differs.any(axis=(0, 1))])).any():
            raise InputError(
                f"{self._describe(rows[is_mixed.argmax()])} counts people who differ in {name}, "
                "then or on another day, and its observation uses that. Tell their groups or towns "
                "apart, in the data or with by, or count the reports with a transition of "
                "their own."
            )

    def arguments(self, counts: Counts, timeline: Timeline) -> Floats:
        """[argument, run, row] of the rows' distributions. They are NaN for a run that failed."""
        out = np.zeros((MOST_ARGUMENTS, counts.values.shape[1], len(self.at)))
        for observation, rows in enumerate(self.rows_of):
            names, used = self.constants(timeline, observation), self._used[observation]
            for name in used.intersection(self.recording.columns):
                names[name] = self.counted(counts, name, rows)
            if "N" in used:
                living = (self.counted(counts, name, rows) for name in self._model.living)
                names["N"] = sum(living, np.zeros(len(rows)))
            for argument, tree in zip(out, self.trees[observation], strict=False):
                argument[:, rows] = evaluate(tree, names)
        out[:, list(counts.failures)] = np.nan
        return out

    def _each(self, arguments: Floats) -> Iterator[tuple[Distribution, Ints, Floats]]:
        """Of each observation: its family, its rows and their own arguments."""
        for declared, rows in zip(self.declared, self.rows_of, strict=True):
            yield declared.family, rows, arguments[: len(declared.arguments), :, rows]

    def log_densities(self, values: Floats, arguments: Floats) -> Floats:
        """[row, run] of these observed values."""
        out = np.zeros(arguments.shape[:0:-1])
        log_densities(self.family, values, arguments.transpose(2, 0, 1).copy(), out)
        return out

    def means(self, arguments: Floats) -> Floats:
        """[run, row]."""
        out = np.zeros(arguments.shape[1:])
        with np.errstate(all="ignore"):
            for family, rows, own in self._each(arguments):
                out[:, rows] = family.mean(*own)
        return out

    def draws(self, arguments: Floats, generators: Sequence[np.random.Generator]) -> Floats:
        """[run, row], with a generator for each run or one for all.

        They are NaN for a run that has an argument out of bounds.
        """
        out = np.full(arguments.shape[1:], np.nan)
        for family, rows, own in self._each(arguments):
            assert family.draw, "only such a family can be an observation"
            pairs = zip(family.arguments.values(), own, strict=True)
            runs = np.flatnonzero(np.all([bounds.hold(one) for bounds, one in pairs], axis=(0, 2)))
            if len(generators) == 1:
                out[np.ix_(runs, rows)] = family.draw(generators[0], *own[:, runs])
            elif len(runs):
                out[np.ix_(runs, rows)] = [
                    family.draw(generators[at], *own[:, at]) for at in runs.tolist()
                ]
        return out

    def require_bounds(self, arguments: Floats) -> None:
        for declared, (family, rows, own) in zip(self.declared, self._each(arguments), strict=True):
            for (key, bounds), values in zip(family.arguments.items(), own, strict=True):
                if not (holds := bounds.hold(values)).all():
                    run, at = np.unravel_index(holds.argmin(), holds.shape)
                    raise InputError(
                        f"in the observation {self._describe(rows[at])}, {key} = "
                        f"{declared.arguments[key]} is {values[run, at]:g}; it must be "
                        f"{bounds.in_words}"
                    )

    def distribution(self, arguments: Floats, row: int) -> str:
        """Of one row, with the values of one run's arguments[argument, row]."""
        declared = self.declared[self.observation[row]]
        pairs = zip(declared.family.arguments, arguments[:, row], strict=False)
        return f"{declared.name}({', '.join(f'{key}={value:.4g}' for key, value in pairs)})"


def observer_of_table(system: System) -> Observer:
    """For each observation in turn, at each row of a run's table."""
    names, times, strata = list(system.model.observations), system.times, system.recording.strata
    if not names:
        raise InputError("the model has no observations to draw; add that section to it")
    observation, row, stratum = np.indices((len(names), len(times), strata.size)).reshape(3, -1)
    since, time = times[np.maximum(row - 1, 0)], times[row]
    columns = {"observation": pd.Categorical.from_codes(observation, names), "stratum": stratum}
    rows = pd.DataFrame(columns | {"since": since, "time": time, "start": since, "end": time})
    check_reporting(system, rows, "day {:g}".format)

    def describe(at: int) -> str:
        return f"{names[observation[at]]} at t = {time[at]:g}"

    return Observer(system, rows, strata, describe, system.columns)
