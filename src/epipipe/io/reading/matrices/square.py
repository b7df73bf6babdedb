"""A commuter matrix that is saved as a square table, with names and totals or without."""

from collections import Counter

import numpy as np

from epipipe.arrays import Floats
from epipipe.errors import InputError
from epipipe.io.reading import labels
from epipipe.io.reading.grid import ENOUGH_ROWS, Grid
from epipipe.io.reading.matrices.counts import are_off, check_gaps, read_counts, wrong_total
from epipipe.io.reading.matrices.orientation import role_of_rows
from epipipe.io.reading.matrices.pseudo_places import is_at_home, sounds_like_no_town
from epipipe.io.reading.matrices.sides import named_sides
from epipipe.io.reading.options import Reading
from epipipe.models.matrix import Matrix
from epipipe.models.towns import name_key, numbered

COLUMNS = {  # of the names and of the counts, for each side that the names may be on
    None: (slice(0), slice(None)),
    "left": (slice(1), slice(1, None)),
    "right": (slice(-1, None), slice(-1)),
}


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
