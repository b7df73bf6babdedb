"""Scores a forecast on withheld data, beside the naive baseline of the forecast hubs."""

import numpy as np
import pandas as pd

from epipipe.arrays import Floats
from epipipe.inference.forecasting.bands import quantiles
from epipipe.inference.forecasting.hubverse import LEVELS
from epipipe.inference.forecasting.predicted import Predicted
from epipipe.io.intervals import ALIKE, usual_interval
from epipipe.io.surveillance import SERIES, Surveillance, series_name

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


def _coverage(limits: Floats, observed: Floats, lower_level: float) -> float:
    at = LEVELS.index(lower_level)
    is_inside = (limits[at] <= observed) & (observed <= limits[-1 - at])
    return np.nan if np.isnan(limits).any() else float(is_inside.mean())
