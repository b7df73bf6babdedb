"""Numbered weeks as dates, by the ISO calendar or by the MMWR calendar of the United States."""

from collections.abc import Mapping
from datetime import date, timedelta

from epipipe.errors import InputError
from epipipe.io.reading.cells import Cells

MONDAY, SUNDAY = 0, 6  # on which an ISO week and an MMWR week begin


def first_days(weeks: Mapping[str, tuple[str, str]], is_mmwr: bool) -> Cells:
    """Of the year and the week at each place.

    The calendars put week 53 in different years. Unless the title says which one is meant, it is
    the one that has all these weeks and leaves no gap, or else the ISO calendar.
    """
    calendars = [SUNDAY] if is_mmwr else [MONDAY, SUNDAY]
    readings = [{at: _first_day(*one, day) for at, one in weeks.items()} for day in calendars]
    complete = [{at: x for at, x in one.items() if x} for one in readings if all(one.values())]
    if not complete:
        place = next(at for at, day in readings[0].items() if not day)
        raise InputError(f"{place}: {' '.join(weeks[place]).strip()!r} is no year and week")
    best = min(complete, key=lambda days: max(days.values()) - min(days.values()))
    return {place: day.isoformat() for place, day in best.items()}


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
