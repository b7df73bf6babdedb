"""From a posterior to the tables that are written and drawn: its fit, forecast and scores."""

from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from epipipe.inference.calibration.posterior import Posterior
from epipipe.inference.forecasting.bands import bands
from epipipe.inference.forecasting.densities import densities
from epipipe.inference.forecasting.hubverse import hubverse_table
from epipipe.inference.forecasting.predicted import Predicted
from epipipe.inference.forecasting.scores import score
from epipipe.io.surveillance import SERIES

Schedule = Sequence[Mapping[str, Any]]


class PosteriorTables(NamedTuple):
    fit: pd.DataFrame  # see `bands`
    densities: pd.DataFrame
    forecast: pd.DataFrame | None = (
        None  # as `fit`, after what_if, which is empty for the plain one
    )
    hubverse: pd.DataFrame | None = None  # of the plain forecast
    scores: pd.DataFrame | None = None


def posterior_tables(
    posterior: Posterior,
    days: float = 0,
    what_if: Mapping[str, Schedule] | None = None,
    withheld: pd.DataFrame | None = None,
    threads: int = 1,
) -> PosteriorTables:
    """Of a posterior that has converged. The forecast covers `days`, and all withheld rows."""
    data, runs = posterior.problem.data, posterior.runs
    tables = PosteriorTables(
        bands(runs.fitted(threads), data),
        densities(posterior.draws, [*posterior.summary.parameter], posterior.problem.priors),
    )
    if withheld is not None:
        days = max(days, withheld.time.max() - data.end)
    if not days:
        return tables
    plain = runs.predicted(days, threads=threads)
    forecasts = {"": plain if withheld is None else _with_values(plain, withheld)}
    if withheld is not None:
        scored = forecasts[""]
        if scored.rows.value.count() < len(withheld):  # they are not at the regular intervals
            scored = runs.predicted(days, rows=withheld, threads=threads)
            forecasts[""] = _continued(scored, plain)
        tables = tables._replace(scores=score(scored, data))
    for name, schedule in (what_if or {}).items():
        forecasts[name] = runs.predicted(days, schedule, threads=threads)
    forecast = pd.concat({name: bands(one, data) for name, one in forecasts.items()})
    return tables._replace(
        forecast=forecast.droplevel(1).reset_index(names="what_if"),
        hubverse=hubverse_table(plain, data, data.end),
    )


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
