"""`plot_simulation` and `plot_posterior`, which draw for Python what the commands draw.

A posterior is simulated to be drawn, so this alone of the folder reaches the kernels.
"""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.figure import Figure
from pandas.api.types import is_numeric_dtype

from epipipe.checks import AtLeastOne, NonNegative, validated
from epipipe.errors import InputError
from epipipe.inference.posterior import Posterior
from epipipe.inference.posterior_tables import posterior_tables
from epipipe.io.surveillance import STRATA
from epipipe.model.expressions import suggestion
from epipipe.plotting.calibration import APPROXIMATE, plot_bands
from epipipe.plotting.simulation import COUNTS, plot_columns
from epipipe.plotting.style import house_style


def plot_simulation(table: pd.DataFrame, columns: Sequence[str] | None = None) -> Figure:
    """A panel for each column of a table, with the median and the middle 95 % of its runs.

    Counts are summed over the table's towns and groups. Outputs and processes have a line for each,
    and so has any column that `table.attrs["kinds"]` does not know.

    Args:
        table: of `simulate`, `Posterior.forecast` or `Posterior.states`.
        columns: those to draw; by default all.
    """
    if not isinstance(table, pd.DataFrame) or not {"run", "time"} <= {*table} or table.empty:
        raise InputError(
            "table must be a result of simulate, or of a posterior's forecast or states, with some "
            "rows and the columns run and time"
        )
    names, kinds = _chosen(table, columns), table.attrs.get("kinds", {})
    labels = [name for name in STRATA if name in table]
    order, shape = _as_a_grid(table, labels)
    strata, times = (
        table[labels].iloc[order[: shape[2]]],
        table.iloc[order[:: shape[2]][: shape[1]]],
    )
    # A forecast has the strata of the data, which may overlap, as a country and its towns do.
    keys = [name for name in labels if name != "region" or "town" not in labels]
    can_sum = "region" not in keys and (strata[keys].astype(str) != "").all(axis=None)
    curves = {}
    for name in names:
        values = table[name].to_numpy(float, na_value=np.nan)[order].reshape(shape)
        curves[name] = values.sum(axis=2) if can_sum and kinds.get(name) in COUNTS else values
    events = [name for name in table if kinds.get(name) == "transition"]
    has_events = table.loc[table.time == times.time.iloc[0], events].any(axis=None)
    with house_style():
        return plot_columns(
            kinds,
            times.time.to_numpy(float),
            curves,
            runs=shape[0],
            strata=[_name_of(one) for _, one in strata.iterrows()],
            dates=pd.to_datetime(times.date) if "date" in table else None,
            is_from_the_start=not has_events if events else times.time.iloc[0] == 0,
        )


def _chosen(table: pd.DataFrame, columns: Sequence[str] | None) -> list[str]:
    labels = ("run", "time", "date", *STRATA)
    known = [name for name in table if name not in labels and is_numeric_dtype(table[name])]
    names = known if columns is None else [columns] if isinstance(columns, str) else list(columns)
    for name in names:
        if name not in known:
            raise InputError(f"the table has no {name!r} to draw; {suggestion(str(name), known)}")
    if not names:
        raise InputError(
            "there is no column to draw; keep a compartment, a transition or an output"
        )
    return names


def _as_a_grid(table: pd.DataFrame, labels: list[str]) -> tuple[Any, tuple[int, int, int]]:
    """The order of the rows in which a column is [run, time, stratum], and that shape."""
    run, time = (pd.factorize(table[name], sort=True)[0] for name in ("run", "time"))
    stratum = np.zeros_like(run)
    if labels:
        stratum = table.groupby(labels, sort=False, observed=True, dropna=False).ngroup().to_numpy()
    shape = run.max() + 1, time.max() + 1, stratum.max() + 1
    place = (run * shape[1] + time) * shape[2] + stratum
    order = place.argsort(kind="stable")
    if len(table) != np.prod(shape) or (place[order] != np.arange(len(table))).any():
        raise InputError(
            "the table must have one row for each run, time, town and group; keep those columns, "
            "choose rows only by them, and draw the tables of two simulations one at a time"
        )
    return order, shape


def _name_of(stratum: pd.Series) -> str:
    """`simulate` numbers its towns."""
    words = (
        f"{title} {one}" if str(one).isdigit() else str(one)
        for title, one in stratum.dropna().items()
    )
    return ", ".join(filter(None, words)) or "all"


def plot_posterior(
    posterior: Posterior,
    days: float = 0,
    *,
    what_if: Mapping[str, Sequence[Mapping[str, Any]]] | None = None,
    threads: int = 1,
) -> Figure:
    """The data with the fitted model's bands, and below them the model's outputs.

    Args:
        posterior: one that has converged.
        days: how far to forecast beyond the last observation.
        what_if: further forecasts by name, each with a schedule as in `Posterior.forecast`.
    """
    if not isinstance(posterior, Posterior):
        raise InputError(
            "posterior must be a result of calibrate or load_posterior; got "
            f"{type(posterior).__name__}"
        )
    days, threads = validated("days", days, NonNegative), validated("threads", threads, AtLeastOne)
    if what_if is not None and not (
        isinstance(what_if, Mapping) and all(isinstance(name, str) and name for name in what_if)
    ):
        raise InputError(
            'what_if must give each schedule a name, as in {"closure": [{"day": 30, "beta": 0.1}]}'
        )
    if what_if and not days:
        raise InputError("what_if changes a forecast, so it needs days")
    tables = posterior_tables(posterior, days, what_if, threads=threads)
    with house_style():
        note = APPROXIMATE * posterior.approximate
        return plot_bands(tables.fit, tables.forecast, tables.outputs, note)
