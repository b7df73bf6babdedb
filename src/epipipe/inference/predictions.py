"""Predicted observations: their intervals, their hubverse table, and their scores."""

from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np
import pandas as pd

from epipipe.arrays import Bools, Floats
from epipipe.io.hub import Hub
from epipipe.io.intervals import ALIKE, usual_interval
from epipipe.io.surveillance import SERIES, Surveillance, series_name
from epipipe.io.versions import EVERYONE


class Predicted(NamedTuple):
    rows: pd.DataFrame  # as those of a Surveillance; the value is NaN where none is known
    draws: Floats  # [run, row]: with the noise of observing
    means: Floats  # [run, row]: without it


# The median and the central intervals of what a calibrated model predicts.

LIMITS = {"median": 0.5, "low_50": 0.25, "high_50": 0.75, "low_95": 0.025, "high_95": 0.975}


def quantiles(draws: Floats, levels: Sequence[float]) -> Floats:
    """[level, row] of draws[run, row]. Each is one of the draws, so counts stay whole."""
    of_the_known = np.nanquantile if np.isnan(draws).any() else np.quantile
    return np.asarray(of_the_known(draws, levels, axis=0, method="inverted_cdf"), dtype=float)


def bands(predicted: Predicted, data: Surveillance) -> pd.DataFrame:
    """The rows, each with the name of its series, its date if the data have dates, and LIMITS.

    LIMITS are those of what would be reported. With `mean_` before them they are those of its mean.
    """
    table = predicted.rows[[*SERIES, "time", "since", "value"]].reset_index(drop=True)
    table.insert(0, "series", [series_name(*one) for one in table[SERIES].to_numpy()])
    if data.start_date is not None:
        table.insert(len(SERIES) + 1, "date", data.dates(table.time))
    for prefix, draws in (("", predicted.draws), ("mean_", predicted.means)):
        table[[prefix + name for name in LIMITS]] = quantiles(draws, [*LIMITS.values()]).T
    return table


# A forecast in the hubverse's quantile format, with the columns and the levels of FluSight.

LEVELS = (0.01, 0.025, *(step / 20 for step in range(1, 20)), 0.975, 0.99)


def hubverse_table(predicted: Predicted, data: Surveillance, origin: float) -> pd.DataFrame:
    """`origin` is the time of the last data. A horizon counts the series' own intervals from it.

    If the data have no dates, their times stand in the columns of dates.
    """
    rows = predicted.rows.reset_index(drop=True)
    intervals = rows.assign(length=rows.time - rows.since).groupby(SERIES).length
    ahead = (rows.time - origin) / intervals.transform("median")

    def as_dates(times: pd.Series) -> pd.Series:
        return times if data.start_date is None else data.dates(times)

    tasks = pd.DataFrame(
        {
            "origin": as_dates(pd.Series(origin, index=rows.index)),
            "series": rows.observation,
            "horizon": np.ceil(ahead - ALIKE).clip(lower=1).astype(int),
            "date": as_dates(rows.time),
            "location": rows.town.where(rows.town != "", rows.region).replace("", EVERYONE),
        }
    )
    if (rows.group != "").any():
        tasks["group"] = rows.group.replace("", EVERYONE)
    tasks = tasks.loc[tasks.index.repeat(len(LEVELS))].reset_index(drop=True)
    values = quantiles(predicted.draws, LEVELS).T.ravel()
    return as_hubverse(tasks.assign(quantile=np.tile(LEVELS, len(rows)), value=values))


def adapter_for(
    hub: Hub | None, data: Surveillance, rows: pd.DataFrame
) -> Callable[[pd.DataFrame], pd.DataFrame]:
    """Turns the `hubverse_table` of these rows into a submission. It is tried before the work."""

    def adapted(table: pd.DataFrame) -> pd.DataFrame:
        table = table.replace({"location": {EVERYONE: data.location or EVERYONE}})
        return hub.submission(table) if hub else table

    if hub:
        stand_in = np.full((1, len(rows)), hub.value.get("minimum", 0))
        adapted(hubverse_table(Predicted(rows, stand_in, stand_in), data, data.end))
    return adapted


