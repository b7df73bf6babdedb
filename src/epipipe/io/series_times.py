"""Finds the times of a series: dates, weeks, months or numbers."""

import re
from collections.abc import Collection, Sequence
from contextlib import suppress
from datetime import date, datetime, timedelta
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from dateutil.relativedelta import relativedelta
from epiweeks import Week

from epipipe.arrays import Bools, Floats, Ints
from epipipe.errors import InputError
from epipipe.io import intervals
from epipipe.io.cells import (
    CALENDAR,
    Cells,
    check_not_dates,
    is_date,
    is_gap,
    is_number,
    read_dates,
)
from epipipe.io.intervals import DAY, Clock
from epipipe.io.labels import words_in
from epipipe.io.options import Reading
from epipipe.io.selection import Table, distinct

TITLES = {
    "date": r"dates?|dato|datum",
    "time": r"time|t",
    "year": r"(iso|epi|mmwr)?(year|yr)|år|aar|jahr",
    "month": r"months?|måned|monat",
    "week": r"(iso|epi|mmwr)?(weeks?|wk)(no|num|number)?|uke|uge|vecka|woche|kw|(year|yr)(week|wk)",
    "day": r"days?|dag|tag|dayofmonth",
}
_YEAR_AND_NUMBER = re.compile(r"((?:19|20)\d\d)[-_/ ]?([WU]?)(\d\d?)", re.IGNORECASE)
_MONTH_AND_YEAR = re.compile(r"(\w+)[-/ .]+(\d{4})")
DAYS_IN = {"hour": 1 / 24, "day": 1, "week": 7, "fortnight": 14}
DAYS_IN |= {"month": 365.25 / 12, "quarter": 365.25 / 4, "year": 365.25}
_OTHER_UNITS = {
    "fortnight": r"(bi|two|(?<!\d)2).?week|fortnight",
    "quarter": r"quarter|kvartal",
    "hour": r"(?<![a-z])(hours?|hrs?)(?![a-z])|\(h\)",
    "week": r"week(?!day|ly)|woche\b|vecka|\buke",
}
_SEVERAL = re.compile(r"(half|semi|bi|tri|two|three|four|(?<!\d)[2-9]|\b[1-9]\d).?(day|week|month)")
_DATED = {
    "last-day": re.compile(r"end(s|ed|ing)?|enddate|weekending|to|til|slutt|ende|bis"),
    "first-day": re.compile(r"\w*(start|begin|commenc)\w*|from|fra|von|wc|first"),
}
_BOOKKEEPING = re.compile(r"updat|publi|modif|extract|load", re.IGNORECASE)
_KIND_OF_DATE = re.compile(r"(?<![a-z])(date|DATE)(?![a-z])|Date(?![a-z])")  # report_date, dateRep
_CALENDARS = {"mmwr": r"mmwr|cdc", "iso": r"iso|uke|uge|vecka|woche|kw"}  # in a title
_DAYS_OF_A_MONTH = [str(day) for day in range(1, 32)]
_LAST = {"day": range(28, 32), "week": range(52, 54), "month": range(12, 13)}

SERIAL_DATES = (20_000, 80_000)  # a spreadsheet's numbers for days in 1954 and 2119
SERIAL_ZERO = datetime(1899, 12, 30)
EPOCH = datetime(1970, 1, 1)
FAR_APART = 20  # times the usual interval between rows
_WEEK = re.compile(r"week(?!ly|day)", re.IGNORECASE)
_WEEK_BEGINNING = re.compile(r"weeks? (start|beginn|commenc)ing", re.IGNORECASE)


class Times(NamedTuple):
    cells: Cells  # each a number or a date
    unit: str | None = None  # of the numbers, or the period for which a date stands
    dated: str | None = None  # by which day of its interval a row goes, if the title says
    is_numbered: bool = False  # whether the dates were made of numbered weeks or months
    may_be_dates: bool = False  # by the title, though the cells are numbers
    notes: tuple[str, ...] = ()


