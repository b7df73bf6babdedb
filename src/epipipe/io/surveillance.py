"""Reported counts of one or more series, as a calibration takes them."""

from dataclasses import dataclass, replace
from datetime import date

import pandas as pd

STRATA = ["town", "region", "group"]  # text, which is empty where a row counts everyone
SERIES = ["observation", *STRATA]


@dataclass(frozen=True, eq=False)
class Surveillance:
    """`rows` has the columns of SERIES, time, since and value, and is sorted by time.

    A transition is counted from `since` to `time`. Both are the model's t. No value is missing.
    """

    rows: pd.DataFrame
    start: float = 0.0  # the t of the initial state
    start_date: date | None = None  # if the data have dates; t is then the days since this one
    warnings: tuple[str, ...] = ()
    notes: tuple[str, ...] = ()

    @property
    def end(self) -> float:
        return float(self.rows.time.max())

    def until(self, time: float) -> "Surveillance":
        return replace(self, rows=self.rows[self.rows.time <= time + 1e-9])

    def dates(self, times: pd.Series) -> pd.Series:
        return pd.Timestamp(self.start_date) + pd.to_timedelta(times, unit="D")

    def moment(self, time: float) -> str:
        """As the user would name it."""
        if self.start_date is None:
            return f"time {time:g}"
        return f"{self.dates(pd.Series([time]))[0]:%Y-%m-%d}"


def series_name(observation: str, town: str = "", region: str = "", group: str = "") -> str:
    stratum = ", ".join(filter(None, (town, region, group)))
    return f"{observation} in {stratum}" if stratum else observation
