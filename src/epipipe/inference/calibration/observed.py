"""Turns the counts of runs into observations: their means, random draws and likelihood."""

from collections.abc import Iterator, Sequence

import numpy as np
import pandas as pd

from epipipe.arrays import Floats, Ints
from epipipe.errors import InputError
from epipipe.inference.calibration.phases import Phases
from epipipe.inference.calibration.tally import Tally
from epipipe.inference.problem import Problem, describe, units_of
from epipipe.kernels.densities import FAMILIES, log_densities
from epipipe.model.expressions import evaluate
from epipipe.model.model import OBSERVATIONS
from epipipe.system.observation import DRAW, bounds_of


class Observed:
    """For rows like those of a Surveillance. `columns` are tallied besides those that they need."""

    def __init__(self, problem: Problem, rows: pd.DataFrame, columns: Sequence[str] = ()) -> None:
        model, self.problem, self.rows = problem.model, problem, rows
        self.observation, names = pd.factorize(rows.observation)
        self.families = [model.observations[name].family for name in names]
        self.family = np.array([FAMILIES.index(one) for one in self.families])[self.observation]
        self.trees = [  # [observation][argument]
            [model.written_out(one.arguments[key]) for key in OBSERVATIONS[one.family]]
            for one in map(model.observations.get, names)
            if one
        ]
        self._used = [model.observed_names(name) for name in names]
        needed = set(columns).union(*self._used)
        needed |= set(model.living) if "N" in needed else set()
        self.value, self._time = rows.value.to_numpy(float, copy=True), rows.time.to_numpy(float)
        moments = np.round(np.array([self._time, rows.since]) - problem.data.start, 9)
        times, positions = np.unique(moments, return_inverse=True)
        self.at, self.since = positions.reshape(2, -1)
        self.unit, units = units_of(rows, problem.setup.population, problem.regions)
        tallied = [name for name in (*model.compartments, *model.transitions) if name in needed]
        self.tally = Tally(times, tallied or model.compartments[:1], units)
        first_place = units.reshape(len(units), -1).argmax(axis=1)[self.unit]
        self._group, self._town = np.divmod(first_place, units.shape[2])

    def of_each_observation(self) -> Iterator[tuple[int, Ints]]:
        """Its number and its rows."""
        for number in range(len(self.trees)):
            yield number, np.flatnonzero(self.observation == number)

    def constants(self, phases: Phases, number: int, rows: Ints) -> dict[str, Floats]:
        """t and the parameters as [set, row]. A row has the values that held just before it."""
        found = {"t": self._time[None, rows]}
        for name in sorted(self._used[number] & phases.values.keys()):
            values, phase = phases.values[name], np.zeros((1, 1), int)
            if values.shape[1] > 1:
                time = self.tally.times[self.at[rows]]
                phase = (phases.start[:, 1:, None] < time - 1e-9).sum(axis=1)
            if values.shape[2:] != (1, 1):
                self._require_one_value(name, values, rows)
            group, town = self._group[rows] % values.shape[2], self._town[rows] % values.shape[3]
            found[name] = values[np.arange(len(values))[:, None], phase, group, town]
        return found

    def _require_one_value(self, name: str, values: Floats, rows: Ints) -> None:
        everywhere = np.broadcast_to(values, (*values.shape[:2], *self.tally.units.shape[1:]))
        for unit, position in zip(*np.unique(self.unit[rows], return_index=True), strict=True):
            if (np.ptp(everywhere[..., self.tally.units[unit]], axis=-1) > 0).any():
                raise InputError(
                    f"{describe(self.problem.data, self.rows.iloc[rows[position]])} counts people "
                    f"who differ in {name}, which its observation uses. Give the data for each "
                    "group or town, or count the reports with a transition of their own."
                )

    def arguments(self, counts: Floats, phases: Phases) -> Floats:
        """[argument, set, row] of the rows' distributions, from counts of the tally."""
        model, out = self.problem.model, np.zeros((2, len(counts), len(self.rows)))
        for number, rows in self.of_each_observation():
            names, unit = self.constants(phases, number, rows), self.unit[rows]
            for column, name in enumerate(self.tally.columns):
                names[name] = counts[:, self.at[rows], column, unit]
                if name in model.transitions:
                    names[name] = names[name] - counts[:, self.since[rows], column, unit]
                names[name] = np.maximum(names[name], 0)  # an ODE solver may end just below it
            if "N" in self._used[number]:
                names["N"] = np.sum([names[name] for name in model.living], axis=0)
            for argument, tree in zip(out, self.trees[number], strict=False):
                argument[:, rows] = evaluate(tree, names)
        out[:, np.isnan(counts).any(axis=(1, 2, 3)) | ~phases.is_usable] = np.nan
        return out

    def log_densities(self, arguments: Floats) -> Floats:
        """[row, set]."""
        out = np.zeros(arguments.shape[:0:-1])
        log_densities(self.family, self.value, arguments.transpose(2, 0, 1).copy(), out)
        return out

    def means(self, arguments: Floats) -> Floats:
        first, second = arguments
        with np.errstate(all="ignore"):
            special = {
                "Binomial": np.rint(first) * second,
                "LogNormal": np.exp(first + second**2 / 2),
            }
        return np.select(
            [self.family == FAMILIES.index(one) for one in special], [*special.values()], first
        )

    def draws(self, arguments: Floats, generator: np.random.Generator) -> Floats:
        """[set, row]. It is NaN for a set that has an argument out of bounds."""
        out = np.full(arguments.shape[1:], np.nan)
        for number, rows in self.of_each_observation():
            family = self.families[number]
            own = arguments[: len(OBSERVATIONS[family]), :, rows]
            is_usable = np.ones(len(out), bool)
            for key, values in zip(OBSERVATIONS[family], own, strict=True):
                is_usable &= bounds_of(family, key).hold(values).all(axis=1)
            out[np.ix_(is_usable, rows)] = DRAW[family](generator, *own[:, is_usable])
        return out

    def distribution(self, arguments: Floats, row: int) -> str:
        """Of one row, with the values of one set's arguments[argument, row]."""
        family = self.families[self.observation[row]]
        pairs = zip(OBSERVATIONS[family], arguments[:, row], strict=False)
        return f"{family}({', '.join(f'{key}={value:.4g}' for key, value in pairs)})"