class Timeline(NamedTuple):
    clock: Clock
    row_times: Ints  # for each row of the table, its position in the arrays below
    times: Floats  # as written, in order
    ends: Floats  # of a week that goes by its first day, say
    beginnings: Floats  # NaN unless the table says how long an interval is
    is_in_period: Bools


def time_word(title: str) -> str | None:
    """The key of TITLES that this is. Letter case and a unit in brackets do not matter."""
    word = re.sub(r"[(\[].*[)\]]|[ _.#-]", "", title).lower()
    return next((name for name, known in TITLES.items() if re.fullmatch(known, word)), None)


def is_about_time(title: str) -> bool:
    return bool(time_word(title) or _KIND_OF_DATE.search(title))


def is_moment(text: str) -> bool:
    """A date, or a week such as 2020-W05."""
    return is_date(text) or bool((week := _YEAR_AND_NUMBER.fullmatch(text)) and week[2])


def are_across(titles: Sequence[str]) -> bool:
    """Whether the dates are the titles of the columns."""
    return len({*filter(is_moment, titles)}) >= 3 and not any(map(time_word, titles[1:]))


def choose_time(table: Table, taken: Collection[int], reading: Reading) -> list[int]:
    """A full date goes before a day or a week, which may start again in the next month or year."""
    if named := table.named("time", reading):
        return named
    free = [at for at in range(len(table.titles)) if at not in taken]
    first_row = table.body.words(table.body.cells[0])
    words = {at: time_word(table.titles[at]) for at in free}
    by_word = {word: at for at, word in reversed(words.items())}
    if {"date", "month"} <= set(by_word) and first_row[by_word["date"]] in _DAYS_OF_A_MONTH:
        words[by_word["date"]], by_word["day"] = "day", by_word["date"]
    for at in free:
        is_clock = ":" in first_row[at] and not is_date(first_row[at])
        if words[at] in ("date", "time") and not is_clock:
            return [at]

    def all_of(*parts: str) -> list[int]:
        return [by_word[part] for part in parts] if set(parts) <= set(by_word) else []

    # A date of publishing or the like has fewer values than the days or the weeks have.
    counted = all_of("day") or all_of("week")
    least = max(min(2, len(table.body.cells)), distinct(table.body.cells[:, counted]))
    dated = [at for at in free if _holds_moments(table, at) and len(table.values(at)) >= least]
    dated = [at for at in dated if not (counted and _BOOKKEEPING.search(table.titles[at]))]
    dated = [at for at in dated if is_date(first_row[at]) and "W" not in first_row[at]] or dated
    if found := all_of("year", "month", "day") or (dated if len(dated) == 1 else []):
        return found
    if found := all_of("year", "week") or counted or all_of("year", "month") or all_of("month"):
        return found
    titled = [at for at in free if _KIND_OF_DATE.search(table.titles[at])]
    nameless = [0] if table.titles[0] in ("", "Unnamed: 0") and 0 in free else []
    if not dated and (found := titled if len(titled) == 1 else all_of("year") or nameless):
        return found
    raise InputError(
        f"{table.body.source} needs a column named time or date, or else "
        f"{reading.pairs('column', {'time': 'TITLE'})}; it has {table.list_titles()}"
    )


def _holds_moments(table: Table, at: int) -> bool:
    """Eight digits may be a code or a count, unless the title speaks of a date."""
    text, title = table.body.texts[table.body.cells[0, at]], table.titles[at]
    if time_word(title) == "week" and _YEAR_AND_NUMBER.fullmatch(text):
        return True
    return is_moment(text) and (not text.isdecimal() or is_about_time(title) or not title)


