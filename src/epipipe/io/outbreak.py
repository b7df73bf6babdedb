"""Observations of an outbreak."""

from datetime import datetime, timedelta
from typing import Any, NamedTuple

from epipipe.arrays import Floats
from epipipe.errors import InputError
from epipipe.io.reading.cells import is_gap, read_numbers
from epipipe.io.reading.dates import is_date, read_dates
from epipipe.io.reading.options import Reading

DAY = timedelta(days=1)


class Outbreak(NamedTuple):
    time: Floats  # [row], in order, and in days if the times were dates
    counts: Floats  # [compartment, row], with NaN where nothing was observed
    day_zero: datetime | None = None  # if the times were dates
    observed: str = "prevalence"  # or "incidence" or "cumulative", which stand in the place of I
    time_unit: str | None = None
    read_as: str = ""  # a sentence on what the columns were taken for
    negative: tuple[tuple[str, float], ...] = ()  # the places and values of such counts
    reading: Reading = Reading()
    notes: tuple[str, ...] = ()  # on how a file was read
    warnings: tuple[str, ...] = ()

    def day_of(self, moment: Any, name: str = "start") -> float:
        """A time or a date, such as the start of a fit, on the scale of `time`."""
        cell = {name: str(moment).strip()}
        if self.day_zero is not None:
            return (read_dates(cell, self.reading)[0] - self.day_zero) / DAY
        if is_date(cell[name]) or is_gap(cell[name]):
            raise InputError(f"{name} must be a number, as the data's times are; got {moment!r}")
        return read_numbers(cell, ".", Reading())[0]

    def moment_of(self, day: float) -> float | str:
        """A point on the scale of `time` as the data would give it: a number or an ISO date."""
        if self.day_zero is None:
            return day
        return (self.day_zero + day * DAY).isoformat().removesuffix("T00:00:00")

    def when(self, day: float) -> str:
        """The same for a sentence."""
        moment = self.moment_of(float(day))
        return f"on {moment}" if isinstance(moment, str) else f"at time {moment:g}"
