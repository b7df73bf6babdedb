"""Observations of an outbreak."""

from collections.abc import Mapping
from datetime import datetime, timedelta
from typing import Any, NamedTuple

import numpy as np

from epipipe.arrays import Floats
from epipipe.errors import InputError
from epipipe.io.reading.cells import number
from epipipe.io.reading.dates import is_date, read_dates
from epipipe.io.reading.options import Reading

DAY = timedelta(days=1)


class Clock(NamedTuple):
    """Translates between the times of a series and those that its user writes."""

    day_zero: datetime | None = None  # if the times were dates, from which they count the days
    unit: str | None = None
    scale: float = 1.0  # by which the option time_unit has multiplied the table's numbers
    source: str = "data"
    reading: Reading = Reading()

    def time_of(self, moment: Any, name: str = "start") -> float:
        """Of a number or a date, such as the start of a fit."""
        cell = {name: str(moment).strip()}
        if self.day_zero is not None:
            return (read_dates(cell, self.reading)[0] - self.day_zero) / DAY
        value = number(cell[name], ".")
        if value is None or is_date(cell[name]) or "," in cell[name]:
            raise InputError(f"{name} must be a number, as the data's times are; got {moment!r}")
        return value * self.scale

    def written(self, time: float) -> str:
        """As the data would give it: a number or an ISO date."""
        if self.day_zero is None:
            return f"{time / self.scale:.10g}"
        return (self.day_zero + float(time) * DAY).isoformat().removesuffix("T00:00:00")

    def when(self, time: float) -> str:
        """The same for a sentence."""
        return f"{'on' if self.day_zero else 'at time'} {self.written(time)}"

    def as_start(self, time: float) -> str:
        """The option that starts the model then."""
        value = self.written(time)
        keyword = f'start="{value}"' if self.day_zero else f"start={value}"
        spellings = {"flag": f"--start {value}", "keyword": keyword, "key": f"start: {value}"}
        return spellings[self.reading.given_as]


class Series(NamedTuple):
    """The counts of one name for one part of the population, in the order of time."""

    name: str
    titles: tuple[str, ...]  # of the columns that are added up
    kind: str | None  # "prevalence", "incidence", "cumulative", or None for a compartment such as R
    is_stated: bool  # whether an option or a title says that kind
    stands_alone: bool  # whether no other column accounts for its blank rows
    stratum: Mapping[str, str] = {}  # its town, region and group
    time: Floats = np.empty(0)  # as written, where a week goes by its first day
    ends: Floats = np.empty(0)  # up to which new cases are counted
    columns: Floats = np.empty((0, 0))  # [title, row], with NaN for a blank cell
    beginning: float = np.nan  # of what the first row covers, if the table shows that
    often_falls: bool = False  # in the whole table

    @property
    def values(self) -> Floats:
        return np.asarray(self.columns.sum(axis=0))

    @property
    def label(self) -> str:
        """For a message."""
        stratum = ", ".join(filter(None, self.stratum.values()))
        return repr("+".join(self.titles)) + (f" in {stratum}" if stratum else "")


class Outbreak(NamedTuple):
    """What the SIR model is fitted to."""

    time: Floats  # [row], in order, and in days if the times were dates
    counts: Floats  # [compartment, row], with NaN where nothing was observed
    clock: Clock = Clock()
    cases: Series | None = None  # new or cumulative ones, which stand in the place of I
    read_as: str = ""  # a sentence on what the columns were taken for
    per: float | None = None  # people, if a title says that the values are rates or shares
    negative: tuple[tuple[str, float], ...] = ()  # the places and values of such counts
    notes: tuple[str, ...] = ()  # on how a file was read
    warnings: tuple[str, ...] = ()

    @property
    def observed(self) -> str:
        return str(self.cases.kind) if self.cases else "prevalence"
