"""Exponential growth: measuring its rate, and drawing it."""

import math
from typing import NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike


class Growth(NamedTuple):
    rate: float  # per day
    error: float  # standard error


def ensemble_growth(before: ArrayLike, after: ArrayLike, days: float) -> Growth:
    """How fast the mean of the runs grows between two days; NaN if nobody is left on either.

    Runs that have died out stay in the mean: the survivors alone grow even below the threshold.
    """
    x, y = np.asarray(before, dtype=float), np.asarray(after, dtype=float)
    if not (x.any() and y.any()):
        return Growth(math.nan, math.nan)
    influence = y / y.mean() - x / x.mean()  # of each run on the log ratio (the delta method)
    error = influence.std(ddof=1) / math.sqrt(len(x))
    return Growth(math.log(y.mean() / x.mean()) / days, error / days)


def exponential_curve(start: float, rate: float, days: int) -> pd.DataFrame:
    """Unchecked growth, held at a ceiling far above any population so as not to overflow."""
    time = np.arange(days + 1.0)
    return pd.DataFrame({"time": time, "I": start * np.exp(np.minimum(rate * time, 100))})
