"""A file's cells, whatever its format.

Each different text is kept once, and the grid holds its number. So millions of cells take little
room, and a question about all of them is asked only of the few texts.
"""

from array import array
from collections import defaultdict
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field, replace
from itertools import chain, count, islice
from typing import Any

import numpy as np
from numpy.typing import NDArray

from epipipe import memory
from epipipe.arrays import Floats, Ints
from epipipe.errors import InputError
from epipipe.io.cells import UNCALCULATED, Typed, is_gap, is_number, number
from epipipe.io.options import DECIMAL_MARKS, Reading

EMPTY = 0  # the number of the empty text
ENOUGH_ROWS = 1000  # to tell what a table is like
ROWS_PER_BATCH = 200  # few enough for the processor's cache

MOST_BYTES = 1_000_000_000
MOST_CELLS = 120_000_000  # a list of 40 million rows, or a square table of over 10,000 towns
BYTES_PER_CELL = 48  # while the file is read
MOST_TOWNS = 100_000
REMEDY = "merge towns, or save a from, to, count list without the pairs that are 0"

Rows = Iterable[tuple[int, list[str]]]  # each with its number in the file


@dataclass(frozen=True, eq=False)
class Grid:
    source: str
    texts: Sequence[str]
    cells: Ints  # [row, column], without the blank rows
    row_numbers: Ints  # in the file
    lengths: Ints  # of the rows, with their empty cells
    separator: str | None = None  # its name, in a text file
    initials: str = ""  # of a text file's first lines, where a quote or a comment shows
    has_header: bool = False  # for certain, as Parquet has
    column_names: Sequence[str] = ()  # for messages, where columns have no numbers
    first_column: int = 1  # in the file
    places: NDArray[np.object_] | None = None  # of the cells in the file, if they were rearranged
    # Both are shared by the parts of a grid. A warning is a note that changes the numbers.
    notes: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)

    def part(
        self, rows: slice | NDArray[Any] = slice(None), columns: slice = slice(None)
    ) -> "Grid":
        skipped = columns.indices(self.cells.shape[1])[0]
        return replace(
            self,
            cells=self.cells[rows, columns],
            row_numbers=self.row_numbers[rows],
            lengths=self.lengths[rows] - skipped,
            first_column=self.first_column + skipped,
            places=None if self.places is None else self.places[rows, columns],
        )

    def rearranged(
        self, cells: Ints, more_texts: Sequence[str], rows: Ints, places: list[list[str]]
    ) -> "Grid":
        """With other cells, whose rows come from these of its own."""
        return replace(
            self,
            texts=[*self.texts, *more_texts],
            cells=cells,
            row_numbers=self.row_numbers[rows],
            lengths=np.full(len(cells), cells.shape[1]),
            places=np.array(places, object),
        )

    def column(self, at: int) -> "Grid":
        return self.part(columns=slice(at, at + 1))

    def line_begins_with(self, row: int, character: str) -> bool:
        return self.initials.startswith(character, self.row_numbers[row] - 1)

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

    def widths(self) -> Ints:
        """Of each row, up to its last cell that is not empty."""
        return np.asarray(self.cells.shape[1] - (self.cells[:, ::-1] != EMPTY).argmax(axis=1))

    def numbers(self, wanted: str, reading: Reading, by_habit: Callable[[set[str]], str]) -> Floats:
        """NaN for a gap. The cells are read together, as one may show another's decimal mark.

        If none does, `by_habit` may tell the mark from the texts that can be read in two ways.
        """
        texts = {used: self.texts[used] for used in self.used() if not is_gap(self.texts[used])}
        marks = DECIMAL_MARKS[reading.decimal] if reading.decimal else ".,"
        read = {mark: {text: number(text, mark) for text in texts.values()} for mark in marks}
        unread = {mark: {text for text, x in read[mark].items() if x is None} for mark in marks}
        mark = min(marks, key=lambda one: len(unread[one]))
        if faulty := unread[mark]:
            raise InputError(f"{self.first(self.where(faulty.__contains__))} is not {wanted}")
        unclear = {text for text in texts.values() if read[marks[0]][text] != read[marks[-1]][text]}
        if unclear and not any(unread.values()) and not (mark := by_habit(unclear)):
            raise InputError(
                f"{self.first(self.where(unclear.__contains__))} may have a mark for decimals or "
                f"for thousands; name the decimal mark with {reading.option('decimal')}"
            )
        values = np.full(len(self.texts), np.nan)
        values[list(texts)] = [read[mark][text] for text in texts.values()]
        return np.asarray(values[self.cells])

    def place(self, row: int, column: int) -> str:
        if self.places is not None:
            return str(self.places[row, column])
        at = self.first_column + column
        name = self.column_names[at - 1] if self.column_names else f"column {at}"
        return f"{self.source}, row {self.row_numbers[row]}, {name}"

    def first(self, chosen: NDArray[np.bool_]) -> str:
        """The place and the text of the first of these cells, to begin a message with."""
        row, column = divmod(int(chosen.argmax()), chosen.shape[1])
        return f"{self.place(row, column)}: {self.texts[self.cells[row, column]][:40]!r}"

    def start_of_a_long_footer(self) -> int:
        """After a blank row or a rule, lines of one cell each. Only the first need have words."""
        is_line = np.count_nonzero(self.cells, axis=1) == 1
        for row in range(len(is_line) - int(is_line[::-1].argmin()), len(is_line)):
            stands_apart = self.row_numbers[row] > self.row_numbers[row - 1] + 1
            text = max(self.words(self.cells[row]))
            if (stands_apart and not is_number(text)) or text.startswith("___"):
                return row
        return len(is_line)

    def check_calculated(self) -> None:
        if UNCALCULATED in self.texts and (found := self.where(UNCALCULATED.__eq__)).any():
            raise InputError(
                f"{self.place(*np.argwhere(found)[0])}: this formula has not been calculated; open "
                "the workbook in a spreadsheet program, recalculate it (Ctrl+Alt+F9 in Excel, "
                "Ctrl+Shift+F9 in LibreOffice) and save it"
            )

    def note_left_out(self, row_numbers: Sequence[int], kind: str) -> None:
        if row_numbers:
            rows = ", ".join(map(str, row_numbers[:10])) + (", …" if len(row_numbers) > 10 else "")
            self.notes.append(f"Left out as {kind}: row{'s' * (len(row_numbers) > 1)} {rows}.")


