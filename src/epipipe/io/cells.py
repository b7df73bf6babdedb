"""Numbers and dates as people type them, and those that have a type already."""

import math
import re
from collections.abc import Mapping
from contextlib import suppress
from datetime import date, datetime
from decimal import Decimal
from functools import lru_cache
from numbers import Integral, Real
from typing import Any

from dateutil.parser import parse, parserinfo

from epipipe.errors import InputError
from epipipe.io.options import Reading

Cells = Mapping[str, str]  # a cell's text under its place, which goes into the messages

UNCALCULATED = "=…"  # in place of a formula without a value; only a total may stay so
GAPS = {"", "-", "–", "—", "?", "na", "n/a", "#n/a", "nan", "nat", "null", "none", "<na>"}
GAPS |= {UNCALCULATED}
GAPS |= {".", "..", "...", "…", ":"}  # as statistics offices mark what they withhold
PLAIN_NUMBER = re.compile(r"[+-]?(\d+\.?\d*|\.\d+)(e[+-]?\d+)?", re.IGNORECASE)

DAY_FIRST, MONTH_FIRST, YEAR_FIRST = "day-first", "month-first", "year-first"
_IN_DIGITS = re.compile(r"(?<![\d:])(\d+)([-/.])(\d\d?)\2(\d+)")
_DAY, _MONTH = r"(0?[1-9]|[12]\d|3[01])", "(0[1-9]|1[0-2])"
_WITHOUT_YEAR = re.compile(rf"{_DAY}\.{_MONTH}|{_MONTH}\.(?=\d\d){_DAY}")
_SIX_DIGITS = re.compile(rf"(?=\d{{6}}$)(\d\d{_MONTH}{_DAY}|{_DAY}{_MONTH}\d\d|20\d\d[0-5]\d)")
_FOREIGN = {"mai": "may", "maj": "may", "okt": "oct", "des": "dec", "dez": "dec", "mär": "mar"}


class Typed(str):
    """A number or a date from a workbook, Parquet or a DataFrame.

    Its text serves as a label and in messages. It is never parsed, so it cannot be ambiguous.
    """

    value: float | datetime


class _Calendar(parserinfo):  # type: ignore[misc]  # dateutil has no types
    def month(self, name: str) -> Any:
        """Three letters tell it in the Scandinavian languages and German too."""
        return super().month(_FOREIGN.get(name[:3].lower(), name[:3]))

    def weekday(self, name: str) -> Any:
        return super().weekday(name[:3])

    def convertyear(self, year: int, century_specified: bool = False) -> int:
        """As POSIX has it. dateutil's own rule depends on the present year."""
        return year if year > 99 else year + (1900 if year > 68 else 2000)


CALENDAR = _Calendar()


def is_gap(text: str) -> bool:
    return text.lower() in GAPS


def is_number(text: str) -> bool:
    return any(number(text, mark) is not None for mark in ".,")


def number(text: str, decimal_mark: str) -> float | None:
    """The other mark, a space or an apostrophe may stand between the thousands."""
    if isinstance(text, Typed):
        return text.value if isinstance(text.value, float) else None
    if not text.isdecimal():
        text, other = text.replace("−", "-"), "," if decimal_mark == "." else "."
        if "e" in text.lower():  # with an exponent, no mark is for thousands
            text = text.replace(other, decimal_mark)
        grouped = rf"[+-]?[1-9]\d{{0,2}}([{other}\s'’]\d{{3}})+([{decimal_mark}]\d*)?"
        if re.fullmatch(grouped, text):
            text = re.sub(rf"[{other}\s'’]", "", text)
        if other in text or not PLAIN_NUMBER.fullmatch(text := text.replace(decimal_mark, ".")):
            return None
    return value if math.isfinite(value := float(text)) else None


def as_cell(value: object) -> str:
    if isinstance(value, date):
        cell = Typed(value.isoformat().removesuffix("T00:00:00"))
        cell.value = datetime(*value.timetuple()[:6])  # the day and hour where it was counted
    elif isinstance(value, Real | Decimal) and not isinstance(value, bool) and math.isfinite(value):
        is_whole = isinstance(value, Integral) or (abs(float(value)) < 1e15 and value % 1 == 0)
        cell = Typed(math.floor(value) if is_whole else float(value))
        cell.value = float(value)
    else:
        return "" if value is None else str(value).strip()
    return cell


