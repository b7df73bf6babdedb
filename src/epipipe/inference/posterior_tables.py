"""From a posterior to the tables that are written and drawn: its fit, forecast and scores."""

from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from epipipe.inference.calibration.future import continued_over, what_if_entries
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
    problem, data = posterior.problem, posterior.problem.data
    tables = PosteriorTables(
        bands(posterior.runs.fitted(threads), data),
        densities(posterior.draws, [*posterior.summary.parameter], problem.priors),
    )
    if not days and withheld is None:
        return tables
    rows = continued_over(problem, days, withheld)
    schedules = {name: what_if_entries(problem, one, rows) for name, one in (what_if or {}).items()}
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