def gather(source: str, rows: Rows) -> Grid:
    raw: dict[str, int] = defaultdict(count().__next__)
    cells, row_numbers, lengths = array("i"), array("i"), array("i")
    waiting = iter(rows)
    while batch := dict(islice(waiting, ROWS_PER_BATCH)):
        cells.fromlist(list(map(raw.__getitem__, chain.from_iterable(batch.values()))))
        row_numbers.extend(batch)
        lengths.extend(map(len, batch.values()))
        if len(cells) > 2 * MOST_CELLS:  # the empty ones included
            check_cells(source, len(lengths), len(cells) // len(lengths))
    tidy: dict[str, int] = defaultdict(count(EMPTY + 1).__next__, {"": EMPTY})
    renumbered = np.array([tidy[_tidy(one)] for one in raw], np.int32)
    if not renumbered.any():
        raise InputError(f"{source} is empty")
    check_cells(source, len(lengths), max(lengths) // 2)
    padded = np.full((len(lengths), max(lengths)), EMPTY, np.int32)
    padded[np.arange(max(lengths)) < np.array(lengths)[:, None]] = renumbered[np.array(cells)]
    grid = Grid(source, list(tidy), padded, np.array(row_numbers), np.array(lengths))
    return grid.part(np.flatnonzero(padded.any(axis=1)))


def _tidy(cell: str) -> str:
    """="0301" is how some exports keep a spreadsheet from dropping the zero."""
    if isinstance(cell, Typed):
        return cell
    cell = cell.strip("\ufeff\x1a").strip()  # joined files have more BOMs, and DOS ended with ^Z
    return cell[2:-1] if cell.startswith('="') and cell.endswith('"') else cell


def check_bytes(source: str, size: int) -> None:
    if size > MOST_BYTES:
        raise InputError(f"{source} has {size:,} bytes, and the limit is {MOST_BYTES:,}; {REMEDY}")


def check_cells(source: str, rows: int, columns: int) -> None:
    if rows * columns > MOST_CELLS:
        raise InputError(
            f"{source} has at least {rows:,} rows of {columns:,} cells, and the limit is "
            f"{MOST_CELLS:,} cells; {REMEDY}"
        )
    memory.require(rows * columns * BYTES_PER_CELL, f"reading {source}", REMEDY)


def check_towns(source: str, towns: int) -> None:
    if towns > MOST_TOWNS:
        raise InputError(
            f"{source} has {towns:,} towns, and the limit is {MOST_TOWNS:,}; merge towns, or keep "
            "one region"
        )
