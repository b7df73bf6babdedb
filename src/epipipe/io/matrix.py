"""Reads a commuter matrix from a file. A square table is read here, and a list in matrix_list."""

import warnings
from collections import Counter
from collections.abc import Collection, Mapping, Sequence
from dataclasses import replace
from os import PathLike
from pathlib import Path
from typing import Any

import numpy as np

from epipipe import checks
from epipipe.arrays import Floats
from epipipe.errors import InputError
from epipipe.io import labels
from epipipe.io.cells import is_number
from epipipe.io.flows import (
    are_off,
    check_direction,
    check_empty_workplaces,
    check_gaps,
    check_names_of_places,
    check_subtotals,
    is_at_home,
    read_counts,
    role_of_rows,
    sounds_like_no_town,
    with_people_at_home,
    without_sum_town,
    wrong_total,
)
from epipipe.io.formats import opened
from epipipe.io.grid import EMPTY, ENOUGH_ROWS, Grid
from epipipe.io.headers import find_block, matrix_likeness
from epipipe.io.matrix_list import is_header, is_list, read_list
from epipipe.io.options import FOR_A_MATRIX, MATRIX_ROLES, Reading, reading_from
from epipipe.io.population import population_table, with_residents
from epipipe.system.matrix import Matrix, name_key, numbered

MOST_LOST_BY_ROUNDING = 0.01  # of the commuters, or of the others

COLUMNS = {  # of the names and of the counts, for each side that the names may be on
    None: (slice(0), slice(None)),
    "left": (slice(1), slice(1, None)),
    "right": (slice(-1, None), slice(-1)),
}


def read_matrix(
    path: str | PathLike[str],
    *,
    population: str | PathLike[str] | None = None,
    population_counts: str | None = None,
    population_sheet: str | None = None,
    match: str | None = None,
    column: Mapping[str, Any] | None = None,
    where: Mapping[str, Any] | None = None,
    round: bool = False,
    at_home: str | Sequence[str] | None = None,
    layout: str | None = None,
    rows: str | None = None,
    empty: str | None = None,
    totals: str | None = None,
    repeats: str | None = None,
    decimal: str | None = None,
    separator: str | None = None,
    encoding: str | None = None,
    sheet: str | None = None,
) -> Matrix:
    """Read a square table, or a list of from, to and count, from text, a workbook or Parquet.

    Where a file is ambiguous, the error names the keyword that settles it.

    Args:
        population: a file of each town's residents. Whoever does not commute out stays at home.
        population_counts: "non-commuters" if that file counts only those who stay.
        population_sheet: its sheet.
        match: "order" if its rows are in the order of the towns, whatever their names.
        column: titles for the roles home, work, count, town and residents, such as
            `{"home": "state+county"}`. A + joins codes or adds counts.
        where: the rows to keep, such as `{"year": 2021}`. A list of values, or "*", adds them up.
        round: whether to round modelled flows to whole people.
        at_home: the labels of pseudo-places, such as "No fixed place", whose people stay at home.
        layout: "list", "bare", "names-top", "names-left" or "names-both".
        rows: "work" if the rows, or a list's first column of towns, are work towns, or "home".
        empty: "zero" if an empty cell means that.
        totals: "keep" if what looks like totals is a town, or "drop" to leave it out.
        repeats: "add" to add up a list's rows that have the same pair of towns.
        decimal: "point" or "comma".
        separator: "tab", "semicolon", "comma" or "space".
        encoding, sheet: their names.

    Returns:
        An object with `counts`, an array for a square table and a SciPy sparse array for a list,
        and `names`, which are "0", "1", … if the file has none. Its `notes` say how the file was
        read. A table of commuters alone gives a UserWarning, as it cannot be simulated.
    """
    options = {name: value for name, value in locals().items() if name in FOR_A_MATRIX}
    matrix = matrix_from_file(Path(path), reading_from(options, MATRIX_ROLES, "keyword"))
    for warning in matrix.warnings:
        warnings.warn(f"{path}: {warning}", UserWarning, stacklevel=2)
    return matrix


