"""A file's cells, whatever its format.

Each different text is kept once, and the grid holds its number. So millions of cells take little
room, and a question about all of them is asked only of the few texts.
"""

from array import array
from collections import defaultdict
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from itertools import chain, count, islice
from pathlib import Path
from statistics import median_low

import numpy as np
from numpy.typing import NDArray

from epipipe.arrays import Ints
from epipipe.errors import InputError
from epipipe.io.reading import limits, text, typed_files
from epipipe.io.reading.options import SEPARATORS, Reading
from epipipe.io.reading.text import Likeness, Rows

EMPTY = 0  # the number of the empty text
ENOUGH_ROWS = 1000  # to tell what a table is like
ROWS_PER_BATCH = 200  # few enough for the processor's cache
OTHER_FORMATS = {
    b"\xd0\xcf\x11\xe0": "an old or a locked Excel file; save it as xlsx or CSV",
    b"\x1f\x8b": "compressed; unpack it first",
}


@dataclass(frozen=True, eq=False)
class Grid:
    source: str
    texts: Sequence[str]
    cells: Ints  # [row, column], without the blank rows
    row_numbers: Ints  # in the file
    lengths: Ints  # of the rows, with their empty cells
    separator: str | None = None  # its name, in a text file
    has_header: bool = False  # for certain, as Parquet has
    first_column: int = 1  # in the file
    # Both are shared by the parts of a grid. A warning is a note that changes the numbers.
    notes: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)

    def part(self, rows: slice | Ints = slice(None), columns: slice = slice(None)) -> "Grid":
        skipped = columns.indices(self.cells.shape[1])[0]
        return replace(
            self,
            cells=self.cells[rows, columns],
            row_numbers=self.row_numbers[rows],
            lengths=self.lengths[rows] - skipped,
            first_column=self.first_column + skipped,
        )

    def words(self, cells: Ints) -> list[str]:
        return [self.texts[cell] for cell in cells.tolist()]

    def where(self, test: Callable[[str], object]) -> NDArray[np.bool_]:
        """For each cell, whether its text passes the test."""
        passes = np.zeros(len(self.texts), bool)
        for used in self.used():
            passes[used] = bool(test(self.texts[used]))
        return passes[self.cells]

    def used(self) -> list[int]:
        """The texts that are in this part of the grid."""
        is_used = np.zeros(len(self.texts), bool)
        is_used[self.cells] = True
        return np.flatnonzero(is_used).tolist()

    def place(self, row: int, column: int) -> str:
        return f"{self.source}, row {self.row_numbers[row]}, column {self.first_column + column}"

    def first(self, chosen: NDArray[np.bool_]) -> str:
        """The place and the text of the first of these cells, to begin a message with."""
        row, column = divmod(int(chosen.argmax()), chosen.shape[1])
        return f"{self.place(row, column)}: {self.texts[self.cells[row, column]][:40]!r}"

    def note_left_out(self, row_numbers: Sequence[int], kind: str) -> None:
        if row_numbers:
            rows = ", ".join(map(str, row_numbers[:10])) + ", …" * (len(row_numbers) > 10)
            self.notes.append(f"Left out as {kind}: row{'s' * (len(row_numbers) > 1)} {rows}.")


def read_grid(path: Path, reading: Reading, likeness: Likeness) -> Grid:
    """The first bytes tell the format. `likeness` chooses the separator, or the sheet."""
    source = str(path)
    try:
        limits.check_bytes(source, path.stat().st_size)
        content = path.read_bytes()
    except OSError as error:
        raise InputError(f"cannot read {path}: {error.strerror}") from None
    for start, kind in OTHER_FORMATS.items():
        if content.startswith(start):
            raise InputError(f"{source} is {kind}")
    if content.startswith(b"PAR1"):
        return replace(_gather(source, typed_files.parquet_rows(source, content)), has_header=True)
    if content.startswith(b"PK\x03\x04"):
        grid = _gather(source, typed_files.workbook_rows(source, content, reading, likeness))
        return replace(grid, lengths=np.full_like(grid.lengths, grid.cells.shape[1]))
    return _read_text(source, content, reading, likeness)


def _read_text(source: str, content: bytes, reading: Reading, likeness: Likeness) -> Grid:
    if not content.strip(b",;\t \r\n"):
        raise InputError(f"{source} is empty")
    encoding = text.find_encoding(source, content, reading)
    separator = reading.separator or text.find_separator(text.lines_of(content, encoding), likeness)

    def rows() -> Rows:
        return text.split_rows(source, text.lines_of(content, encoding), SEPARATORS[separator])

    # An estimate from the first rows, so that a file that is too large is refused at once.
    sample = [sum(map(bool, row)) for _, row in islice(rows(), text.SAMPLE_ROWS)]
    lines = content.count(b"\n") - content.count(b"\r\r\n")
    limits.check_cells(source, lines, median_low(sample or [0]))
    grid = replace(_gather(source, rows()), separator=separator)
    if encoding == text.LEGACY and not reading.encoding:
        remedy = reading.option("encoding", "NAME")
        grid.notes.append(f"The text was read as {encoding}; if a name looks wrong, give {remedy}.")
    return grid


def _gather(source: str, rows: Rows) -> Grid:
    raw: dict[str, int] = defaultdict(count().__next__)
    cells, row_numbers, lengths = array("i"), array("i"), array("i")
    waiting = iter(rows)
    while batch := dict(islice(waiting, ROWS_PER_BATCH)):
        cells.fromlist(list(map(raw.__getitem__, chain.from_iterable(batch.values()))))
        row_numbers.extend(batch)
        lengths.extend(map(len, batch.values()))
        if len(cells) > 2 * limits.MOST_CELLS:  # the empty ones included
            limits.check_cells(source, len(lengths), len(cells) // len(lengths))
    tidy: dict[str, int] = defaultdict(count(EMPTY + 1).__next__, {"": EMPTY})
    renumbered = np.array([tidy[_tidy(one)] for one in raw], np.int32)
    if not renumbered.any():
        raise InputError(f"{source} is empty")
    limits.check_cells(source, len(lengths), max(lengths) // 2)
    padded = np.full((len(lengths), max(lengths)), EMPTY, np.int32)
    padded[np.arange(max(lengths)) < np.array(lengths)[:, None]] = renumbered[np.array(cells)]
    grid = Grid(source, list(tidy), padded, np.array(row_numbers), np.array(lengths))
    return grid.part(np.flatnonzero(padded.any(axis=1)))


def _tidy(cell: str) -> str:
    """="0301" is how some exports keep a spreadsheet from dropping the zero."""
    cell = cell.strip("\ufeff\x1a").strip()  # joined files have more BOMs, and DOS ended with ^Z
    return cell[2:-1] if cell.startswith('="') and cell.endswith('"') else cell
