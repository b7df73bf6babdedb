"""Contact matrices and the sizes of groups, from files."""

import re
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from os import PathLike
from pathlib import Path
from typing import Any

import numpy as np

from epipipe.arrays import Floats
from epipipe.errors import InputError
from epipipe.io.reading import labels
from epipipe.io.reading.cells import is_gap, is_number, number
from epipipe.io.reading.formats import opened
from epipipe.io.reading.grid import Grid
from epipipe.io.reading.matrices.block import find_block, is_marked_as_note, matrix_likeness
from epipipe.io.reading.matrices.population_file import is_residents_title
from epipipe.io.reading.options import Reading
from epipipe.models.declared.contact_table import ContactTable
from epipipe.models.declared.group_labels import age_band
from epipipe.models.declared.population import MOST_GROUPS

_GROUP = re.compile(r"(age|alders?)?[ _.]?(groups?|gruppe|class|band)?|name", re.IGNORECASE)
# The readers would name these options, which only a commuter matrix or an outbreak has.
_INSTEAD_OF = {
    "encoding=": "save it as UTF-8",
    "sheet=": "save the table as a file of its own",
    "decimal=": "write whole numbers without it",
}


def with_files_read(contacts: Any) -> Any:
    """The argument `contacts` of `simulate`, with a table in place of each path."""
    if isinstance(contacts, Mapping):
        return {name: with_files_read(one) for name, one in contacts.items()}
    return read_contacts(contacts) if isinstance(contacts, str | PathLike) else contacts


def read_contacts(path: str | PathLike[str]) -> ContactTable:
    """A square table. The names of the groups may stand on top, on the left, or in both places."""
    with _table_in(path) as (grid, _):
        height, width = grid.cells.shape
        first_row, first_column = grid.words(grid.cells[0]), grid.words(grid.cells[:, 0])
        if height == width > 1:
            sides = first_row[1:], first_column[1:]
            is_corner = not is_number(first_row[0]) and all(map(_could_be_names, sides))
            top = left = is_corner or all(all(map(labels.is_word, side)) for side in sides)
        else:
            top = _could_be_names(first_row) and not all(map(labels.is_word, first_column[1:]))
            left = _could_be_names(first_column) and not all(map(labels.is_word, first_row[1:]))
            top, left = top and height > width, left and width > height
        body = grid.part(slice(int(top), None), slice(int(left), None))
        rows, columns = grid.cells[int(top) :, 0], grid.cells[0, int(left) :]
        if len(rows) != len(columns):
            raise InputError(
                f"{grid.source} has {height:,} rows of {width:,} cells, but a contact matrix is "
                "square, with a row and a column for each group and perhaps their names"
            )
        return ContactTable(
            grid.source,
            _contacts(body),
            _names(grid, rows) if left else (),
            _names(grid, columns) if top else (),
        )


def read_groups(path: str | PathLike[str]) -> dict[str, float]:
    """A row for each group, with its name and its people. Columns that never vary are ignored."""
    with _table_in(path) as (grid, whole):
        titles = grid.words(grid.cells[0])
        has_header = _has_header(grid)
        body = grid.part(slice(int(has_header), None))
        if not 0 < len(body.cells) <= MOST_GROUPS:
            raise InputError(
                f"{grid.source} has {len(body.cells):,} rows; give one for each of 1 to "
                f"{MOST_GROUPS} groups, and keep only one place and one year"
            )
        _check_rows_left_out(whole, grid, has_header)
        names, people = _group_columns(body, titles if has_header else [""] * len(titles))
        return dict(
            zip(_names(grid, body.cells[:, names]), _people(body.column(people)), strict=True)
        )


@contextmanager
def _table_in(path: str | PathLike[str]) -> Iterator[tuple[Grid, Grid]]:
    """The table, and the whole file."""

    def is_header(titles: list[str]) -> bool:
        return len(titles) > 1 and any(map(is_residents_title, titles))

    try:
        with opened(Path(path).expanduser(), Reading(), matrix_likeness) as whole:
            yield find_block(whole, is_header), whole
    except InputError as error:
        cause, _, remedy = str(error).rpartition("; ")
        for option, instead in _INSTEAD_OF.items():
            if option in remedy:
                raise InputError(f"{cause}; {instead}") from None
        raise


