"""Dates as people type them. A column is read together, as one date tells another's order."""

import re
from contextlib import suppress
from datetime import datetime, timedelta
from functools import lru_cache

from epipipe.errors import InputError
from epipipe.io.reading.cells import PLAIN_NUMBER, Cells
from epipipe.io.reading.options import Reading

_IN_EITHER_ORDER = {
    order: [mark.join([*start, year]) for mark in "/-" for year in ("%Y", "%y")]
    for order, start in {"day-first": ("%d", "%m"), "month-first": ("%m", "%d")}.items()
}
_IN_ONE_ORDER = [
    *("iso", "%Y-%m-%d", "%Y/%m/%d", "%Y.%m.%d", "%d.%m.%Y", "%d.%m.%y"),
    *("%d %b %Y", "%d %b %y", "%b %d %Y", "%b %d %y", "%Y %b %d"),
]
_YEAR_FIRST = ["%y-%m-%d", "%y/%m/%d", "%y.%m.%d", "%y%m%d"]  # only when asked for
_DAY, _MONTH = r"(0?[1-9]|[12]\d|3[01])", "(0[1-9]|1[0-2])"
_WITHOUT_YEAR = re.compile(rf"{_DAY}\.{_MONTH}|{_MONTH}\.(?=\d\d){_DAY}")
_SIX_DIGITS = re.compile(rf"(?=\d{{6}}$)(\d\d{_MONTH}{_DAY}|{_DAY}{_MONTH}\d\d|20\d\d[0-5]\d)")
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


def is_date(text: str, order: str | None = None) -> bool:
    """Eight digits are a date too, if they can be one."""
    digits, forms = r"(1[6-9]|20)\d{6}", _forms(None)
    if order == "year-first":  # and then six are too
        digits, forms = r"(1[6-9]|20)?\d{6}", forms + _YEAR_FIRST
    if PLAIN_NUMBER.fullmatch(text) and not re.fullmatch(digits, text):
        return False
    return bool(re.search(r"\d", text)) and any(_date(text, form) for form in forms)


def check_not_dates(cells: Cells, reading: Reading) -> None:
    """For times that are numbers: as such, 230131 and 230201 would lie 70 days apart."""
    (place, first), texts = next(iter(cells.items())), list(cells.values())
    if len(texts) > 2 and all(map(_SIX_DIGITS.fullmatch, texts)):
        raise InputError(
            f"{place}: {first!r} looks like a short date, a week or a month; write dates such as "
            "2020-02-05, or title the column week or month, or count the time from 0"
            + f", or give {reading.option('dates', 'year-first')}"
            * (not reading.dates)
        )
    if len(texts) > 2 and all(map(_WITHOUT_YEAR.fullmatch, texts)) and not reading.decimal:
        is_padded = any(text.startswith("0") for text in texts)
        if is_padded or sorted(texts, key=float) not in (texts, texts[::-1]):
            raise InputError(
                f"{place}: {first!r} looks like a date without its year; add the year, or for a "
                f"number give {reading.option('decimal', 'point')}"
            )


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
    if not reading.dates and _are_closer_year_first(cells, dates):
        raise InputError(
            f"{first_place}: {first!r} may have the year first or last; give "
            f"{reading.option('dates')}"
        )
    return dates


def _are_closer_year_first(cells: Cells, dates: list[datetime]) -> bool:
    """Read the wrong way round, each day of an outbreak makes a year."""
    for form in _YEAR_FIRST:
        others = [date for text in cells.values() if (date := _date(text, form))]
        if len(others) == len(dates) and 2 * (max(others) - min(others)) < max(dates) - min(dates):
            return True
    return False


def _forms(order: str | None) -> list[str]:
    if order == "year-first":
        return [form for form in _IN_ONE_ORDER if not form.startswith("%d.")] + _YEAR_FIRST
    allowed = (forms for name, forms in _IN_EITHER_ORDER.items() if order in (None, name))
    return _IN_ONE_ORDER + [form for forms in allowed for form in forms]


@lru_cache(maxsize=2**14)  # a table of many towns repeats each date
def _date(text: str, form: str) -> datetime | None:
    with suppress(ValueError, OverflowError):
        if form == "iso":
            return datetime.fromisoformat(text).replace(tzinfo=None)  # the day where it was counted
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


def month_number(text: str) -> int:
    """Of a number or a name. Raises ValueError."""
    if text.isdecimal():
        return int(text)
    return datetime.strptime(_with_short_month(text), "%b").month


def _time_of_day(text: str) -> timedelta:
    if not (clock := _CLOCK.search(text)):
        return timedelta()
    hours, minutes, seconds = (int(part or 0) for part in clock.groups()[:3])
    if half := clock[4]:
        hours = hours % 12 + 12 * (half.lower() == "pm")
    return timedelta(hours=hours, minutes=minutes, seconds=seconds)