def read_times(
    titles: list[str], columns: list[Cells], needs_dates: bool, reading: Reading
) -> Times:
    """`needs_dates` says that the very days matter, and not only the time between them."""
    for place, text in (cell for column in columns for cell in column.items()):
        if is_gap(text):
            raise InputError(f"{place}: the time is missing")
    if len(columns) > 1:
        return _from_parts(titles, columns, needs_dates, reading)
    (cells,), (title,) = columns, titles
    unit, first = _unit(title), next(iter(cells.values()))
    if (week := _YEAR_AND_NUMBER.fullmatch(first)) and (week[2] or unit == "week"):
        weeks = {at: _year_and_number(text) for at, text in cells.items()}
        # ISO 8601 writes 2020-W06, and ECDC and FHI write 2020-06 under year_week and yrwk.
        is_iso = bool(week[2]) or ("-" in first and title.lower() in ("year_week", "yrwk"))
        return _from_weeks(weeks, title, is_iso, needs_dates, reading)
    if unit == "month" and (week or _MONTH_AND_YEAR.fullmatch(first)):
        days = {at: _day(at, *_year_and_number(text), None) for at, text in cells.items()}
        return Times(days, "month", "last-day", True)
    if time_word(title) != "time":
        _check_not_restarting(cells, unit, reading)
    words = words_in(re.sub(r"(week|month).of$|^w/[bc]$", "from", title, flags=re.IGNORECASE))
    dated = next((day for day, x in _DATED.items() if any(map(x.fullmatch, words))), None)
    may_be_dates = "date" in map(time_word, words) or bool(dated) or unit in ("week", "month")
    return Times(cells, unit, dated, may_be_dates=may_be_dates)


def _unit(title: str) -> str | None:
    other = [unit for unit, x in _OTHER_UNITS.items() if re.search(x, title, re.IGNORECASE)]
    if "fortnight" in other or _SEVERAL.search(title.lower()):
        return "fortnight" if "fortnight" in other else None
    words = [time_word(title), *map(time_word, words_in(title)), *other]
    words = ["week"] if "week" in words and "year" in words else words
    return next((word for word in words if word and word not in ("date", "time")), None)


def _from_weeks(
    weeks: dict[str, tuple[str, str]], title: str, is_iso: bool, needs_dates: bool, reading: Reading
) -> Times:
    """From the year and the week at each place, by the ISO or the MMWR calendar.

    The calendars put week 53 in different years, so the weeks themselves may show which it is.
    """
    named = [name for name, words in _CALENDARS.items() if re.search(words, title, re.IGNORECASE)]
    calendars = [reading.weeks] if reading.weeks else named[:1] or ["iso", "mmwr"]
    days: dict[str, dict[str, date]] = {name: {} for name in calendars}
    for place, (year, week) in weeks.items():
        for name in list(days):
            try:
                system = "iso" if name == "iso" else "cdc"
                days[name][place] = Week(int(year), int(week.lstrip("WwUu")), system).startdate()
            except (ValueError, OverflowError):
                del days[name]
        if not days or len(year) != 4:
            raise InputError(f"{place}: {f'{year} {week}'.strip()!r} is no year and week")
    spans = {name: max(one.values()) - min(one.values()) for name, one in days.items()}
    name, *others = [name for name in spans if spans[name] == min(spans.values())]
    place = min(weeks, key=days[name].__getitem__)
    first = "week {1} of {0}".format(*weeks[place])
    if others and ("epi" in title.lower() or (needs_dates and not is_iso)):
        raise InputError(
            f"{place}: {first} begins on {days['iso'][place]} by the ISO calendar, and on "
            f"{days['mmwr'][place]} by the MMWR calendar of the United States; give "
            f"{reading.option('weeks')}"
        )
    note = f"Weeks follow the {name.upper()} calendar, so {first} begins on {days[name][place]}."
    cells = {place: str(day) for place, day in days[name].items()}
    return Times(cells, "week", "first-day", True, notes=(note,))


