"""Finds the table of an outbreak in a file, a DataFrame or a dict of columns."""

import re
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import replace
from os import PathLike
from pathlib import Path
from typing import Any

import numpy as np

from epipipe.errors import InputError
from epipipe.io.reading.cells import is_number
from epipipe.io.reading.formats import opened
from epipipe.io.reading.frames import frame_rows
from epipipe.io.reading.grid import Grid, gather
from epipipe.io.reading.labels import is_total
from epipipe.io.reading.options import Reading
from epipipe.io.reading.outbreaks.count_columns import about_line_lists
from epipipe.io.reading.outbreaks.time_columns import (
    are_across,
    is_about_time,
    is_moment,
    time_word,
)
from epipipe.io.reading.outbreaks.titles import meaning
from epipipe.io.reading.stubs import with_row_names
from epipipe.io.reading.table import Table, as_table, is_named_in
from epipipe.io.reading.text import SAMPLE_ROWS

_WRONGLY_SPLIT = re.compile(r"\w[,;\t]\w|[,;]$")


@contextmanager
def opened_table(
    path: str | PathLike[str], reading: Reading, has_numbers: bool = True
) -> Iterator[tuple[Table, Grid]]:
    """The table, and the titles above its header. Totals and footnotes may follow its last row."""

    def likeness(rows: list[list[str]]) -> tuple[int, float]:
        has_data = not has_numbers or any(len(row) > 1 and any(map(is_number, row)) for row in rows)
        return max((_as_header(row, reading)[:2] for row in rows if has_data), default=(0, 0))

    with opened(Path(path), reading, likeness) as grid:
        sample = [grid.words(row) for row in grid.cells[: 1 if grid.has_header else SAMPLE_ROWS]]
        first = max(range(len(sample)), key=lambda row: _as_header(sample[row], reading))
        if reading.line_list:  # whose rows have words such as confirmed and recovered too
            rows = [row for row in range(first) if any(map(is_about_time, sample[row]))]
            first = next((row for row in rows if _as_header(sample[row], reading)[0]), first)
        grid.note_left_out([*grid.row_numbers[:first]], "titles")
        above = grid.part(slice(first))
        margin = int(grid.cells[first:].any(axis=0).argmax())
        grid = with_row_names(_without_footer(grid.part(slice(first, None), slice(margin, None))))
        yield _as_table(grid), above


@contextmanager
def table_of(data: Any, names: Sequence[str], reading: Reading) -> Iterator[tuple[Table, Grid]]:
    """As `opened_table`, for any data. The `names` of counts help to find a file's header."""
    if isinstance(data, str | PathLike):
        titles = {name: name for name in names if not meaning(name).quantity} | dict(reading.column)
        with opened_table(data, replace(reading, column=titles), not reading.line_list) as found:
            _check_has_data(found[0], reading)
            yield found
    else:
        table = _given_table(data, reading)
        _check_has_data(table, reading)
        yield table, table.body.part(slice(0))


def _given_table(data: Any, reading: Reading) -> Table:
    """From a DataFrame or a dict of columns. A DataFrame's index may hold the times."""
    import pandas as pd  # here, so that the Snakefile does without it

    columns = list(data.values()) if isinstance(data, Mapping) else []
    dated = pd.DatetimeIndex | pd.PeriodIndex
    if columns and all(isinstance(getattr(one, "index", None), dated) for one in columns):
        data = pd.concat([_by_last_days(one).to_frame(name) for name, one in data.items()])
    data = _by_last_days(data)
    if hasattr(data, "to_frame"):  # a Series
        data = data.to_frame()
    if not hasattr(data, "items"):
        kind = type(data).__name__
        raise InputError(f"data must be a path, a DataFrame or a dict of columns; got {kind}")
    named = [(str(title), values) for title, values in data.items()]
    if (index := getattr(data, "index", None)) is not None:
        levels = [(name, index.get_level_values(at)) for at, name in enumerate(index.names)]
        named += [(str(name or "time"), x) for name, x in levels if name or x.dtype.kind == "M"]
    if any(np.ndim(values) != 1 or len(values) != len(named[0][1]) for _, values in named):
        raise InputError("the columns of data must be sequences of one length")
    frame = pd.DataFrame({at: list(values) for at, (_, values) in enumerate(named)})
    titles = [title for title, _ in named]
    grid = gather("data", frame_rows(frame.set_axis(titles, axis=1), -1, reading))
    if len(set(titles)) == len(titles):
        grid = replace(grid, column_names=titles)
    return as_table(grid, has_header=True)


