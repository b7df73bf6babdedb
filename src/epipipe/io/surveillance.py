"""The data of a calibration: a row for each count, in the model's t, and the regions' towns."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from datetime import date, datetime
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from epipipe.errors import InputError
from epipipe.io import intervals
from epipipe.io.intervals import DAY, Clock, Series
from epipipe.io.labels import check_names, town_name
from epipipe.io.options import Reading
from epipipe.io.series import Reports, Request, read_series
from epipipe.io.series_counts import Modelled, check_kind, choose_observed
from epipipe.io.series_table import opened_table
from epipipe.model.entries import Faults, entry_of_file

STRATA = ["town", "region", "group"]  # text, which is empty where a row counts everyone
SERIES = ["observation", *STRATA]

YEARS = 1000  # times that begin above this are years, or count from another calendar's zero

TITLES = ("region", "town")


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
    location: str | None = None  # that was chosen among those of a table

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


def read_surveillance(
    data: Any,
    observations: Sequence[str],
    start: Any = None,
    reading: Reading = Reading(),
    modelled: Mapping[str, Modelled] | None = None,
) -> Surveillance:
    """From a file, a DataFrame or a dict of columns. By default each observation counts cases."""
    if isinstance(data, Surveillance):
        return data
    if not observations:
        raise InputError("the model has no observations, which say how the data arise from it")
    modelled = modelled or dict.fromkeys(observations, Modelled())
    only = observations[0] if len(observations) == 1 else None
    choose = partial(choose_observed, modelled=modelled, reading=reading)
    reports = read_series(data, Request(observations, only, choose, STRATA, True), reading)
    clock = reports.clock
    _require_values(reports, observations)
    begins = default_start(reports.series, clock) if start is None else clock.time_of(start)
    return surveillance_of(reports, modelled, begins, start is not None)


def _require_values(reports: Reports, observations: Iterable[str]) -> list[Series]:
    """Returns the series that have any."""
    if not (found := [one for one in reports.series if not np.isnan(one.values).all()]):
        raise InputError(f"{reports.clock.source} has no values of {', '.join(observations)}")
    return found


def surveillance_of(
    reports: Reports, modelled: Mapping[str, Modelled], begins: float, is_start_given: bool
) -> Surveillance:
    """For a model that begins at this time of the reports' clock."""
    clock, reading, found = reports.clock, reports.clock.reading, _require_values(reports, modelled)
    tables = [_rows(one, begins, is_start_given, modelled[one.name], reports) for one in found]
    rows = pd.concat(tables).dropna().sort_values(["time", *SERIES], ignore_index=True)
    if rows.empty:
        raise InputError(
            f"{clock.source} leaves nothing to fit. New cases are found by subtracting one running "
            "total from the next, so they take two totals"
        )
    reports.warnings.extend(
        f"{clock.source} has no values of the observation {name}, so it is not fitted. If a "
        f"column holds them, give {reading.pairs('column', {name: 'TITLE'})}."
        for name in modelled
        if not (rows.observation == name).any()
    )
    warnings, notes = (_first_of_each(one) for one in (reports.warnings, reports.notes))
    result = Surveillance(rows, begins, None, warnings, notes, reading.location)
    if clock.day_zero is None:
        return result
    moment = clock.day_zero + begins * DAY
    return replace(
        result,
        rows=rows.assign(time=rows.time - begins, since=rows.since - begins),
        start=0.0,
        start_date=moment.date() if moment.time() == datetime.min.time() else moment,
    )


def default_start(series: list[Series], clock: Clock) -> float:
    """0 for numbers, and one interval before the first date."""
    times = np.unique(np.concatenate([one.ends for one in series]))
    beginning = float(np.fmin.reduce([one.beginning for one in series if one.ends[0] == times[0]]))
    interval = intervals.regular_interval(times) or intervals.usual_interval(times)
    if not beginning < times[0] or (interval and clock.reading.gaps != "reported-later"):
        beginning = float(intervals.earlier(times, interval or 1, clock)[0])
    if clock.day_zero:
        return beginning
    is_calendar = clock.scale != 1 or clock.unit not in (None, "day")
    is_late = beginning > (1e-9 if is_calendar else max(YEARS, np.ptp(times)))
    if is_late and len(times) > 1 and clock.reading.since is None:
        raise InputError(
            f"{clock.source} begins {clock.when(times[0])}, long after 0. Give "
            f"{clock.as_start(beginning)} to start the model with the data, or "
            f"{clock.as_start(0)} if its initial state is that of time 0"
        )
    return 0.0


def _rows(
    series: Series, start: float, is_start_given: bool, modelled: Modelled, reports: Reports
) -> pd.DataFrame:
    clock, time, values = reports.clock, series.ends, series.values
    first = time[~np.isnan(values)][int(series.kind == "cumulative") :][:1]
    if (first < start).any():
        raise InputError(
            f"{clock.source} has a value {clock.when(first[0])}, before the start "
            f"{clock.when(start)}; give an earlier {clock.reading.name('start')}, or leave out "
            f"such rows with {clock.reading.name('since')}"
        )
    reports.warnings.extend(check_kind(series, clock))
    if series.kind in ("incidence", "cumulative"):
        cases = intervals.new_cases(series, start, is_start_given, modelled.may_be_negative, clock)
        since, time, values = cases.edges[:-1], cases.edges[1:], cases.counts
        values = np.where(since < start, np.nan, values)
        reports.notes.extend(cases.notes)
        reports.warnings.extend(cases.warnings)
    else:  # the intervals only tell a forecast how to go on
        time, values = time[~np.isnan(values)], values[~np.isnan(values)]
        since = np.append(start, time)[np.searchsorted(time, time)]
    if series.kind == "cumulative":
        title = "+".join(series.titles)
        reports.notes.append(f"{title!r} is a running total, so its differences are fitted.")
    stratum = {role: series.stratum.get(role, "") for role in STRATA}
    return pd.DataFrame(
        {"observation": series.name, **stratum, "time": time, "since": since, "value": values}
    )


def _first_of_each(sentences: list[str], most: int = 12) -> tuple[str, ...]:
    """A table of many towns may have the same to say about each."""
    different = [*dict.fromkeys(sentences)]
    if rest := different[most:]:
        different[most:] = [f"{len(rest):,} more such remarks are not shown."]
    return tuple(different)


def read_regions(path: Path) -> dict[str, list[str]]:
    """A table has the columns region and town. YAML has lines such as `north: [Bodø, Tromsø]`."""
    regions: dict[str, list[str]] = {}
    if path.suffix.lower() in (".yaml", ".yml"):
        root, faults = entry_of_file(path), Faults(str(path))
        with faults.at(root):
            for name, towns in root.pairs():
                with faults.at(towns):
                    listed = towns.elements() if towns.is_list else [towns]
                    regions.setdefault(name, []).extend(town.text() for town in listed)
        faults.raise_any()
        return regions
    reading = Reading(column={title: title for title in TITLES})
    with opened_table(path, reading, has_numbers=False) as (table, _):
        columns = [table.body.column(at) for one in TITLES if (at := table.find(one)) is not None]
        if len(columns) < len(TITLES):
            raise InputError(
                f"{path} needs the columns region and town; it has {table.list_titles()}"
            )
        for column in columns:
            check_names(column)
    for region, town in zip(*(one.words(one.cells[:, 0]) for one in columns), strict=True):
        regions.setdefault(town_name(region), []).append(town_name(town))
    return regions
