"""Withholds the last data from a calibration, so that its forecast can be scored."""

from dataclasses import replace

import pandas as pd

from epipipe.errors import InputError
from epipipe.io.surveillance import Surveillance


def hold_out(data: Surveillance, days: float) -> tuple[Surveillance, pd.DataFrame]:
    """The earlier data, and the rows of the last `days`, which are in the model's unit of time."""
    earlier = data.until(data.end - days)
    if earlier.rows.empty:
        raise InputError(
            f"holding out {days:g} leaves nothing to calibrate on; the data go from "
            f"{data.moment(data.rows.time.min())} to {data.moment(data.end)}"
        )
    later = data.rows.iloc[len(earlier.rows) :].reset_index(drop=True)
    return replace(earlier, rows=earlier.rows.reset_index(drop=True)), later
