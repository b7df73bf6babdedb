"""Reads the observations of an outbreak from a file."""

import re
from os import PathLike
from pathlib import Path

import numpy as np

from epipipe.arrays import Ints
from epipipe.errors import InputError
from epipipe.io.outbreak import Outbreak, from_cells, meaning, used_columns
from epipipe.io.reading.grid import Grid, read_grid
from epipipe.io.reading.labels import is_total
from epipipe.io.reading.options import Reading
from epipipe.io.reading.text import SAMPLE_ROWS


def read_outbreak(path: str | PathLike[str], reading: Reading = Reading()) -> Outbreak:
    """Titles may precede the header, and totals and footnotes may follow the last row."""
    grid = read_grid(Path(path), reading, lambda rows: max(map(_as_header, rows), default=(0, 0)))
    sample = [grid.words(row) for row in grid.cells[:SAMPLE_ROWS]]
    first = max(range(len(sample)), key=lambda row: _as_header(sample[row]))
    grid.note_left_out([*grid.row_numbers[:first]], "titles")
    margin = int(grid.cells[first:].any(axis=0).argmax())
    grid = grid.part(slice(first, None), slice(margin, None))
    header = grid.words(np.trim_zeros(grid.cells[0], "b"))
    if grid.separator == "space":  # a unit in brackets is no column
        header = re.sub(r" [(\[].*?[)\]]", "", " ".join(header)).split(" ")
    used = used_columns(grid.source, header)

    body = _without_footer(grid.part(slice(1, None)))
    columns: dict[str, dict[str, str]] = {name: {} for name in used}
    for row, cells in enumerate(body.cells):
        width = len(np.trim_zeros(cells, "b"))
        if body.lengths[row] < len(header) or width > len(header):
            raise InputError(
                f"{body.place(row, min(width, len(header)))}: the header has {len(header)} "
                f"columns, and this row {width}"
            )
        for name, column in used.items():
            columns[name][body.place(row, column)] = body.texts[cells[column]]
    # Semicolons are the custom where the comma marks decimals, and a point may mark thousands.
    usual_decimal_mark = None if grid.separator == "semicolon" else "."
    outbreak = from_cells(grid.source, columns, usual_decimal_mark, reading)
    if meaning(title := header[used["time"]]) != "time":
        named = repr(title) if title else "without a title"
        grid.notes.append(f"The column {named} was read as the time.")
    if unused := {at: name for at, name in enumerate(header) if name and at not in used.values()}:
        grid.notes.append(f"Columns not used: {', '.join(map(repr, unused.values()))}")
    warnings = [
        f"The column {name!r} splits the rows into several series, which are fitted as one. If "
        "they are different outbreaks, fit each by itself."
        for at, name in unused.items()
        if _splits_into_series(body.cells[:, used["time"]], body.cells[:, at])
    ]
    return outbreak._replace(notes=tuple(grid.notes), warnings=tuple(warnings[:1]))


def _splits_into_series(times: Ints, labels: Ints) -> bool:
    """Whether a few labels tell apart the rows that share a time."""
    pairs = np.unique([times, labels], axis=1).shape[1]
    return bool(len(np.unique(times)) < pairs == len(times) >= 3 * len(np.unique(labels)))


def _as_header(cells: list[str]) -> tuple[int, float]:
    """How many kinds of column a row names, and how much of the row that is."""
    named = {meaning(cell) for cell in cells} - {None}
    return len(named), len(named) / max(1, sum(map(bool, cells)))


def _without_footer(body: Grid) -> Grid:
    end = len(body.cells)
    while end > 1 and _is_footer([text for text in body.words(body.cells[end - 1]) if text]):
        end -= 1
    body.note_left_out([*body.row_numbers[end:]], "totals or footnotes")
    return body.part(slice(end))


def _is_footer(cells: list[str]) -> bool:
    is_sentence = len(cells) == 1 and len(re.findall(r"[^\W\d]{2,}", cells[0])) > 2
    return is_sentence or is_total(cells[0]) or bool(re.match(r"[^\W\d]+:", cells[0]))
