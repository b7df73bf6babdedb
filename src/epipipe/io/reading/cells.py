"""Numbers as people type them. Cells are read together, as one tells another's style."""

import math
import re
from collections.abc import Mapping
from datetime import date
from decimal import Decimal
from numbers import Integral, Real

from epipipe.errors import InputError
from epipipe.io.reading.options import DECIMAL_MARKS, Reading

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


def as_text(value: object) -> str:
    """Of a value that has a type, in a form that can be read in one way only."""
    if isinstance(value, date):
        return value.isoformat().removesuffix("T00:00:00")
    if isinstance(value, bytes):  # Parquet's strings, from programs that do not mark them as text
        return value.decode(errors="backslashreplace").strip()
    if isinstance(value, Decimal):
        value = int(value) if value.is_finite() and value == int(value) else float(value)
    if isinstance(value, bool) or not isinstance(value, Real):
        return "" if value is None else str(value).strip()
    if isinstance(value, Integral) or (float(value).is_integer() and abs(float(value)) < 1e15):
        return str(math.floor(value))
    return re.sub(r"(\.\d{3})$", r"\g<1>0", repr(float(value)))


def read_numbers(cells: Cells, usual_decimal_mark: str | None, reading: Reading) -> list[float]:
    """NaN for a gap. Without a usual mark, the cells themselves must show which one they use."""
    texts = {place: text for place, text in cells.items() if not is_gap(text)}
    marks = DECIMAL_MARKS[reading.decimal] if reading.decimal else ".,"
    readings = [{place: number(text, mark) for place, text in texts.items()} for mark in marks]
    best = min(readings, key=lambda values: sum(value is None for value in values.values()))
    for place, value in best.items():
        if value is None:
            raise InputError(f"{place}: {cells[place][:40]!r} is not a number; leave a gap empty")
    if not any(None in values.values() for values in readings):
        for place, text in texts.items():
            if (
                readings[0][place] != readings[-1][place]
                and (usual_decimal_mark or "?") not in text
            ):
                raise InputError(
                    f"{place}: the mark in {text!r} may stand for decimals or for thousands; name "
                    f"the decimal mark with {reading.option('decimal')}"
                )
    return [math.nan if (value := best.get(place)) is None else value for place in cells]
