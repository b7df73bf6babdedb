"""Reads the data of a calibration: a column for each observation, and whom each row counts."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from datetime import datetime
from os import PathLike
from typing import Any

import numpy as np
import pandas as pd

from epipipe.arrays import Floats
from epipipe.errors import InputError
from epipipe.io.outbreak import DAY, Outbreak
from epipipe.io.reading import intervals
from epipipe.io.reading.options import Reading
from epipipe.io.reading.outbreaks import shape
from epipipe.io.reading.outbreaks.file import check_has_data, given_table, opened_table
from epipipe.io.reading.outbreaks.series import rows_in_period
from epipipe.io.reading.reported import Reported, read_reported
from epipipe.io.reading.table import Table
from epipipe.io.surveillance import SERIES, Surveillance, series_name


def read_surveillance(
    data: Any, observations: Sequence[str], start: Any = None, reading: Reading = Reading()
) -> Surveillance:
    """From a file, a DataFrame or a dict of columns. docs/calibrating.md has the rules."""
    if isinstance(data, Surveillance):
        return data
    if not observations:
        raise InputError("the model has no observations, which say how the data arise from it")
    if not isinstance(data, str | PathLike):
        return _surveillance(given_table(_with_its_index(data)), observations, start, reading)
    # The names of the observations tell the header from the lines above it.
    titles = {name: name for name in observations} | dict(reading.column)
    with opened_table(data, replace(reading, column=titles)) as (table, _):
        return _surveillance(table, observations, start, reading)


def _with_its_index(data: Any) -> Any:
    """Series in a dict are joined by their dates, and a period stands for its last day."""
    columns = list(data.values()) if isinstance(data, Mapping) else []
    dated = pd.DatetimeIndex | pd.PeriodIndex
    if columns and all(isinstance(getattr(one, "index", None), dated) for one in columns):
        data = pd.concat([_with_its_index(one).to_frame(name) for name, one in data.items()])
    if isinstance(getattr(data, "index", None), pd.PeriodIndex):
        data = data.set_axis(data.index.to_timestamp(how="end").normalize())
    return data


def _surveillance(
    table: Table, observations: Sequence[str], start: Any, reading: Reading
) -> Surveillance:
    check_has_data(table)
    source, notes, warnings = table.body.source, table.body.notes, table.body.warnings
    reported = read_reported(table, observations, reading)
    rows, clock = reported.rows, Outbreak(np.empty(0), np.empty(0), reported.day_zero)
    clock = clock._replace(time=np.unique(rows.time), reading=reading)
    period = clock.time[rows_in_period(source, clock)] + reported.days_to_end
    rows = rows.assign(time=rows.time + reported.days_to_end)
    is_used = rows.time.between(period[0], period[-1]) & rows.value.notna()
    if not is_used.any():
        raise InputError(f"{source} has no values of {', '.join(rows.observation.unique())}")

    clock = clock._replace(time=clock.time + reported.days_to_end)
    begins = _default_start(clock, period, reported) if start is None else clock.day_of(start)
    if (first := float(rows.time[is_used].min())) < begins:
        raise InputError(
            f"{source} has a value {clock.when(first)}, before the start {clock.when(begins)}; "
            f"give an earlier start, or leave out such rows with {reading.name('since')}"
        )
    data = Surveillance(rows, begins)
    if reported.day_zero is not None:
        moment = reported.day_zero + begins * DAY
        is_midnight = moment.time() == datetime.min.time()
        data = Surveillance(rows, 0.0, moment.date() if is_midnight else moment)
    rows = rows.assign(time=rows.time + (data.start - begins), is_used=is_used)

    parts, gaps = [], dict[str, list[str]]()
    for (observation, *whom), series in rows.groupby(SERIES, sort=False):
        if not series.is_used.any():
            continue
        name = series_name(str(observation), *map(str, whom))
        parts.append(_with_intervals(series, data.start, reading, notes))
        doubts = _about_the_shape(name, parts[-1], reading)
        if len(table.titles) == 2:  # no other column is the reason for the blank rows
            doubts += _about_regular_blanks(name, series, parts[-1])
        if doubts := [*intervals.about_intervals(name, parts[-1], data), *doubts]:
            gaps.setdefault(str(observation), []).append(" ".join(doubts))
    rows = pd.concat(parts).sort_values("time", kind="stable", ignore_index=True)
    warnings += [
        f"{source} has no values of the observation {name}, so it is not fitted. If a column "
        f"holds them, give {reading.pairs('column', {name: 'TITLE'})}."
        for name in observations
        if not (rows.observation == name).any()
    ]
    return replace(
        data,
        rows=rows[[*SERIES, "time", "since", "value"]],
        warnings=tuple(warnings),
        notes=tuple(notes),
        gaps={
            name: first + f" The like holds for {len(others)} more of its series." * bool(others)
            for name, (first, *others) in gaps.items()
        },
    )


def _default_start(clock: Outbreak, period: Floats, reported: Reported) -> float:
    """0 for numbers, and one interval before the first date."""
    if clock.day_zero is None:
        return 0.0
    dates = pd.Timestamp(clock.day_zero) + pd.to_timedelta(clock.time, unit="D")
    if len(dates) > 1 and dates.is_month_end.all() and np.diff(clock.time).min() <= 31:
        return float(period[0] - (clock.day_zero + period[0] * DAY).day)
    interval = intervals.usual_interval(period) or intervals.usual_interval(clock.time)
    return float(period[0] - (interval or reported.days_to_end + 1))


def _with_intervals(
    series: pd.DataFrame, start: float, reading: Reading, notes: list[str]
) -> pd.DataFrame:
    """The rows that are used. Those before the period still tell what the first one covers."""
    if reading.observed == "cumulative":  # the next total makes up for one that is missing
        series = series[series.value.notna()]
        series = series.assign(value=np.diff(series.value, prepend=0))
    times, is_known = series.time.to_numpy(), series.value.notna().to_numpy()
    coarser = intervals.coarser_interval(times, is_known, start)
    note = f"{series.observation.iloc[0]} regularly skips rows, so each value covers them too."
    if coarser and note not in notes:
        notes.append(note)
    known = series[is_known].assign(since=intervals.beginnings(times, is_known, start, coarser))
    return known[known.is_used]


def _about_regular_blanks(name: str, series: pd.DataFrame, known: pd.DataFrame) -> list[str]:
    ends = np.searchsorted(series.time, known[["since", "time"]].to_numpy() + 1e-9)
    if (np.diff(ends) <= 1).all():
        return []
    return [
        f"The counts of {name} come at regular intervals, so each is taken to cover the blank rows "
        "before it, which then are no missing values. If that is right, delete those rows."
    ]


def _about_the_shape(name: str, series: pd.DataFrame, reading: Reading) -> list[str]:
    if reading.observed or not shape.levels_off(series.time.to_numpy(), series.value.to_numpy()):
        return []
    return [
        f"The counts of {name} rise without falling, as cumulative ones do. If that is what they "
        f"are, give {reading.option('observed', 'cumulative')}."
    ]
