"""The median and the central intervals of what a calibrated model predicts."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from epipipe.arrays import Floats
from epipipe.inference.forecasting.predicted import Predicted
from epipipe.io.surveillance import SERIES, Surveillance, series_name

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
