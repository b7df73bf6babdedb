"""The times of a table as numbers, with the day on which each row's interval ends."""

import re
from datetime import datetime, timedelta
from typing import NamedTuple

import numpy as np

from epipipe.arrays import Bools, Floats, Ints
from epipipe.errors import InputError
from epipipe.io.outbreak import DAY, Clock
from epipipe.io.reading import intervals
from epipipe.io.reading.cells import is_number
from epipipe.io.reading.dates import check_not_dates, is_date, read_dates
from epipipe.io.reading.options import Reading
from epipipe.io.reading.outbreaks.time_columns import DAYS_IN, Times, read_times, time_word
from epipipe.io.reading.table import Table

SERIAL_DATES = (20_000, 80_000)  # a spreadsheet's numbers for days in 1954 and 2119
SERIAL_ZERO = datetime(1899, 12, 30)
FAR_APART = 20  # times the usual interval between rows
_WEEK = re.compile(r"week(?!ly|day)", re.IGNORECASE)
_WEEK_BEGINNING = re.compile(r"weeks? (start|beginn|commenc)ing", re.IGNORECASE)


class Timeline(NamedTuple):
    clock: Clock
    row_times: Ints  # for each row of the table, its position in the arrays below
    times: Floats  # as written, in order
    ends: Floats  # of a week that goes by its first day, say
    beginnings: Floats  # NaN unless the table says how long an interval is
    is_in_period: Bools


def read_timeline(
    table: Table,
    when: list[int],
    counts: list[int],
    context: str,
    is_for_a_model: bool,
    reading: Reading,
) -> Timeline:
    """`context` has all titles, and the lines above them."""
    body, titles = table.body, [table.titles[at] for at in when]
    found = read_times(titles, [table.cells(at) for at in when], is_for_a_model, reading)
    body.notes.extend(found.notes)
    time, day_zero = _as_numbers(found, table, [*when, *counts], reading)
    clock = Clock(day_zero, "day" if day_zero else found.unit, 1.0, body.source, reading)
    clock = _in_the_models_unit(clock, titles[0], is_for_a_model, body.notes)
    if is_for_a_model or reading.line_list:
        time, clock = _without_hours(time, clock)
    times = np.unique(time)
    if reading.line_list:
        _check_no_stray_time(times[_is_in_period(times * clock.scale, clock)] * clock.scale, clock)
        times = _all_between(times, found, clock)
        body.notes.append(
            f"Counted {len(time):,} rows by their time, on {len(times):,} "
            f"{found.unit or clock.unit or 'time'}s from {clock.written(times[0] * clock.scale)}."
        )
    row_times, times = np.searchsorted(times, time), times * clock.scale
    is_in_period = _is_in_period(times, clock)
    _check_no_stray_time(times[is_in_period], clock)

    is_bare_date = [*map(time_word, titles)] == ["date"] and not reading.line_list
    context = context if is_bare_date else ""
    if day_zero and _go_by_their_first_day(times, found, context, clock, is_for_a_model):
        length = DAYS_IN.get(found.unit or "", 1)
        ends, beginnings = intervals.last_days(times, length, clock), times - 1
        if (ends != times).any():
            body.notes.append("New cases are counted up to the last day of each row's interval.")
    elif reading.line_list or (day_zero and found.unit in ("week", "month")):
        length = intervals.usual_interval(times) or DAYS_IN.get(found.unit or "", 1)
        ends, beginnings = times, intervals.earlier(times, length, clock)
    else:
        ends, beginnings = times, np.full(len(times), np.nan)
    return Timeline(clock, row_times, times, ends, beginnings, is_in_period)


def _as_numbers(
    found: Times, table: Table, columns: list[int], reading: Reading
) -> tuple[Floats, datetime | None]:
    """`columns` are that of the time and then those of the counts."""
    place, first = next(iter(found.cells.items()))
    if is_date(first, reading.dates):
        dates = read_dates(found.cells, reading)
    else:
        check_not_dates(found.cells, reading)
        if not is_number(first):
            raise InputError(
                f"{place}: {first[:40]!r} is not a number, nor a date such as 2020-02-05; "
                "if it is a week or a month with its year, title the column week or month"
            )
        numbers = table.numbers(columns, reading)[0]
        low, high = SERIAL_DATES
        if not (found.may_be_dates and low < min(numbers) and max(numbers) < high):
            return numbers, None
        dates = [SERIAL_ZERO + timedelta(seconds=round(86400 * number)) for number in numbers]
        table.body.notes.append(f"{first} was read as a spreadsheet's date, {dates[0]:%Y-%m-%d}.")
    day_zero = min(dates)
    return np.array([(date - day_zero) / DAY for date in dates]), day_zero