def matrix_from_file(path: Path, reading: Reading) -> Matrix:
    source, residents = str(path), population_table(reading, optional=reading.where)
    # A title in `where` may belong to either file, or to both.
    in_population = [title for title in reading.where if residents and residents.titled(title)]
    flows, is_oriented = _flows(path, in_population, reading)
    flows = without_sum_town(source, flows, reading)
    if not is_oriented:
        check_direction(source, flows.counts, reading)
    check_subtotals(source, flows, reading)
    matrix = _in_whole_people(source, with_people_at_home(source, flows, reading))
    check_names_of_places(source, matrix, reading)
    if residents:
        matrix = with_residents(matrix, residents, reading)
    check_empty_workplaces(source, matrix, reading)
    checks.population(f"the sum of {source}", matrix.counts.sum(dtype=float))
    # `at_home` may have put a few at home.
    are_few_at_home = 2 * matrix.counts.diagonal().sum() < matrix.counts.sum()
    if not residents and not flows.counts.diagonal().any() and are_few_at_home:
        lack = (
            "Nobody works in their home town, so the table counts only those who commute. A "
            f"simulation needs all the residents: give {reading.option('population', 'FILE')}."
        )
        matrix = replace(matrix.with_warning(lack), unfit_to_simulate=f"{source}: {lack}")
    if len(empty := (matrix.counts.sum(axis=1) == 0).nonzero()[0]):
        first = matrix.names[empty[0]]
        matrix = matrix.with_note(f"Towns without residents: {len(empty):,}. The first is {first}.")
    return matrix


def _flows(path: Path, in_population: Collection[str], reading: Reading) -> tuple[Matrix, bool]:
    with opened(path, reading, matrix_likeness) as whole:
        grid = find_block(whole, lambda titles: is_header(titles, reading))
        above = whole.part(whole.row_numbers < grid.row_numbers[0])
        if is_list(grid, reading):
            matrix, is_oriented = read_list(grid, above, in_population, reading)
        elif {*reading.where} - {*in_population} or {*reading.column} - {"town", "residents"}:
            raise InputError(
                f"{path} was read as a square table, and {reading.name('where')} and "
                f"{reading.name('column')} choose only from a list; check the titles, or give "
                f"{reading.option('layout', 'list')}"
            )
        else:
            matrix, is_oriented = read_square(grid, above, reading)
    return replace(matrix, notes=tuple(grid.notes), warnings=tuple(grid.warnings)), is_oriented


def _in_whole_people(source: str, matrix: Matrix) -> Matrix:
    before = matrix.counts.sum()
    checks.population(f"the sum of {source}", max(before, 1))  # 0 will do if a population follows
    if abs(np.rint(matrix.counts) - matrix.counts).sum():
        home, work, people = matrix.cells()
        for chosen in (home == work, home != work):
            people[chosen] = _rounded(people[chosen])
        matrix = matrix.with_cells(matrix.names, home, work, people).with_note(
            f"Rounding to whole people made {people.sum():,.0f} of {before:,.1f}."
        )
    return replace(matrix, counts=matrix.counts.astype(np.int64))


def _rounded(people: Floats) -> Floats:
    """To the nearest. Where many small flows would so be lost, their running total is rounded."""
    nearest = np.rint(people)
    if abs(nearest.sum() - people.sum()) <= max(MOST_LOST_BY_ROUNDING * people.sum(), 0.5):
        return nearest
    return np.diff(np.rint(np.cumsum(people)), prepend=0)


def read_square(grid: Grid, above: Grid, reading: Reading) -> tuple[Matrix, bool]:
    """The matrix, and whether anything says which town is home.

    `above` holds the lines above the table.
    """
    on_top, side = named_sides(grid, reading)
    of_names, of_counts = COLUMNS[side]
    body = grid.part(slice(on_top, None), of_counts)
    if not body.cells.size:
        raise InputError(f"{grid.source}, row {grid.row_numbers[0]}: the table here has no counts")
    is_word = body.part(slice(ENOUGH_ROWS)).where(labels.is_word)
    if len(is_word) > 1 and (in_such_a_column := is_word & is_word.all(axis=0)).any():
        raise InputError(
            f"{body.first(in_such_a_column)} is not a count of people, nor is any in its column; "
            f"delete the column, or for a list give {reading.option('layout', 'list')}"
        )
    left, top = grid.part(slice(on_top, None), of_names), grid.part(slice(on_top), of_counts)
    counts, left, top = _without_margins(body, left, top, reading)
    labels.check_names(left)
    labels.check_names(top)
    role = role_of_rows(grid, above, on_top and side == "left", reading)
    counts, names = _matched_by_name(counts, left, top, reading)
    if counts.shape[0] != counts.shape[1]:
        raise _not_square(body, reading)
    sides = ["on top" if on_top else "", f"on the {side}" if side else ""]
    places = " and ".join(filter(None, sides))
    layout = f"a square table with names {places}" if places else "a square table without names"
    counts = counts.T if role == "work" else counts
    return Matrix(counts, tuple(names) or numbered(len(counts)), layout), bool(role)


