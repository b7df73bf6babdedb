"""Draws a model's observations for each row of a simulated table."""

from collections.abc import Callable, Mapping
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from epipipe.arrays import Bools, Floats
from epipipe.errors import InputError
from epipipe.model.expressions import evaluate
from epipipe.system.mistakes import check_reporting
from epipipe.system.system import Setup

LARGEST = 1e15  # NumPy's samplers refuse a mean that is much larger


def _negative_binomial(rng: np.random.Generator, mean: Floats, size: Floats) -> Any:
    return rng.poisson(np.minimum(rng.gamma(size, mean / size), LARGEST))


DRAW: dict[str, Callable[..., Any]] = {
    "Poisson": lambda rng, mean: rng.poisson(mean),
    "NegativeBinomial": _negative_binomial,
    "Binomial": lambda rng, n, p: rng.binomial(np.rint(n).astype(np.int64), p),
    "Normal": lambda rng, mean, sd: rng.normal(mean, sd),
    "LogNormal": lambda rng, meanlog, sdlog: rng.lognormal(meanlog, sdlog),
}


class Bounds(NamedTuple):
    low: float
    high: float
    in_words: str

    def hold(self, values: Floats) -> Bools:
        return (values >= self.low) & (values <= self.high)


AT_LEAST_0 = Bounds(0, LARGEST, "from 0 to 10¹⁵")
BOUNDS = {
    "size": Bounds(np.finfo(float).tiny, LARGEST, "above 0, and at most 10¹⁵"),
    "p": Bounds(0, 1, "from 0 to 1"),
    "meanlog": Bounds(-np.inf, LARGEST, "a number"),  # the logarithm of 0 gives the observation 0
    "Normal mean": Bounds(-LARGEST, LARGEST, "a finite number"),
}


def bounds_of(family: str, argument: str) -> Bounds:
    return BOUNDS.get(f"{family} {argument}", BOUNDS.get(argument, AT_LEAST_0))


class Observer:
    def __init__(self, setup: Setup, seed: int) -> None:
        model = setup.model
        if not model.observations:
            raise InputError("the model has no observations to draw; add that section to it")
        intervals = pd.DataFrame({"since": setup.times[:-1], "time": setup.times[1:]})
        rows = intervals.merge(pd.Series(list(model.observations), name="observation"), "cross")
        for position, one in enumerate(setup.changes):
            where = f"schedule[{position}]"
            check_reporting(model, where, one.values, one.day, rows, "day {:g}".format)
        self._setup, self._seed = setup, seed
        self._trees = {
            name: {key: model.written_out(tree) for key, tree in one.arguments.items()}
            for name, one in model.observations.items()
        }
        used = {
            name for trees in self._trees.values() for one in trees.values() for name in one.names
        }
        self._parameters = {name: self._by_row(name) for name in used & model.parameters.keys()}

    def _by_row(self, parameter: str) -> Floats:
        """[row, town, group]. A row has the value that held just before its time."""
        setup = self._setup
        values = np.array(np.broadcast_arrays(*(one.values[parameter].T for one in setup.phases)))
        for axis, name in enumerate(("town", "group"), start=1):
            if name not in setup.by and np.ptp(values, axis=axis).any():
                raise InputError(
                    f"an observation uses {parameter}, which differs between the {name}s, so by "
                    f"must keep {name}"
                )
        starts = [phase.start for phase in setup.phases]
        phase = np.maximum(np.searchsorted(starts, setup.times) - 1, 0)
        return np.asarray(values[phase, : setup.shape[0], : setup.shape[1]])

    def added_to(self, table: pd.DataFrame) -> pd.DataFrame:
        setup = self._setup
        shape = (int(table.run.nunique()), setup.rows, *setup.shape)
        names = {name: table[name].to_numpy().reshape(shape) for name in setup.columns}
        names["N"] = sum((names[name] for name in setup.model.living), np.zeros(shape))
        names |= self._parameters | {"t": setup.times[:, None, None]}
        # Streams of their own, so that observing changes no run.
        generators = [np.random.default_rng([self._seed, run]) for run in table.run.unique()]
        columns = {}
        for name, trees in self._trees.items():
            arguments = {
                key: np.broadcast_to(evaluate(one, names), shape) for key, one in trees.items()
            }
            self._check(name, arguments, table)
            draw = DRAW[setup.model.observations[name].family]
            of_runs = ({key: one[run] for key, one in arguments.items()} for run in range(shape[0]))
            columns[name] = np.ravel(
                [draw(rng, **own) for rng, own in zip(generators, of_runs, strict=True)]
            )
        return table.assign(**columns)

    def _check(self, name: str, arguments: Mapping[str, Floats], table: pd.DataFrame) -> None:
        observation = self._setup.model.observations[name]
        for key, values in arguments.items():
            bounds = bounds_of(observation.family, key)
            for row in np.flatnonzero(~bounds.hold(values)):
                raise InputError(
                    f"in the observation {name}, {key} = {observation.arguments[key]} is "
                    f"{values.flat[row]:g} at t = {table.time[row]:g}; it must be {bounds.in_words}"
                )
