"""From a posterior to the tables that are written and drawn: its fit, forecast and scores."""

import warnings
from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from epipipe.inference.forecast import check_what_if, continued_over, fitted_grid, grid
from epipipe.inference.posterior import Posterior
from epipipe.inference.predictions import LIMITS, Predicted, bands, hubverse_table, quantiles, score
from epipipe.inference.priors import Priors
from epipipe.inference.replay import USUAL_RUNS
from epipipe.io.surveillance import SERIES, STRATA

# Each parameter's prior and posterior density, on one grid.

BINS = 60


def densities(draws: pd.DataFrame, names: Sequence[str], priors: Priors) -> pd.DataFrame:
    """The columns parameter, low, high (of a bin), prior and posterior. A definition has no prior.

    The grid reaches beyond the posterior by its own width, as far as the prior does.
    """
    reach = dict(zip(priors.names, priors.quantile([[0.002], [0.998]]).T, strict=True))
    tables = []
    for name in names:
        values = draws[name].to_numpy(dtype=float)
        values = values[np.isfinite(values)]
        low, high = np.quantile(values, [0.002, 0.998]) if len(values) else (0, 0)
        if np.isclose(low, high, rtol=1e-12, atol=0):  # it is the same in all draws
            continue
        least, most = reach.get(name, (low, high))
        ends = np.clip(least, 2 * low - high, low), np.clip(most, high, 2 * high - low)
        edges = np.linspace(*ends, (BINS if name in reach else BINS // 2) + 1)
        table: dict[str, object] = {"parameter": name, "low": edges[:-1], "high": edges[1:]}
        middles = (edges[:-1] + edges[1:]) / 2
        table["prior"] = priors.density(name, middles) if name in reach else np.nan
        table["posterior"] = np.histogram(values, edges)[0] / len(values) / np.diff(edges)
        tables.append(pd.DataFrame(table))
    return pd.concat(tables, ignore_index=True)


VALUES_OF_OUTPUTS, FEWEST_RUNS = 20_000_000, 200  # with many towns, fewer runs are held

Schedule = Sequence[Mapping[str, Any]]


class PosteriorTables(NamedTuple):
    fit: pd.DataFrame  # see `bands`
    densities: pd.DataFrame
    forecast: pd.DataFrame | None = (
        None  # as `fit`, after what_if, which is empty for the plain one
    )
    hubverse: pd.DataFrame | None = None  # of the plain forecast
    scores: pd.DataFrame | None = None
    outputs: pd.DataFrame | None = None  # see `output_bands`


def posterior_tables(
    posterior: Posterior,
    days: float = 0,
    what_if: Mapping[str, Schedule] | None = None,
    withheld: pd.DataFrame | None = None,
    threads: int = 1,
) -> PosteriorTables:
    """Of a posterior that has converged. The forecast covers `days`, and all withheld rows."""
    problem, data = posterior.problem, posterior.problem.data
    tables = PosteriorTables(
        bands(posterior.runs.fitted(threads), data),
        densities(posterior.draws, [*posterior.summary.parameter], problem.priors),
    )
    if not days and withheld is None:
        return tables._replace(outputs=output_bands(posterior, 0, {}, problem.step, threads))
    rows = continued_over(problem, days, withheld)
    schedules = what_if or {}
    for schedule in schedules.values():
        check_what_if(problem, schedule, rows)
    step = posterior.step_until(rows.time.max(), (), *schedules.values())
    runs = posterior.runs if step == problem.step else posterior.runs_with(step, threads=threads)
    plain = runs.predicted(rows, (), threads)
    forecasts = {"": plain if withheld is None else _with_values(plain, withheld)}
    if withheld is not None:
        scored = forecasts[""]
        if scored.rows.value.count() < len(withheld):  # they are not at the regular intervals
            scored = runs.predicted(withheld, (), threads)
            forecasts[""] = _continued(scored, plain)
        tables = tables._replace(scores=score(scored, data))
    forecasts |= {name: runs.predicted(rows, one, threads) for name, one in schedules.items()}
    forecast = pd.concat({name: bands(one, data) for name, one in forecasts.items()})
    return tables._replace(
        forecast=forecast.droplevel(1).reset_index(names="what_if"),
        hubverse=hubverse_table(plain, data, data.end),
        outputs=output_bands(posterior, rows.time.max() - data.end, schedules, step, threads),
    )


def output_bands(
    posterior: Posterior,
    days: float,
    what_if: Mapping[str, Schedule],
    step: float | None,
    threads: int,
) -> pd.DataFrame | None:
    """The LIMITS of each output over the fitted period, and over a forecast of so many days.

    They are those of all people together, unless the outputs need towns or groups told apart.
    """
    problem, names = posterior.problem, list(posterior.problem.model.outputs)
    if not names:
        return None
    data, by, tables = problem.data, problem.system.outputs_differ_by, []
    rows = fitted_grid(problem, None, by).assign(is_forecast=False)
    if days:
        later = grid(problem, days, None, by).drop_duplicates([*STRATA, "time"])
        rows = pd.concat(
            [rows, later.assign(observation=None, is_forecast=True)], ignore_index=True
        )
    count = np.clip(VALUES_OF_OUTPUTS // (len(rows) * len(names)), FEWEST_RUNS, USUAL_RUNS)
    runs = posterior.runs_with(step, min(count, len(posterior.draws)), None, threads, rows)
    labels = rows[["time", *by, "is_forecast"]].copy()
    if data.start_date:
        labels.insert(1, "date", data.dates(labels.time))
    for case, schedule in {"": (), **what_if}.items():
        for name, values in zip(names, runs.columns(names, rows, schedule, threads), strict=True):
            with warnings.catch_warnings(action="ignore"):  # a ratio may be undefined in all runs
                limits = dict(zip(LIMITS, quantiles(values, [*LIMITS.values()]), strict=True))
            table = pd.concat(
                [pd.DataFrame({"what_if": case, "output": name}, rows.index), labels], axis=1
            )
            tables.append(table.assign(**limits)[labels.is_forecast | (not case)])
    return pd.concat(tables, ignore_index=True)


def _with_values(predicted: Predicted, withheld: pd.DataFrame) -> Predicted:
    keys = [*SERIES, "time", "since"]
    rows, known = (one.round({"time": 9, "since": 9}) for one in (predicted.rows, withheld))
    values = rows[keys].merge(known, how="left", on=keys).value.to_numpy()
    return predicted._replace(rows=predicted.rows.assign(value=values))


def _continued(first: Predicted, then: Predicted) -> Predicted:
    """Each series of `first` goes on with the later rows of `then`."""
    ends = first.rows.groupby(SERIES).time.max().rename("end")
    is_later = ~(then.rows.time <= then.rows.join(ends, on=SERIES).end).to_numpy()
    return Predicted(
        pd.concat([first.rows, then.rows[is_later]], ignore_index=True),
        np.hstack([first.draws, then.draws[:, is_later]]),
        np.hstack([first.means, then.means[:, is_later]]),
    )