def _names(side: Grid) -> list[str]:
    return [labels.town_name(text) for text in side.words(side.cells.ravel())]


def _without_margins(
    body: Grid, left: Grid, top: Grid, reading: Reading
) -> tuple[Floats, Grid, Grid]:
    """The counts and the names, without a first or last row or column that is labelled as total."""
    counts = read_counts(body, reading)
    rows, columns = (_but_for_a_total(_names(side), reading) for side in (left, top))
    if counts.shape[0] == counts.shape[1]:  # then one side's label serves for the other
        rows, columns = rows if left.cells.size else columns, columns if top.cells.size else rows
    check_gaps(counts[rows, columns], body.part(rows, columns), reading)
    kept = np.nan_to_num(counts[rows, columns])
    if kept.shape != counts.shape:
        sums = np.full_like(counts, kept.sum())
        sums[rows, :], sums[:, columns] = kept.sum(axis=1)[:, None], kept.sum(axis=0)
        sums[rows, columns] = kept
        if (is_off := are_off(counts, sums, reading)).any():
            raise wrong_total(body.first(is_off), sums[is_off][0])
        body.notes.append("The totals add up, and were left out.")
    return kept, left.part(rows), top.part(columns=columns)


def _but_for_a_total(names: list[str], reading: Reading) -> slice:
    if len(names) < 2 or reading.totals == "keep":
        return slice(None)
    return slice(-1) if labels.is_total(names[-1]) else slice(labels.is_total(names[0]), None)


def _matched_by_name(
    counts: Floats, left: Grid, top: Grid, reading: Reading
) -> tuple[Floats, list[str]]:
    """With the columns in the order of the rows, and the names of the towns.

    Nobody lives in "No fixed place", so such a place may lack its row, or its column.
    """
    row_names, column_names = _names(left), _names(top)
    rows, columns = ([*map(name_key, names)] for names in (row_names, column_names))
    if not rows or not columns:
        return counts, row_names or column_names
    if rows == columns:  # a code is better with its leading zero
        return counts, [max(pair, key=len) for pair in zip(row_names, column_names, strict=True)]
    if set(rows).isdisjoint(columns) and (labels.are_counted(rows) or labels.are_counted(columns)):
        return counts, column_names if labels.are_counted(rows) else row_names
    names: dict[str, str] = {}
    for side, own, others, kind in ((top, columns, rows, "row"), (left, rows, columns, "column")):
        known, times = set(others), Counter(own)
        for at, (key, name) in enumerate(zip(own, _names(side), strict=True)):
            place = side.place(0, at) if side is top else side.place(at, 0)
            if key not in known and not is_at_home(name, reading):
                remedy = "if it is a total, delete it"
                if sounds_like_no_town(name):
                    remedy = f"give {reading.option('at_home', name)}"
                elif key.removeprefix("x") in known:
                    remedy = "delete the X, which R adds unless check.names is FALSE"
                raise InputError(f"{place}: {name!r} has no {kind} of the same name; {remedy}")
            if times[key] > 1:
                raise InputError(
                    f"{place}: {name!r} comes twice, so the columns cannot be matched to the "
                    "rows; rename one, or put both in the same order"
                )
            names[key] = max(name, names.get(key, ""), key=len)
    left.notes.append("The columns differ from the rows, and were matched to them by name.")
    town = {key: at for at, key in enumerate(dict.fromkeys(rows + columns))}
    square = np.zeros((len(town), len(town)))
    square[: len(rows), [town[key] for key in columns]] = counts
    return square, [names[key] for key in town]


