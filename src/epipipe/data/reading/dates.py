"""Dates as people type them. A column is read together, as one date tells another's order."""

import re
from contextlib import suppress
from datetime import UTC, datetime, timedelta

from epipipe.data.reading.cells import PLAIN_NUMBER, Cells
from epipipe.data.reading.options import Reading
from epipipe.errors import InputError

_IN_EITHER_ORDER = {
    order: [mark.join([*start, year]) for mark in "/-" for year in ("%Y", "%y")]
    for order, start in {"day-first": ("%d", "%m"), "month-first": ("%m", "%d")}.items()
}
_IN_ONE_ORDER = [
    *("iso", "%Y-%m-%d", "%Y/%m/%d", "%Y.%m.%d", "%d.%m.%Y", "%d.%m.%y"),
    *("%d %b %Y", "%d %b %y", "%b %d %Y", "%b %d %y", "%Y %b %d"),
]
_CLOCK = re.compile(r"[, T]+(\d\d?):(\d\d)(?::(\d\d))? ?([ap]m)?$", re.IGNORECASE)
_WEEKDAY = re.compile(r"^(mon|tue|wed|thu|fri|sat|sun)[a-z]*\.?,? ")
_FOREIGN_MONTHS = {
    "mai": "may",
    "maj": "may",
    "okt": "oct",
    "des": "dec",
    "dez": "dec",
    "mär": "mar",
}


def are_dates(cells: Cells) -> bool:
    """By the first cell. Eight digits are a date too, if they can be one."""
    text = next(iter(cells.values()))
    if PLAIN_NUMBER.fullmatch(text) and not re.fullmatch(r"(1[6-9]|20)\d{6}", text):
        return False
    return any(_date(text, form) for form in _forms(None))


def read_dates(cells: Cells, reading: Reading) -> list[datetime]:
    first_place, first = next(iter(cells.items()))
    forms = [form for form in _forms(reading.dates) if _date(first, form)]
    if not forms:
        raise InputError(f"{first_place}: {first[:40]!r} is not a date such as 2020-02-05")
    for place, text in cells.items():
        if not (forms := [form for form in forms if _date(text, form)]):
            raise InputError(f"{place}: {text[:40]!r} is not a date in the style of {first!r}")
    dates: list[datetime] = []
    for place, text in cells.items():
        date, *others = {date for form in forms if (date := _date(text, form))}
        if others:
            raise InputError(
                f"{place}: {text!r} may have the day or the month first; give "
                f"{reading.option('dates')}"
            )
        dates.append(date)
    return dates


def _forms(order: str | None) -> list[str]:
    allowed = (forms for name, forms in _IN_EITHER_ORDER.items() if order in (None, name))
    return _IN_ONE_ORDER + [form for forms in allowed for form in forms]


def _date(text: str, form: str) -> datetime | None:
    with suppress(ValueError, OverflowError):
        if form == "iso":
            date = datetime.fromisoformat(text)
            return date.astimezone(UTC).replace(tzinfo=None) if date.tzinfo else date
        day = _with_short_month(_CLOCK.sub("", text))
        return datetime.strptime(day, form) + _time_of_day(text)
    return None


def _with_short_month(day: str) -> str:
    """Makes "22 jan 1978" of "Sunday, 22nd January 1978" and of "22-Jan-1978"."""
    day = re.sub(r"(?<=\d)(st|nd|rd|th)\b| of\b", "", _WEEKDAY.sub("", day.lower()))
    if not (month := re.search(r"([^\W\d]{3})[^\W\d]*", day)):
        return day
    day = day.replace(month[0], f" {_FOREIGN_MONTHS.get(month[1], month[1])} ")
    return " ".join(re.findall(r"\w+", day))


def _time_of_day(text: str) -> timedelta:
    if not (clock := _CLOCK.search(text)):
        return timedelta()
    hours, minutes, seconds = (int(part or 0) for part in clock.groups()[:3])
    if half := clock[4]:
        hours = hours % 12 + 12 * (half.lower() == "pm")
    return timedelta(hours=hours, minutes=minutes, seconds=seconds)
