"""An outbreak that grows fast by chance while it is small stays ahead for good."""

import math

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from epipipe.arrays import Floats, Ints


def passing_day(ever_infected: Ints, mark: float) -> Floats:
    """When each run of ever_infected[run, day] passes the mark, interpolated. NaN is never."""
    after = (ever_infected >= mark).argmax(axis=1)
    runs = np.arange(len(after))
    low, high = ever_infected[runs, np.maximum(after - 1, 0)], ever_infected[runs, after]
    day = np.where(after > 0, after - (high - mark) / np.maximum(high - low, 1), 0)
    return np.where(high >= mark, day, np.nan)


def correlation(first: ArrayLike, second: ArrayLike) -> float:
    """Over the pairs that have both values. It is NaN if either does not vary."""
    pairs = pd.DataFrame({"x": np.asarray(first), "y": np.asarray(second)}).dropna()
    return float(pairs.corr().x.y) if (pairs.nunique() > 1).all() and len(pairs) > 2 else math.nan