def _could_be_names(line: list[str]) -> bool:
    """Words, or whole numbers that rise, as ages and the numbers of nameless rows do."""
    if all(one.isdecimal() and len(one) < 4 for one in line):
        return list(map(int, line)) == sorted(set(map(int, line)))
    return any(map(labels.is_word, line))


def _has_header(grid: Grid) -> bool:
    """A first group must not be lost as a header, nor a header be taken for a group."""
    titles = grid.words(grid.cells[0])
    is_titled = any(is_residents_title(one) or _GROUP.fullmatch(one) for one in titles if one)
    if grid.has_header or is_titled or not titles[0]:
        return True
    if labels.is_year(titles[-1]):
        raise InputError(
            f"{grid.place(0, len(titles) - 1)}: {titles[-1]} may be a year or the people of a "
            "group; begin the file with the titles group and population"
        )
    return not any(re.match(r"\W*\d", one) or is_gap(one) for one in titles)


def _check_rows_left_out(whole: Grid, table: Grid, has_header: bool) -> None:
    """A group without its number looks like a title or a footnote, but is not set apart."""
    first, last = table.row_numbers[[0, -1]]
    for row, number_in_file in enumerate(whole.row_numbers):
        text = next(filter(None, whole.words(whole.cells[row])))
        if (0 if has_header else first) <= number_in_file <= last or is_marked_as_note(text):
            continue
        if number_in_file in (first - 1, last + 1) or (age_band(text) and not is_number(text)):
            raise InputError(
                f"{whole.source}, row {number_in_file}: {text[:40]!r} may be a group without its "
                "people, or a title or a footnote; give its number, or delete the row"
            )


def _names(grid: Grid, cells: Any) -> tuple[str, ...]:
    names = tuple(map(labels.town_name, grid.words(cells)))
    for at, name in enumerate(names):
        if not name:
            raise InputError(f"{grid.source}: group {at + 1} has no name; give it one")
        if name in names[:at]:
            raise InputError(
                f"{grid.source} has the group {name!r} twice; keep only one place and one year, "
                "and add up the sexes"
            )
        if labels.is_total(name) and len(names) > 1:
            raise InputError(f"{grid.source}: {name!r} looks like a total, and no group; delete it")
    return names


def _contacts(body: Grid) -> Floats:
    """Nobody has a thousand contacts, so either mark stands for decimals."""
    values = np.full(len(body.texts), np.nan)
    for used in body.used():
        found = number(body.texts[used].replace(",", "."), ".")
        values[used] = np.nan if found is None else found
    if (is_unusable := ~(values[body.cells] >= 0)).any():
        raise InputError(f"{body.first(is_unusable)} should be a number of contacts, 0 or more")
    return np.asarray(values[body.cells])


def _group_columns(body: Grid, titles: list[str]) -> tuple[int, int]:
    """Those of the names and of the people."""
    columns = [body.words(cells) for cells in body.cells.T]
    numeric = [at for at in range(len(titles)) if not labels.are_names(body.column(at))]
    people = [at for at in numeric if is_residents_title(titles[at])]
    varying = [at for at, texts in enumerate(columns) if len(set(texts)) > 1 or len(texts) == 1]
    if len(varying) > 2:  # R and pandas number the rows
        varying = [at for at in varying if titles[at] or not labels.are_counted(columns[at])]
    numeric = [at for at in numeric if at in varying and len(varying) > 1] or numeric
    people = people or [at for at in numeric[-1:] if len({*varying} - {at}) == 1]
    names = [at for at in varying if at not in people]
    if len(people) != 1 or len(names) != 1:
        found = ", ".join(
            title or repr(texts[0]) for title, texts in zip(titles, columns, strict=True)
        )
        raise InputError(
            f"{body.source} should have a column with the groups' names and one with their people, "
            f"for one place and one year; it has {found[:200]}"
        )
    labels.check_counts_people(body.source, titles[people[0]])
    return names[0], people[0]


def _people(column: Grid) -> list[float]:
    people = column.numbers("a number of people", Reading(), by_habit=lambda _: "")
    if (is_unusable := ~(people >= 0)).any():
        raise InputError(f"{column.first(is_unusable)} should be a number of people, 0 or more")
    return [*map(float, people[:, 0])]