def is_date(text: str, order: str | None = None) -> bool:
    """Eight digits are a date too, if they can be one, and six if the year comes first."""
    digits = r"(1[6-9]|20)?\d{6}" if order == YEAR_FIRST else r"(1[6-9]|20)\d{6}"
    if PLAIN_NUMBER.fullmatch(text) and not re.fullmatch(digits, text):
        return False
    return any(_date(text, one) for one in (DAY_FIRST, MONTH_FIRST, order) if one)


def check_not_dates(cells: Cells, reading: Reading) -> None:
    """For times that are numbers: as such, 230131 and 230201 would lie 70 days apart."""
    (place, first), texts = next(iter(cells.items())), list(cells.values())
    if len(texts) > 2 and all(map(_SIX_DIGITS.fullmatch, texts)):
        raise InputError(
            f"{place}: {first!r} looks like a short date, a week or a month; write dates such as "
            "2020-02-05, or title the column week or month, or count the time from 0, or give "
            f"{reading.option('dates', YEAR_FIRST)}"
        )
    if len(texts) > 2 and all(map(_WITHOUT_YEAR.fullmatch, texts)) and not reading.decimal:
        is_padded = any(text.startswith("0") for text in texts)
        if is_padded or sorted(texts, key=float) not in (texts, texts[::-1]):
            raise InputError(
                f"{place}: {first!r} looks like a date without its year; add the year, or for a "
                f"number give {reading.option('decimal', 'point')}"
            )


def read_dates(cells: Cells, reading: Reading) -> list[datetime]:
    """All must have one style, as a spreadsheet may have converted some and swapped their parts."""
    first_place, first = next(iter(cells.items()))
    style = _style(first)
    orders = [DAY_FIRST] if style == "." else [DAY_FIRST, MONTH_FIRST]
    orders = [reading.dates] if reading.dates else orders
    for place, text in cells.items():
        orders = [order for order in orders if _date(text, order) and _style(text) == style]
        if not orders:
            wanted = "such as 2020-02-05" if place == first_place else f"in the style of {first!r}"
            raise InputError(f"{place}: {text[:40]!r} is not a date {wanted}")
    dates, other, year_first = (
        [date for text in cells.values() if (date := _date(text, order))]
        for order in (orders[0], orders[-1], YEAR_FIRST)
    )
    for (place, text), date, swapped in zip(cells.items(), dates, other, strict=True):
        if date != swapped:
            raise InputError(
                f"{place}: {text!r} may have the day or the month first; give "
                f"{reading.option('dates')}"
            )
    # Read the wrong way round, each day of an outbreak makes a year.
    may_be_year_first = not reading.dates and len(year_first) == len(dates)
    if may_be_year_first and 2 * (max(year_first) - min(year_first)) < max(dates) - min(dates):
        raise InputError(
            f"{first_place}: {first!r} may have the year first or last; give "
            f"{reading.option('dates')}"
        )
    return dates


def _style(text: str) -> str | None:
    """The mark between the digits, or None for a date that can be read in one way only."""
    digits = _IN_DIGITS.search(text)
    return digits[2] if digits and len(digits[1]) < 4 else None


@lru_cache(maxsize=2**14, typed=True)  # a table of many towns repeats each date
def _date(text: str, order: str) -> datetime | None:
    if isinstance(text, Typed) and isinstance(text.value, datetime):
        return text.value
    with suppress(ValueError):
        return datetime.fromisoformat(text).replace(tzinfo=None)  # the day where it was counted
    text = re.sub(r"^(\d\d)(\d\d)(\d\d)$", r"\1-\2-\3", text)
    if digits := _IN_DIGITS.search(text):
        order = YEAR_FIRST if len(digits[1]) == 4 else order
        if len(digits[1 if order == YEAR_FIRST else 4]) < 2:  # a code such as 1.2.3
            return None
    elif not any(map(CALENDAR.month, re.findall(r"[^\W\d]+", text))):
        return None
    how = {"dayfirst": order == DAY_FIRST, "yearfirst": order == YEAR_FIRST, "ignoretz": True}
    try:  # dateutil takes what a date lacks from the default
        date, again = (parse(text, CALENDAR, default=datetime(n, n, n), **how) for n in (1, 3))
    except (ValueError, ArithmeticError):
        return None
    # It also tries the other orders if the given one fails.
    day, month = {DAY_FIRST: (1, 3), MONTH_FIRST: (3, 1), YEAR_FIRST: (4, 3)}[order]
    is_in_order = not digits or (date.day, date.month) == (int(digits[day]), int(digits[month]))
    return date if date == again and is_in_order and date.year > 999 else None