def _by_last_days(data: Any) -> Any:
    """For an index of pandas' periods."""
    if not hasattr(getattr(data, "index", None), "to_timestamp"):
        return data
    return data.set_axis(data.index.to_timestamp(how="end").normalize().rename("date_end"))


def _check_has_data(table: Table, reading: Reading) -> None:
    is_one_column = len(table.titles) < 2 and not any(map(_WRONGLY_SPLIT.search, table.titles))
    if is_one_column and not reading.line_list:
        raise InputError(
            f"{table.body.source} needs a column named time or date, and one of counts; it has "
            f"{table.list_titles()}{about_line_lists(reading)}"
        )
    if not len(table.body.cells):
        raise InputError(f"{table.body.source} has no rows of data")


def _as_header(cells: list[str], reading: Reading) -> tuple[int, float, int]:
    """How many kinds of column a row names, how much of the row that is, and its other words."""
    filled = [cell for cell in cells if cell]
    if not any(cells[1:]):
        return 0, 0, 0
    if any(map(is_number, filled)) and not all(x.isdecimal() for x in filled if is_number(x)):
        return 0, 0, 0
    if are_across(cells[:50]):
        return 2, 1, 0
    if any(map(is_moment, filled[:50])):
        return 0, 0, 0
    named = {
        _kind_of_title(cell, reading) for cell in filled if not _WRONGLY_SPLIT.search(cell)
    } - {None}
    return len(named), len(named) / len(filled), 0 if any(map(is_number, filled)) else len(filled)


def _kind_of_title(title: str, reading: Reading) -> str | None:
    if is_named_in(reading, title):
        return title
    return time_word(title) or ("date" if is_about_time(title) else meaning(title).quantity)


def _as_table(grid: Grid) -> Table:
    table = as_table(grid, has_header=True)
    titles = table.titles[: len(np.trim_zeros(grid.cells[0], "b"))]
    if grid.separator == "space":  # what stands in brackets is no column of its own
        joined = re.sub(
            r"\0[(\[].*?[)\]]", lambda found: found[0].replace("\0", " "), "\0".join(titles)
        )
        titles = joined.split("\0")
    body, widths = table.body, table.body.widths()
    if (is_ragged := (body.lengths < len(titles)) | (widths > len(titles))).any():
        row = int(is_ragged.argmax())
        raise InputError(
            f"{body.place(row, min(widths[row], len(titles)))}: the header has {len(titles)} "
            f"columns, and this row {widths[row]}"
        )
    return Table(titles, body.part(columns=slice(len(titles))))


def _without_footer(grid: Grid) -> Grid:
    end = len(grid.cells) if grid.has_header else grid.start_of_a_long_footer()
    while end > 2 and _is_footer(
        [text for text in grid.words(grid.cells[end - 1]) if text], grid.words(grid.cells[1, :1])[0]
    ):
        end -= 1
    grid.note_left_out([*grid.row_numbers[end:]], "totals or footnotes")
    return grid.part(slice(end))


def _is_footer(cells: list[str], first_of_the_table: str) -> bool:
    """Total beside a date is a region or an age group, and not the sum of the rows above."""
    is_sentence = len(cells) == 1 and len(re.findall(r"[^\W\d]{2,}", cells[0])) > 2
    is_sum = (
        is_total(cells[0]) and cells[0] != first_of_the_table and not any(map(is_moment, cells))
    )
    return is_sentence or is_sum or bool(re.match(r"[^\W\d]+:", cells[0]))
