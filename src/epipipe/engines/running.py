"""Runs a Setup by its method, and makes the table."""

import warnings
from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd

from epipipe.engines.commuters import ChainBinomial
from epipipe.engines.ensemble import Ensemble
from epipipe.engines.lanes import Gillespie, Stepped
from epipipe.engines.step import require_few_events, step_warning, with_step
from epipipe.system.system import Setup


def run_in_pieces(setup: Setup, ensemble: Ensemble, most_runs: int) -> Iterator[pd.DataFrame]:
    """The table of `simulate` without observations, at most so many runs at a time."""
    setup.require_feasible(min(most_runs, ensemble.runs), ensemble.threads)
    require_few_events(setup := with_step(setup))
    engine = _engine(setup)
    for part in ensemble.parts(most_runs):
        shape = len(setup.columns), part.runs, setup.rows, *setup.shape
        out = np.zeros(shape, float if setup.method == "ode" else np.int64)
        engine.compiled.write_start(out)
        if setup.rows > 1 and setup.method == "ode":
            engine.solve(out)
            out[:, 1:] = out[:, :1]
        elif setup.rows > 1:
            town_steps = setup.step_at(setup.days) * setup.population.towns
            part.run(engine.run, out, steps_per_run=town_steps, side_by_side=engine.lanes)
        yield _table(setup, part, out)


def run_whole(setup: Setup, ensemble: Ensemble) -> pd.DataFrame:
    (table,) = run_in_pieces(setup, ensemble, ensemble.runs)
    return table


def warn_of_the_step(setup: Setup, ensemble: Ensemble) -> None:
    """For the caller of a public function. Runs that cannot be made are refused first."""
    setup.require_feasible(ensemble.runs, ensemble.threads)
    if warning := step_warning(setup, "dt"):
        warnings.warn(warning, UserWarning, stacklevel=3)


def _engine(setup: Setup) -> Any:
    """One is imported only when used, which spares most runs the import of SciPy's solvers."""
    if setup.method == "ode":
        from epipipe.engines.ode import MeanField

        return MeanField(setup)
    if setup.method == "exact":
        return Gillespie(setup)
    return ChainBinomial(setup) if setup.population.town_names else Stepped(setup)


def _table(setup: Setup, ensemble: Ensemble, out: Any) -> pd.DataFrame:
    def along(axis: int, values: Any) -> Any:
        shape = [-1 if one == axis else 1 for one in range(out.ndim - 1)]
        return np.broadcast_to(np.reshape(values, shape), out.shape[1:]).flatten()

    columns = {"run": along(0, np.array(ensemble.numbers)), "time": along(1, setup.times)}
    if "town" in setup.by:
        columns["town"] = along(2, np.arange(setup.population.towns))
    if "group" in setup.by:
        codes = along(3, np.arange(setup.population.groups, dtype=np.int16))
        columns["group"] = pd.Categorical.from_codes(codes, setup.population.group_names)
    columns |= {name: one.reshape(-1) for name, one in zip(setup.columns, out, strict=True)}
    table = pd.DataFrame(columns, copy=False)
    table.attrs = setup.method_and_step
    return table
