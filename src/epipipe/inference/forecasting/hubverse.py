"""A forecast in the hubverse's quantile format, with the columns and the levels of FluSight."""

import numpy as np
import pandas as pd

from epipipe.inference.forecasting.bands import quantiles
from epipipe.inference.forecasting.predicted import Predicted
from epipipe.io.intervals import ALIKE
from epipipe.io.surveillance import SERIES, Surveillance

LEVELS = (0.01, 0.025, *(step / 20 for step in range(1, 20)), 0.975, 0.99)
EVERYONE = "all"


def hubverse_table(predicted: Predicted, data: Surveillance, origin: float) -> pd.DataFrame:
    """`origin` is the time of the last data. A horizon counts the series' own intervals from it.

    If the data have no dates, their times stand in the columns of dates.
    """
    rows = predicted.rows.reset_index(drop=True)
    intervals = rows.assign(length=rows.time - rows.since).groupby(SERIES).length
    ahead = (rows.time - origin) / intervals.transform("median")

    def as_dates(times: pd.Series) -> pd.Series:
        return times if data.start_date is None else data.dates(times).dt.strftime("%Y-%m-%d")

    tasks = pd.DataFrame(
        {
            "reference_date": as_dates(pd.Series(origin, index=rows.index)),
            "target": rows.observation,
            "horizon": np.ceil(ahead - ALIKE).clip(lower=1).astype(int),
            "target_end_date": as_dates(rows.time),
            "location": rows.town.where(rows.town != "", rows.region).replace("", EVERYONE),
        }
    )
    if (rows.group != "").any():
        tasks["group"] = rows.group.replace("", EVERYONE)
    return (
        tasks.loc[tasks.index.repeat(len(LEVELS))]
        .reset_index(drop=True)
        .assign(
            output_type="quantile",
            output_type_id=np.tile(LEVELS, len(rows)),
            value=quantiles(predicted.draws, LEVELS).T.ravel(),
        )
    )
