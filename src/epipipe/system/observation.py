"""Turns the counts of runs into observations: their means, their random draws and their density."""

from collections.abc import Callable, Iterator, Sequence
from typing import TYPE_CHECKING

import numpy as np

from epipipe.arrays import Floats, Ints
from epipipe.errors import InputError
from epipipe.kernels.densities import FAMILIES, MOST_ARGUMENTS, log_densities
from epipipe.model.distributions import Distribution
from epipipe.model.expressions import evaluate
from epipipe.system.population import Strata
from epipipe.system.quantities import Counts, Quantities
from epipipe.system.system import System
from epipipe.system.timeline import Timeline

if TYPE_CHECKING:
    import pandas as pd


class Observer(Quantities):
    """The rows have a column `observation` too, which is missing where nothing is observed.

    `columns` are the names that will be asked for besides.
    """

    def __init__(
        self,
        system: System,
        rows: "pd.DataFrame",
        strata: Strata,
        describe: Callable[[int], str],
        columns: Sequence[str] = (),
    ) -> None:
        model = system.model
        self.observation, names = rows.observation.factorize()
        needed = set(columns).union(*map(model.observed_names, names))
        super().__init__(system, rows, strata, describe, needed)
        self.declared = [model.observations[name] for name in names]
        self.trees = [  # [observation][argument]
            [self.prepared(one.arguments[key]) for key in one.family.arguments]
            for one in self.declared
        ]
        self.names_of = [frozenset().union(*(tree.names for tree in own)) for own in self.trees]
        self.rows_of = [np.flatnonzero(self.observation == one) for one in range(len(names))]
        families = np.array([FAMILIES.index(one.name) for one in self.declared], np.int64)
        self.family = families[self.observation[self.observation >= 0]]

    def arguments(self, counts: Counts, timeline: Timeline) -> Floats:
        """[argument, run, row] of the rows' distributions. They are NaN for a run that failed."""
        out = np.zeros((MOST_ARGUMENTS, counts.values.shape[1], len(self.at)))
        for trees, names, rows in zip(self.trees, self.names_of, self.rows_of, strict=True):
            values = self.values(names, counts, timeline, rows)
            for argument, tree in zip(out, trees, strict=False):
                argument[:, rows] = evaluate(tree, values)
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

        They are NaN for a run that has an argument out of bounds, and 0 where nothing is observed.
        """
        out = np.zeros(arguments.shape[1:])
        out[:, self.observation >= 0] = np.nan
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