def _not_square(body: Grid, reading: Reading) -> InputError:
    rows, columns = body.cells.shape
    layouts = {1: ["names-top"], -1: ["names-left"]}.get(rows - columns, [])
    if columns == 3:
        layouts.append("list")
    is_unsaid = layouts and not reading.layout and body.first_column == 1
    return InputError(
        f"{body.place(0, 0)}: the table that begins here has {rows:,} × {columns:,} counts, and "
        "should have a row and a column for each town, and no totals without a label"
        + (f"; if some are codes, give {reading.option('layout', *layouts)}" if is_unsaid else "")
    )


def named_sides(grid: Grid, reading: Reading) -> tuple[bool, str | None]:
    """Whether the first row holds names, and whether a column does on the "left" or the "right"."""
    (rows, columns), below = grid.cells.shape, grid.part(slice(1, None))
    first, last = below.column(0), below.column(columns - 1)
    is_right = rows > 2 and last.where(labels.is_word).all() and first.where(is_number).all()
    if is_right and not reading.layout:
        on_top = grid.has_header or labels.are_names(grid.part(slice(1), slice(-1)))
        return on_top, "right" if rows - on_top < columns else None
    on_top, on_left = _top_and_left(grid, reading)
    return on_top, "left" if on_left else None


def _top_and_left(grid: Grid, reading: Reading) -> tuple[bool, bool]:
    if layout := reading.layout:
        on_top = layout in ("names-top", "names-both") or grid.has_header
        return on_top, layout in ("names-left", "names-both")
    cells, (rows, columns) = grid.cells, grid.cells.shape
    if rows == 1 or columns == 1:
        on_top = grid.has_header or labels.are_names(grid.part(slice(1), slice(-1, None)))
        return on_top, columns > 1 and labels.is_word(grid.texts[cells[0, 0]])
    top, left = grid.part(slice(1), slice(1, None)), grid.part(slice(1, None), slice(1))
    on_top, on_left = grid.has_header or labels.are_names(top), labels.are_names(left)
    has_corner = not is_number(grid.texts[cells[0, 0]])

    if labels.are_alike(grid, top.cells, left.cells):
        if not (on_top or on_left) and _may_be_counts(grid):
            raise InputError(
                f"{grid.place(0, 0)}: the first row and column may be codes of towns or counts; "
                f"give {reading.option('layout', 'names-both', 'bare')}"
            )
        # Counts of a fixed width begin with 0 as codes do.
        are_padded = labels.are_names(grid.part(slice(1, None), slice(1, None)))
        if has_corner or (on_top and on_left and not are_padded):
            return True, True
    if rows == columns and not has_corner:
        return grid.has_header, False
    if (on_top and on_left) or (cells[0, 0] == EMPTY and (on_top or on_left)):
        return True, True
    on_top |= labels.are_names(grid.part(slice(1))) and not on_left
    on_left |= labels.are_names(grid.part(columns=slice(1))) and not on_top
    if on_top:
        return True, rows == columns > 2 and labels.are_counted(grid.words(cells[1:, 0]))
    if on_left:
        return rows == columns > 2 and labels.are_counted(grid.words(cells[0, 1:])), True
    return (
        rows == columns + 1 and labels.are_counted(grid.words(cells[0])),
        columns == rows + 1 and labels.are_counted(grid.words(cells[:, 0])),
    )


def _may_be_counts(grid: Grid) -> bool:
    """For a first row and column that are alike, as in a symmetric matrix they would be."""
    cells, names = grid.cells, grid.cells[0, 1:]
    if cells.shape[0] != cells.shape[1] or len(np.unique(names)) < max(2, len(names)):
        return False
    if cells[0, 0] == EMPTY:
        return not cells.diagonal().any()
    is_mirrored = (names == cells[1:, 0]).all() and not (cells == cells.T).all()
    are_codes = len({len(code) for code in grid.words(names)}) == 1 < len(grid.texts[names[0]])
    are_codes |= len(names) > 2 and labels.are_counted(grid.words(names))
    return grid.texts[cells[0, 0]] == "0" and are_codes and bool(is_mirrored)
