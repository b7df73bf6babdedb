"""Summaries of the curves of an ensemble."""

import math

import pandas as pd

from epipipe.arrays import Ints
from epipipe.statistics.estimates import Estimate, mean, median


def peaks(runs: pd.DataFrame) -> pd.DataFrame:
    """For each run, the height of the peak of I + Ia and the first day on which it is reached."""
    infected = runs.I + runs.Ia
    top = infected.groupby(runs.run).idxmax()
    return pd.DataFrame({"height": infected.loc[top], "day": runs.time.loc[top]})


def peak_days(runs: pd.DataFrame) -> pd.Series:
    """Of the runs with any infected."""
    return peaks(runs).query("height > 0").day


def median_peak_day(days: pd.Series, last_day: int) -> Estimate | None:
    """A run that is still rising at the end peaks later than all days."""
    return median(days.where(days < last_day, math.inf)) if len(days) else None


def peak_of_mean(counts: Ints) -> tuple[Estimate, int]:
    """For counts[run, time]: the highest mean of the runs, and the column that it is in."""
    top = int(counts.mean(axis=0).argmax())
    return mean(counts[:, top]), top
