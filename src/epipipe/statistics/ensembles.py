"""Summaries of the runs of an ensemble. Figures use them, so they do without SciPy."""

import warnings
from collections.abc import Callable, Iterable

import numpy as np
import pandas as pd

from epipipe.arrays import Bools, Floats

LOW, HIGH = BAND = (0.025, 0.975)  # the middle 95 % of the runs


def band(values: pd.Series, time: pd.Series) -> pd.DataFrame:
    """For each time, the mean and the range that holds the middle 95 % of the runs."""
    by_time = values.groupby(time)
    columns = {
        "mean": by_time.mean(),
        "low": by_time.quantile(LOW),
        "high": by_time.quantile(HIGH),
    }
    return pd.DataFrame(columns).reset_index()


def peaks(runs: pd.DataFrame) -> pd.DataFrame:
    """For each run, the height of the peak of I + Ia and the first day on which it is reached."""
    infected = runs.I + runs.Ia
    top = infected.groupby(runs.run).idxmax()
    return pd.DataFrame({"height": infected.loc[top], "day": runs.time.loc[top]})


def peak_days(runs: pd.DataFrame) -> pd.Series:
    """Of the runs with any infected."""
    return peaks(runs).query("height > 0").day


QUANTILES = {"": 0.5, "_low": LOW, "_high": HIGH}  # under the endings of their columns
ROWS_AT_ONCE = 250_000  # that a summary over the runs holds


def over_runs(arrays: dict[str, Floats]) -> pd.DataFrame:
    """The median and the middle 95 % of each array[run, town].

    Runs in which a day never comes count as later than all others. They are not dropped.
    """
    columns = {}
    for name, values in arrays.items():
        ranked = np.where(np.isnan(values), np.inf, values)
        found = np.quantile(ranked, list(QUANTILES.values()), axis=0, method="inverted_cdf")
        for ending, column in zip(QUANTILES, found, strict=True):
            columns[name + ending] = np.where(np.isinf(column), np.nan, column)
    return pd.DataFrame(columns)


def paired(values: Floats, baseline: Floats) -> pd.DataFrame:
    """For each column of two arrays[run, column], what the runs' differences come to.

    Their range does not shrink with more runs, as the Monte Carlo standard error of their mean
    does. A pair is left out if either run lacks the value, such as a day that never comes.
    """
    difference = values - baseline
    with warnings.catch_warnings(action="ignore", category=RuntimeWarning):  # too few pairs
        pairs = np.isfinite(difference).sum(axis=0)
        relative = np.where(difference == 0, 0, difference / np.abs(baseline))
        columns = {"pairs": pairs}
        for name, each in (("difference", difference), ("relative", relative)):
            found = np.nanquantile(each, list(QUANTILES.values()), axis=0, method="inverted_cdf")
            for ending, column in zip(QUANTILES, found, strict=True):
                columns[name + ending] = np.where(np.isinf(column), np.nan, column)
        columns["mean"] = np.nanmean(difference, axis=0)
        columns["mean_mcse"] = np.nanstd(difference, axis=0, ddof=1) / np.sqrt(pairs)
        columns["share_lower"] = (difference < 0).sum(axis=0) / pairs
        columns["share_higher"] = (difference > 0).sum(axis=0) / pairs
    return pd.DataFrame(columns)


def in_blocks(
    summary: Callable[[pd.DataFrame], pd.DataFrame],
    read: Callable[[], Iterable[pd.DataFrame]],
    key: str,
    *,
    keys: int,
    runs: int,
) -> pd.DataFrame:
    """A summary of each town or day over all runs, reading the table once for each block of them.

    An exact quantile needs all the runs at once, but not all the towns.
    """
    a_piece = len(next(iter(read())))  # so many rows are held in any case
    width = max(1, max(ROWS_AT_ONCE, a_piece) // runs)
    blocks = (
        pd.concat(piece[piece[key].between(first, first + width - 1)] for piece in read())
        for first in range(0, keys, width)
    )
    return pd.concat(map(summary, blocks), ignore_index=True)


def arrival_days(is_above: Bools) -> Floats:
    """From [run, day, town], the first day on which each run has each town above a threshold."""
    return np.where(is_above.any(axis=1), is_above.argmax(axis=1), np.nan)


def died_out(curves: pd.DataFrame) -> int:
    """How many runs are over with less than a tenth of the cases of the largest."""
    first, last = (curves[curves.time == day].set_index("run") for day in (0, curves.time.max()))
    cases = first.S + first.E - last.S
    return int(((last.E + last.I + last.Ia == 0) & (cases < cases.max() / 10)).sum())