def as_hubverse(table: pd.DataFrame) -> pd.DataFrame:
    """From columns like those of `Forecasts.quantiles`. `Hub.submission` adapts it to a hub."""

    def as_text(dates: pd.Series) -> pd.Series:
        return dates.dt.strftime("%Y-%m-%d") if dates.dtype.kind == "M" else dates

    columns = {"reference_date": as_text(table.origin), "target": table.series}
    columns |= {"horizon": table.horizon, "target_end_date": as_text(table.date)}
    columns |= {name: table[name] for name in ("location", "group") if name in table}
    columns |= {"output_type": "quantile", "output_type_id": table["quantile"]}
    return pd.DataFrame(columns | {"value": table.value})


# Scores a forecast on withheld data, beside the naive baseline of the forecast hubs.

WALKS = 2000  # of the baseline, and as many mirror images
COLUMNS = ["series", *SERIES, "forecast", "counts", "coverage_50", "coverage_95", "wis"]


def weighted_interval_score(limits: Floats, observed: Floats) -> Floats:
    """Of limits[level, row] at LEVELS, which are a median and 11 central intervals.

    Bracher, Ray, Gneiting and Reich (2021), PLoS Comput Biol 17(2): e1008618.
    """
    intervals = len(LEVELS) // 2
    alpha = 2 * np.array(LEVELS[:intervals])[:, None]
    low, median, high = limits[:intervals], limits[intervals], limits[:intervals:-1]
    outside = np.maximum(low - observed, 0) + np.maximum(observed - high, 0)
    interval_scores = high - low + 2 / alpha * outside
    total = np.abs(observed - median) / 2 + (alpha / 2 * interval_scores).sum(axis=0)
    return np.asarray(total / (intervals + 0.5))


def baseline(past: pd.DataFrame, times: Floats) -> Floats:
    """The limits[level, time] of a random walk from the last value of one series.

    Its steps are the series' past changes, with either sign, so its median stays at that value.
    """
    if past.empty:
        return np.full((len(LEVELS), len(times)), np.nan)
    time, value = past.time.to_numpy(), past.value.to_numpy()
    interval = usual_interval(time) or times.min() - time[-1]
    changes = np.diff(value)[np.isclose(np.diff(time), interval, rtol=ALIKE)]
    changes = np.concatenate([changes, -changes]) if len(changes) else np.zeros(1)
    ahead = np.maximum(np.rint((times - time[-1]) / interval).astype(int), 1)
    steps = np.random.default_rng(0).choice(changes, (ahead.max(), WALKS))
    walks = steps.cumsum(axis=0)[ahead - 1].T
    limits = value[-1] + quantiles(np.vstack([walks, -walks]), LEVELS)
    return np.asarray(limits if value.min() < 0 else np.maximum(limits, 0))


def score(predicted: Predicted, history: Surveillance) -> pd.DataFrame:
    """Two rows for each series with known values: `forecast` is model or baseline.

    They hold the share of the counts within each interval, the mean weighted interval score, and
    as relative_wis that score over the baseline's. Lower scores are better.
    """
    rows, scores = predicted.rows.reset_index(drop=True), []
    earlier = dict(iter(history.rows.groupby(SERIES)))
    for series, own in rows[rows.value.notna()].groupby(SERIES, sort=False):
        observed = own.value.to_numpy()
        forecasts = {
            "model": quantiles(predicted.draws[:, own.index], LEVELS),
            "baseline": baseline(earlier.get(series, own[:0]), own.time.to_numpy()),
        }
        for name, limits in forecasts.items():
            coverage = [_coverage(limits, observed, low) for low in (0.25, 0.025)]
            wis = weighted_interval_score(limits, observed).mean()
            scores.append([series_name(*series), *series, name, len(own), *coverage, wis])
    table = pd.DataFrame(scores, columns=COLUMNS)
    of_baseline = table.wis[table.forecast == "baseline"].repeat(2).set_axis(table.index)
    return table.assign(relative_wis=table.wis / of_baseline.where(of_baseline > 0))


def is_covered(limits: Floats, observed: Floats, lower_level: float) -> Bools:
    """By the central interval that begins at this one of LEVELS."""
    at = LEVELS.index(lower_level)
    return np.asarray((limits[at] <= observed) & (observed <= limits[-1 - at]))


def _coverage(limits: Floats, observed: Floats, lower_level: float) -> float:
    share = float(is_covered(limits, observed, lower_level).mean())
    return np.nan if np.isnan(limits).any() else share