def _in_the_models_unit(clock: Clock, title: str, is_needed: bool, notes: list[str]) -> Clock:
    """A model's durations have no unit, and most are in days."""
    reading, unit, wanted = clock.reading, clock.unit, clock.reading.time_unit
    if clock.day_zero and wanted not in (None, "day"):
        raise InputError(
            f"{clock.source} has dates, so rates are per day; leave out {reading.name('time_unit')}"
        )
    is_shown = unit == "week" and reading.steps_in_sevenths
    if is_needed and not wanted and not is_shown and unit not in (None, "day"):
        raise InputError(
            f"{clock.source}: the column {title!r} counts {unit}s. Give "
            f"{reading.option('time_unit', 'day')} if the model's rates and durations are in "
            f"days, or {reading.option('time_unit', str(unit))} if they are in {unit}s"
        )
    if not wanted or unit in (None, wanted):
        return clock._replace(unit=unit or wanted)
    scale = DAYS_IN[str(unit)] / DAYS_IN[wanted]
    notes.append(f"The times were multiplied by {scale:.4g}, to make {wanted}s of {unit}s.")
    return clock._replace(unit=wanted, scale=scale)


def _without_hours(time: Floats, clock: Clock) -> tuple[Floats, Clock]:
    """The hour of a daily bulletin says nothing about what it counts."""
    if clock.day_zero is None:
        return (np.ceil(time) if clock.reading.line_list else time), clock
    midnight = clock.day_zero.replace(hour=0, minute=0, second=0, microsecond=0)
    days = np.floor(time + (clock.day_zero - midnight) / DAY + 1e-9)
    if clock.reading.line_list or len(np.unique(days)) == len(np.unique(time)):
        return days, clock._replace(day_zero=midnight)
    return time, clock


def _all_between(times: Floats, found: Times, clock: Clock) -> Floats:
    """The days, weeks or months of a line list, with those that have no case."""
    if times[-1] - times[0] > intervals.MOST_ROWS:
        raise InputError(f"{clock.source}: its cases are spread over too long a time")
    days = np.arange(times[0], times[-1] + 1)
    if clock.day_zero and found.unit == "month":
        is_alike = intervals.day_of_month(days + 1, clock) == intervals.day_of_month(1.0, clock)
        days = days[is_alike] if np.isin(times, days[is_alike]).all() else days
    elif clock.day_zero and (found.unit == "week" or len(times) > 3) and not (times % 7).any():
        days = days[::7]
    return days


def _is_in_period(times: Floats, clock: Clock) -> Bools:
    """A date without a clock includes its whole day."""
    reading = clock.reading
    since = -np.inf if reading.since is None else clock.time_of(reading.since, "since")
    until = np.inf if reading.until is None else clock.time_of(reading.until, "until")
    is_whole_day = clock.day_zero and ":" not in (reading.until or "")
    is_in = (since <= times) & (times < until + 1 if is_whole_day else times <= until)
    if not is_in.any():
        first, last = map(clock.written, times[[0, -1]])
        raise InputError(
            f"{clock.source} has no row in that period; its times go from {first} to {last}"
        )
    return is_in


def _check_no_stray_time(times: Floats, clock: Clock) -> None:
    """Week 1 under the old calendar year, say, lies a year before its place."""
    if len(times) < 10:
        return
    steps, few = np.diff(times), len(times) // 10
    for outermost, end, option in ((steps[:few], 0, "since"), (steps[-few:], -1, "until")):
        is_far = outermost.max() > max(FAR_APART * np.median(steps), np.ptp(times) / 3)
        if is_far and getattr(clock.reading, option) is None:
            raise InputError(
                f"{clock.source}: the row {clock.when(times[end])} lies far from the others. "
                f"Correct its time, or give {clock.reading.name(option)} to leave it out or keep it"
            )


def _go_by_their_first_day(
    times: Floats, found: Times, context: str, clock: Clock, is_needed: bool
) -> bool:
    """A plain date is the last day that its row counts. That of a week or month may be either."""
    reading, interval = clock.reading, intervals.usual_interval(times)
    if found.dated or reading.dated:
        return (found.dated if found.is_numbered else reading.dated or found.dated) == "first-day"
    are_firsts = len(times) > 1 and (intervals.day_of_month(times, clock) == 1).all()
    if found.unit == "month" and are_firsts:
        return True
    is_monday = clock.day_zero and (clock.day_zero + times[0] * DAY).weekday() == 0
    may_begin = _WEEK_BEGINNING.search(context) or (is_monday and _WEEK.search(context))
    is_weekly = (found.unit == "week" and (interval or 7) >= 7) or (interval == 7 and may_begin)
    if is_needed and (are_firsts or is_weekly):
        raise InputError(
            f"{clock.source}: {clock.written(times[0])} may be the first or the last day that its "
            f"row counts; give {reading.option('dated')}"
        )
    return False
