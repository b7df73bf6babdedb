"""Observations of an outbreak, from the named columns of a file or a table."""

import re
from collections.abc import Mapping, Sequence
from datetime import datetime, timedelta
from typing import Any, NamedTuple

import numpy as np

from epipipe.arrays import Floats
from epipipe.errors import InputError
from epipipe.io.reading.cells import Cells, as_text, is_gap, is_number, read_numbers
from epipipe.io.reading.dates import are_dates, check_not_dates, read_dates
from epipipe.io.reading.options import Reading

DAY = timedelta(days=1)
HEADERS = {
    "time": ("date", "dates", "dato", "time", "t", "day", "days", "dag"),
    "S": ("s", "susceptible", "susceptibles"),
    "I": ("i", "infected", "infectious"),
    "R": ("r", "recovered", "removed"),
}
_KIND_OF_DATE = re.compile(r"(?<![a-z])(date|DATE)(?![a-z])|Date(?![a-z])")  # report_date, dateRep


class Outbreak(NamedTuple):
    time: Floats  # [row], in days and in order
    counts: Floats  # [compartment, row], with NaN where nothing was observed
    day_zero: datetime | None = None  # if the times were dates
    negative: tuple[tuple[str, float], ...] = ()  # the places and values of such counts
    reading: Reading = Reading()
    notes: tuple[str, ...] = ()  # on how a file was read
    warnings: tuple[str, ...] = ()

    def day_of(self, moment: Any) -> float:
        """A time or a date, such as the start of a fit, on the scale of `time`."""
        cell = {"start": str(moment).strip()}
        if self.day_zero is not None:
            return (read_dates(cell, self.reading)[0] - self.day_zero) / DAY
        if are_dates(cell) or is_gap(cell["start"]):
            raise InputError(f"start must be a number, as the data's times are; got {moment!r}")
        return read_numbers(cell, ".", Reading())[0]

    def moment_of(self, day: float) -> float | str:
        """A point on the scale of `time` as the data would give it: a number or an ISO date."""
        if self.day_zero is None:
            return day
        return (self.day_zero + day * DAY).isoformat().removesuffix("T00:00:00")


def meaning(header: str) -> str | None:
    """What a column holds. Letter case and a unit in brackets do not matter."""
    word = re.sub(r"[(\[].*[)\]]", "", header).strip("# ").lower()
    return next((name for name, words in HEADERS.items() if word in words), None)


def used_columns(source: str, headers: Sequence[str]) -> dict[str, int]:
    """Where time, S, I and R are. Time may be a kind of date, or else a nameless first column."""
    meanings = [meaning(header) for header in headers]
    dated = [at for at, header in enumerate(headers) if _KIND_OF_DATE.search(header)]
    if "time" not in meanings and len(dated) == 1:
        meanings[dated[0]] = "time"
    if "time" not in meanings and headers and headers[0] in ("", "Unnamed: 0"):
        meanings[0] = "time"
    if "time" not in meanings or not {"S", "I", "R"} & set(meanings):
        raise InputError(
            f"{source} needs a column named time or date, and at least one named S, I or R; it has "
            f"{', '.join(repr(header[:20]) for header in headers[:12]) or 'no columns'}"
        )
    for name in "SIR":
        if meanings.count(name) > 1:
            raise InputError(f"{source} has more than one column for {name}; rename the others")
    return {name: meanings.index(name) for name in HEADERS if name in meanings}


def from_cells(
    source: str, columns: Mapping[str, Cells], decimal_mark: str | None, reading: Reading
) -> Outbreak:
    if not (times := columns["time"]):
        raise InputError(f"{source} has no rows of data")
    for place, text in times.items():
        if is_gap(text):
            raise InputError(f"{place}: the time is missing")
    place, first = next(iter(times.items()))
    is_dated = are_dates(times, reading.dates)
    if not is_dated:
        check_not_dates(times, reading)
        if not is_number(first):
            raise InputError(
                f"{place}: {first[:40]!r} is not a number, nor a date such as 2020-02-05"
            )
    numeric = [name for name in columns if name != "time" or not is_dated]
    cells = {place: text for name in numeric for place, text in columns[name].items()}
    rows = np.reshape(read_numbers(cells, decimal_mark, reading), (len(numeric), -1))
    numbers, day_zero = dict(zip(numeric, rows, strict=True)), None
    if is_dated:
        day_zero = min(dates := read_dates(times, reading))
        numbers["time"] = np.array([(date - day_zero) / DAY for date in dates])
    counts = np.array([numbers.get(name, np.full(len(times), np.nan)) for name in "SIR"])
    order = np.argsort(numbers["time"], kind="stable")
    negative = tuple(
        (place, count)
        for name in [name for name in "SIR" if name in columns]
        for place, count in zip(columns[name], numbers[name], strict=True)
        if count < 0
    )
    return Outbreak(numbers["time"][order], counts[:, order], day_zero, negative, reading)


def from_table(table: Any, reading: Reading = Reading()) -> Outbreak:
    """From a DataFrame or a dict of columns. A DataFrame's index may hold the times."""
    if hasattr(table, "to_frame"):  # a Series
        table = table.to_frame()
    if not hasattr(table, "items"):
        kind = type(table).__name__
        raise InputError(f"data must be a path, a DataFrame or a dict of columns; got {kind}")
    named = [(str(header), values) for header, values in table.items()]
    index = getattr(table, "index", None)
    if index is not None and (index.dtype.kind == "M" or meaning(str(index.name)) == "time"):
        named.append(("time", index))
    if any(np.ndim(values) != 1 or len(values) != len(named[0][1]) for _, values in named):
        raise InputError("the columns of data must be sequences of one length")
    columns = {
        name: {f"data, row {row}, {name}": as_text(value) for row, value in enumerate(named[at][1])}
        for name, at in used_columns("data", [header for header, _ in named]).items()
    }
    return from_cells("data", columns, ".", reading)