def _year_and_number(text: str) -> tuple[str, str]:
    if found := _YEAR_AND_NUMBER.fullmatch(text):
        return found[1], found[3]
    return (found[2], found[1]) if (found := _MONTH_AND_YEAR.fullmatch(text)) else (text, "")


def _from_parts(
    titles: list[str], columns: list[Cells], needs_dates: bool, reading: Reading
) -> Times:
    """Titles that say what the parts are go before their order."""
    words = [time_word(title) for title in titles]
    if len(words) == 3 and not {"year", "month"} <= set(words):
        words = ["year", "month", "day"]
    elif len(words) == 3:
        words = [word if word in ("year", "month") else "day" for word in words]
    rows = zip(*(column.values() for column in columns), strict=True)
    parts = dict(zip(columns[0], (dict(zip(words, row, strict=True)) for row in rows), strict=True))
    if len(words) == 2 and set(words) == {"year", "week"}:
        weeks = {at: (one["year"], one["week"]) for at, one in parts.items()}
        return _from_weeks(weeks, " ".join(titles), False, needs_dates, reading)
    if set(words) in ({"year", "month"}, {"year", "month", "day"}):
        days = {at: _day(at, x["year"], x["month"], x.get("day")) for at, x in parts.items()}
        return Times(days) if "day" in words else Times(days, "month", "last-day", True)
    raise InputError(
        f"{reading.name('column')} can join a year, a month and a day into the time, or two "
        f"columns that are titled year and week, or year and month; got {'+'.join(titles)!r}"
    )


def _day(place: str, year: str, month: str, day: str | None) -> str:
    """A month stands for its last day."""
    with suppress(ValueError, OverflowError):
        first = date(int(year), CALENDAR.month(month) or int(month), 1)
        if len(year) == 4:
            return str(first.replace(day=int(day)) if day else first + relativedelta(day=31))
    shown = " ".join(filter(None, (year, month, day)))
    raise InputError(f"{place}: {shown!r} is no year of four digits, month and day")


def _check_not_restarting(cells: Cells, unit: str | None, reading: Reading) -> None:
    """Sorted by their numbers, weeks 51, 52, 1, 2 would put the end of an outbreak first."""
    if not all(text.isdecimal() for text in cells.values()):
        return
    numbers = [(int(text), place) for place, text in cells.items()]
    unit = unit or next((name for name in _LAST if max(numbers)[0] in _LAST[name]), None)
    if unit not in _LAST or max(numbers)[0] > _LAST[unit][-1]:
        return
    for rows in (numbers, numbers[::-1]):
        falls = [(a, b, place) for (a, _), (b, place) in pairwise(rows) if b < a]
        are_restarts = all(a - b > _LAST[unit][0] / 2 for a, b, _ in falls)
        if falls and are_restarts and rows[0][0] > falls[0][1] > 0:
            parts = (
                "year+week" if unit == "week" else "year+month" + ("+day" if unit == "day" else "")
            )
            raise InputError(
                f"{falls[0][2]}: the {unit}s start again here; add full dates, or give "
                f"{reading.pairs('column', {'time': parts})} with the titles of such columns"
            )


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


def read_instants(table: Table, columns: list[int], reading: Reading) -> tuple[Floats, bool]:
    """For rows that cover no interval: the model's t or the days since 1970, and whether dates.

    `columns` are that of the time and then those of the values.
    """
    title = table.titles[columns[0]]
    found = read_times([title], [table.cells(columns[0])], True, reading)
    time, day_zero = _as_numbers(found, table, columns, reading)
    if day_zero is None and found.unit not in (None, "day"):
        raise InputError(
            f"{table.body.source}: the column {title!r} counts {found.unit}s; give dates, or the "
            "model's own t under the title time"
        )
    time, clock = _without_hours(time, Clock(day_zero))
    return (time + (clock.day_zero - EPOCH) / DAY, True) if clock.day_zero else (time, False)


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
