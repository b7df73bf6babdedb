"""A posterior as ArviZ holds it, with its data, its predictions and their log-likelihood."""

import warnings
from collections.abc import Callable
from typing import Any

import numpy as np
import pandas as pd

from epipipe import memory
from epipipe.arrays import Floats
from epipipe.errors import InputError
from epipipe.inference.problem import Problem, describe
from epipipe.inference.replay import CalibratedRuns
from epipipe.inference.runs import ProblemRuns, pieces
from epipipe.io.surveillance import STRATA

COPIES = 4  # of [draw, row], in numbers of 8 bytes: the predictions, their means, and as groups


def to_arviz(
    problem: Problem,
    draws: pd.DataFrame,
    every_run: Callable[[], CalibratedRuns] | None,
    threads: int,
) -> Any:
    """`every_run` gives a run for each draw. A posterior that has not converged has none."""
    try:
        import arviz
    except ImportError:
        raise InputError("to_arviz needs the package arviz; install it with pip") from None
    rows, shape = problem.data.rows.reset_index(drop=True), (draws.chain.nunique(), -1)
    by_row = {"observed_data": rows.value.to_numpy(float)}
    if every_run:
        needed = 8 * COPIES * len(draws) * len(rows)
        memory.require(
            needed, f"the predictions of {len(draws):,} draws", "use the posterior's draws"
        )
        found = _predictions(problem, draws, every_run(), threads)
        by_row |= {group: one.reshape(*shape, len(rows)) for group, one in found.items()}
    columns = draws.drop(columns=["chain", "draw"]).items()
    groups = {"posterior": {name: one.to_numpy().reshape(shape) for name, one in columns}}
    dims, coords = {}, {}
    for name, own in rows.groupby("observation", sort=False):
        dims[name], coords[f"{name}_row"] = [f"{name}_row"], _labels(problem, own)
        is_whole = problem.model.observations[name].family.support.is_whole
        for group, values in by_row.items():  # ArviZ tells counts by their type
            kind = np.int64 if is_whole and group != "log_likelihood" else float
            groups.setdefault(group, {})[name] = values[..., own.index].astype(kind, copy=False)
    if arviz.__version__.startswith("0."):
        return arviz.from_dict(**groups, dims=dims, coords=coords)
    return arviz.from_dict(groups, dims=dims, coords=coords)


def _predictions(
    problem: Problem, draws: pd.DataFrame, runs: CalibratedRuns, threads: int
) -> dict[str, Floats]:
    """[draw, row] of each group."""
    if not np.array_equal(runs.values, draws[list(problem.priors.names)]):
        warnings.warn(
            "The runs of this approximate posterior cannot be replayed by this version, so the "
            "posterior predictive is left out. Calibrate again to get it.",
            UserWarning,
            stacklevel=4,
        )
        return {}
    found = {"posterior_predictive": runs.fitted(threads).draws}
    # Leaving one out needs values that are independent given the parameters, and exact draws. A
    # filter's terms are noisy and conditional on the earlier values, and ABC has no terms.
    if problem.spec.is_deterministic and not problem.sampler.is_approximate:
        made, each = ProblemRuns(problem, seed=0), np.zeros((len(draws), len(problem.data.rows)))
        for own in pieces(len(draws), made.sets_at_once):
            _, arguments = made.observe(runs.values[own], runs.numbers[own], 0, threads)
            each[own] = made.observer.log_densities(made.values, arguments).T
        found["log_likelihood"] = each
    return found


def _labels(problem: Problem, rows: pd.DataFrame) -> Any:
    """Of one observation's rows: their times or dates, or words if it has several series."""
    data = problem.data
    if len(rows[STRATA].drop_duplicates()) > 1:
        return [describe(data, row) for row in rows.to_dict("records")]
    return (data.dates(rows.time) if data.start_date else rows.time).to_numpy()
