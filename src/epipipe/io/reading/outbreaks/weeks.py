"""Numbered weeks as dates, by the ISO calendar or by the MMWR calendar of the United States."""

import re
from collections.abc import Mapping
from datetime import date, timedelta

from epipipe.errors import InputError
from epipipe.io.reading.cells import Cells
from epipipe.io.reading.options import Reading

FIRST_WEEKDAY = {"iso": 0, "mmwr": 6}  # Monday and Sunday
_IN_A_TITLE = {"mmwr": r"mmwr|cdc", "iso": r"iso|uke|uge|vecka|woche|kw"}


def first_days(
    weeks: Mapping[str, tuple[str, str]],
    title: str,
    is_iso: bool,
    is_needed: bool,
    reading: Reading,
) -> tuple[Cells, str]:
    """Of the year and the week at each place, and a note that names the calendar.

    The calendars put week 53 in different years, so the weeks themselves may show which it is.
    """
    named = [name for name, x in _IN_A_TITLE.items() if re.search(x, title, re.IGNORECASE)]
    calendars = [reading.weeks] if reading.weeks else named[:1] or [*FIRST_WEEKDAY]
    readings = {
        name: {at: _first_day(*one, FIRST_WEEKDAY[name]) for at, one in weeks.items()}
        for name in calendars
    }
    complete = {
        name: {at: day for at, day in days.items() if day}
        for name, days in readings.items()
        if all(days.values())
    }
    if not complete:
        place = next(at for at, day in readings[calendars[0]].items() if not day)
        raise InputError(f"{place}: {' '.join(weeks[place]).strip()!r} is no year and week")
    spans = {name: max(days.values()) - min(days.values()) for name, days in complete.items()}
    name, *others = [name for name in spans if spans[name] == min(spans.values())]
    place = min(weeks, key=complete[name].__getitem__)
    week = "week {1} of {0}".format(*weeks[place])
    if others and ("epi" in title.lower() or (is_needed and not is_iso)):
        raise InputError(
            f"{place}: {week} begins on {complete['iso'][place]} by the ISO calendar, and on "
            f"{complete['mmwr'][place]} by the MMWR calendar of the United States; give "
            f"{reading.option('weeks')}"
        )
    note = f"Weeks follow the {name.upper()} calendar, so {week} begins on {complete[name][place]}."
    return {place: day.isoformat() for place, day in complete[name].items()}, note


def _first_day(year: str, week: str, weekday: int) -> date | None:
    week = week.lstrip("WwUu")
    if not (
        year.isdecimal() and 1000 < int(year) < 9000 and week.isdecimal() and 0 < int(week) < 54
    ):
        return None
    day = _week_one(int(year), weekday) + timedelta(weeks=int(week) - 1)
    return day if day < _week_one(int(year) + 1, weekday) else None


def _week_one(year: int, weekday: int) -> date:
    """In both calendars it is the week of 4 January."""
    fourth = date(year, 1, 4)
    return fourth - timedelta(days=(fourth.weekday() - weekday) % 7)
