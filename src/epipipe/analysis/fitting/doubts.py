"""The reasons for which a fit should not be taken at its word."""

import math
from collections.abc import Iterator, Mapping

import numpy as np
import pandas as pd

from epipipe.analysis.fitting.result import Interval

NAMES = {"beta": "beta", "gamma": "gamma", "r0": "R0"}
# The top of an interval over its bottom: from here a value is doubtful, and from here withheld.
LOOSE, UNDETERMINED = 2, 10
STREAK_SCORE = 3  # standard deviations


def about_intervals(intervals: Mapping[str, Interval]) -> Iterator[str]:
    missing = [NAMES[name] for name, one in intervals.items() if math.isnan(one.value)]
    loose = [
        NAMES[name]
        for name, one in intervals.items()
        if one.high > LOOSE * one.low and not math.isnan(one.value)
    ]
    remedy = (
        "Observations past the peak or of another compartment would help, as may giving the "
        "population."
    )
    if missing:
        yield f"These data cannot determine {_listed(missing)}. {remedy}"
    if loose:
        yield f"These data fix {_listed(loose)} no better than to a factor of {LOOSE}." + (
            "" if missing else f" {remedy}"
        )


def about_streaks(residuals: pd.DataFrame) -> Iterator[str]:
    """Independent noise changes sign at random. A model that misses the shape leaves streaks."""
    products = (residuals.residual * residuals.groupby("compartment").residual.shift()).dropna()
    if products.sum() > STREAK_SCORE * np.linalg.norm(products):
        yield (
            "The residuals run in streaks: the SIR model misses some of the data's shape, or the "
            "noise is not independent. The intervals are too narrow."
        )


def _listed(names: list[str]) -> str:
    return " and ".join(filter(None, [", ".join(names[:-1]), names[-1]]))
