"""Numbers and dates as people type them. Cells are read together, as one tells another's style."""

import math
import re
from collections.abc import Mapping
from contextlib import suppress
from datetime import UTC, datetime

from epipipe.errors import InputError

Cells = Mapping[str, str]  # a cell's text under its place, which goes into the messages

GAPS = {"", "-", "–", "—", "?", "na", "n/a", "#n/a", "nan", "nat", "null", "none", "<na>"}
_NUMBER = re.compile(r"[+-]?(\d+\.?\d*|\.\d+)(e[+-]?\d+)?", re.IGNORECASE)
_DATE_FORMS = [
    *("iso", "%Y-%m-%d", "%Y/%m/%d", "%Y.%m.%d", "%d.%m.%Y", "%d.%m.%y"),
    *(f"%{a}{mark}%{b}{mark}%{year}" for a, b in ("dm", "md") for mark in "/-" for year in "Yy"),
    *(form.replace("M", month) for month in "bB" for form in ("%d %M %Y", "%M %d, %Y", "%M %d %Y")),
    *("%d-%b-%Y", "%d-%b-%y"),
]


def is_gap(text: str) -> bool:
    return text.lower() in GAPS


def is_number(text: str) -> bool:
    return any(_number(_tidy(text), mark) is not None for mark in ".,")


def read_numbers(cells: Cells, usual_decimal_mark: str | None) -> list[float]:
    """NaN for a gap. Without a usual mark, the cells themselves must show which one they use."""
    texts = {place: _tidy(text) for place, text in cells.items() if not is_gap(text)}
    readings = [{place: _number(text, mark) for place, text in texts.items()} for mark in ".,"]
    with_point, with_comma = readings
    best = min(readings, key=lambda reading: sum(n is None for n in reading.values()))
    for place, number in best.items():
        if number is None:
            raise InputError(f"{place}: {cells[place][:40]!r} is not a number; leave a gap empty")
    if None not in with_point.values() and None not in with_comma.values():
        for place, text in texts.items():
            if with_point[place] != with_comma[place] and (usual_decimal_mark or "?") not in text:
                raise InputError(
                    f"{place}: the mark in {text!r} may stand for decimals or for thousands; save "
                    "the numbers without thousands separators, and with a decimal point in a "
                    "comma-separated file"
                )
    return [math.nan if (number := best.get(place)) is None else number for place in cells]


def _tidy(text: str) -> str:
    return re.sub(r"(?<=\d)[\s'’](?=\d{3}\b)", "", text.replace("−", "-"))


def _number(text: str, decimal_mark: str) -> float | None:
    other = "," if decimal_mark == "." else "."
    if re.fullmatch(rf"[+-]?[1-9]\d{{0,2}}([{other}]\d{{3}})+([{decimal_mark}]\d*)?", text):
        text = text.replace(other, "")
    if other in text or not _NUMBER.fullmatch(text := text.replace(decimal_mark, ".")):
        return None
    return number if math.isfinite(number := float(text)) else None


def are_dates(cells: Cells) -> bool:
    """By the first cell. Eight digits are a date too, if they can be one."""
    text = next(iter(cells.values()))
    if _NUMBER.fullmatch(text) and not re.fullmatch(r"(1[6-9]|20)\d{6}", text):
        return False
    return any(_date(text, form) for form in _DATE_FORMS)


def read_dates(cells: Cells) -> list[datetime]:
    first_place, first = next(iter(cells.items()))
    forms = [form for form in _DATE_FORMS if _date(first, form)]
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
                f"{place}: {text!r} may have the day or the month first; write dates as YYYY-MM-DD"
            )
        dates.append(date)
    return dates


def _date(text: str, form: str) -> datetime | None:
    with suppress(ValueError, OverflowError):
        date = datetime.fromisoformat(text) if form == "iso" else datetime.strptime(text, form)
        return date.astimezone(UTC).replace(tzinfo=None) if date.tzinfo else date
    return None
