"""Numbers as people type them. Cells are read together, as one tells another's style."""

import math
import re
from collections.abc import Mapping
from datetime import date, datetime
from decimal import Decimal
from numbers import Integral, Real

Cells = Mapping[str, str]  # a cell's text under its place, which goes into the messages

UNCALCULATED = "=…"  # in place of a formula without a value; only a total may stay so
GAPS = {"", "-", "–", "—", "?", "na", "n/a", "#n/a", "nan", "nat", "null", "none", "<na>"}
GAPS |= {UNCALCULATED}
GAPS |= {".", "..", "...", "…", ":"}  # as statistics offices mark what they withhold
PLAIN_NUMBER = re.compile(r"[+-]?(\d+\.?\d*|\.\d+)(e[+-]?\d+)?", re.IGNORECASE)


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


class Typed(str):
    """A number or a date from a workbook, Parquet or a DataFrame.

    Its text serves as a label and in messages. It is never parsed, so it cannot be ambiguous.
    """

    value: float | datetime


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
