"""Contact matrices and the sizes of groups, from files.

A contact has two ends, so group a's contacts with group b are as many as b's with a:
N[a] C[a, b] = N[b] C[b, a]. A survey's matrix is roughly reciprocal in that sense, and if the
groups differ in size, its transpose is not. That shows whether a matrix was transposed.
"""

import json
import math
import re
import shlex
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from os import PathLike
from pathlib import Path
from typing import Any

import numpy as np

from epipipe.arrays import Floats
from epipipe.errors import InputError
from epipipe.io import labels
from epipipe.io.cells import is_gap, is_number, number
from epipipe.io.formats import opened
from epipipe.io.grid import Grid
from epipipe.io.headers import find_block, is_marked_as_note, matrix_likeness
from epipipe.io.options import GivenAs, Reading, without_options
from epipipe.io.population import is_residents_title
from epipipe.system.contacts import ContactTable, age_band, contact_matrix, source_of
from epipipe.system.population import MOST_GROUPS, checked_groups

_GROUP = re.compile(r"(age|alders?)?[ _.]?(groups?|gruppe|class|band)?|name", re.IGNORECASE)

AS_IT_STANDS, TRANSPOSED = CONTACT_ROWS = ("participants", "contacts")
ROUGHLY_RECIPROCAL = 0.2  # the largest imbalance that a survey is expected to have
ROUNDING = 0.01  # an imbalance that the printed digits may cause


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

    with (
        without_options({"decimal=": "write whole numbers without it"}),
        opened(Path(path).expanduser(), Reading(), matrix_likeness) as whole,
    ):
        yield find_block(whole, is_header), whole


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
        text = body.texts[used]
        found = number(text, "," if "," in text else ".")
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


def oriented_contacts(contacts: Any, groups: Any, contact_rows: Any, given_as: GivenAs) -> Any:
    """The argument `contacts`, with its files read and a row for each group of participants.

    It is for a user's input. A stored posterior was fitted with its matrices as they are.
    """
    name = Reading(given_as=given_as).name("contact_rows")
    contacts, sizes = with_files_read(contacts), checked_groups(groups)
    if contacts is None and contact_rows is not None:
        raise InputError(f"{name} is for a contact matrix, and there is none")
    if contacts is None or not sizes:
        return contacts
    given = dict(contacts) if isinstance(contacts, Mapping) else {None: contacts}
    rows = _rows_by_setting(contact_rows, list(given), name)
    sources = {setting: source_of(one, setting) for setting, one in given.items()}
    matrices = {setting: contact_matrix(one, setting, [*sizes]) for setting, one in given.items()}
    unsettled = {
        setting: matrices[setting]
        for setting, one in given.items()
        if setting not in rows and not (isinstance(one, ContactTable) and one.is_oriented)
    }
    _check_reciprocity(
        unsettled, np.array([*sizes.values()]), TRANSPOSED in rows.values(), sources, given_as
    )
    tables = {
        setting: ContactTable(
            sources[setting],
            matrix.T.copy() if rows.get(setting) == TRANSPOSED else matrix,
            is_oriented=True,
        )
        for setting, matrix in matrices.items()
    }
    return tables if isinstance(contacts, Mapping) else tables[None]


def _rows_by_setting(contact_rows: Any, settings: list[Any], name: str) -> dict[Any, str]:
    if contact_rows is None:
        return {}
    is_by_setting = isinstance(contact_rows, Mapping)
    rows = dict(contact_rows) if is_by_setting else dict.fromkeys(settings, contact_rows)
    for setting, value in rows.items():
        if setting not in settings:
            raise InputError(f"{name} names the setting {setting}, which has no matrix")
        if not isinstance(value, str) or value not in CONTACT_ROWS:
            raise InputError(f"{name} must be {' or '.join(CONTACT_ROWS)}; got {value!r}")
    return rows


def _check_reciprocity(
    matrices: dict[Any, Floats],
    people: Floats,
    is_another_transposed: bool,
    sources: dict[Any, str],
    given_as: GivenAs,
) -> None:
    """The settings' sum may show what each is too rough to show, and one puts the rest in doubt."""
    doubtful = [
        setting
        for setting, one in matrices.items()
        if not _is_transposed(one.T, people) and not np.array_equal(one, one.T)
    ]
    if not doubtful:
        return
    clear = [setting for setting in doubtful if _is_transposed(matrices[setting], people)]
    if not clear and _is_transposed(sum(matrices.values()), people):
        clear = doubtful
    if clear:
        matrix = np.sum([matrices[setting] for setting in clear], axis=0)
        unclear = " and ".join(sources[setting] for setting in doubtful if setting not in clear)
        also = f", and {unclear} may be so too" if unclear else ""
        cause = (
            f"{' and '.join(sources[setting] for setting in clear)} "
            f"look{'s' * (len(clear) == 1)} transposed{also}"
            ". Two groups have as many contacts with each other in both directions, but with "
            f"these groups' sizes the two totals are {100 * _imbalance(matrix, people):.0f} % off "
            f"their mean, and for the transpose {100 * _imbalance(matrix.T, people):.0f} %"
        )
    elif is_another_transposed:
        unclear = " and ".join(sources[setting] for setting in doubtful)
        cause = f"{unclear} may be transposed, as another setting's matrix is"
    else:
        return
    raise InputError(
        f"{cause}. If a column holds the contacts of one person of its group, give "
        f"{_option(TRANSPOSED, doubtful, given_as)}. If a row does, so that the matrix is meant as "
        f"it stands, give {_option(AS_IT_STANDS, doubtful, given_as)}."
    )


def _is_transposed(matrix: Any, people: Floats) -> bool:
    """The fewer the pairs of groups, the likelier it is that the transpose fits by chance."""
    pairs = math.comb(np.count_nonzero(people), 2)
    as_given, transposed = _imbalance(matrix, people), _imbalance(matrix.T, people)
    clearly_more = max(transposed * (1 + 3 / math.sqrt(pairs or 1)), ROUNDING)
    return transposed <= ROUGHLY_RECIPROCAL and as_given > clearly_more


def _imbalance(matrix: Any, people: Floats) -> float:
    """0 if it is reciprocal, and 1 if all contacts between two groups have one direction."""
    totals = people[:, None] * matrix * (people > 0)
    np.fill_diagonal(totals, 0)
    return float(np.abs(totals - totals.T).sum() / (2 * totals.sum() or 1))


def _option(value: str, settings: list[Any], given_as: GivenAs) -> str:
    if given_as == "flag":
        values = [f"{setting}={value}" if setting else value for setting in settings]
        return " ".join(f"--contact-rows {shlex.quote(one)}" for one in values)
    wanted = value if settings == [None] else dict.fromkeys(map(str, settings), value)
    text = json.dumps(wanted, ensure_ascii=False)
    return f"contact_rows={text}" if given_as == "keyword" else f"contact_rows: {text}"
