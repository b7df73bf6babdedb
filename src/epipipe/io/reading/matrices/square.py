"""A commuter matrix that is saved as a square table, with names and totals or without."""

from collections import Counter
from dataclasses import replace

import numpy as np

from epipipe.arrays import Floats
from epipipe.errors import InputError
from epipipe.io.reading import labels
from epipipe.io.reading.grid import ENOUGH_ROWS, Grid
from epipipe.io.reading.matrices.counts import are_off, check_gaps, read_counts
from epipipe.io.reading.matrices.orientation import check_direction, role_of_rows
from epipipe.io.reading.matrices.pseudo_places import is_at_home, sounds_like_no_town
from epipipe.io.reading.matrices.sides import named_sides
from epipipe.io.reading.matrices.sum_town import sums_are_beyond_chance, totals_or_town
from epipipe.io.reading.options import Reading
from epipipe.system.matrix import Matrix, name_key, numbered

COLUMNS = {  # of the names and of the counts, for each side that the names may be on
    None: (slice(0), slice(None)),
    "left": (slice(1), slice(1, None)),
    "right": (slice(-1, None), slice(-1)),
}


def read_square(grid: Grid, above: Grid, reading: Reading) -> Matrix:
    """`above` holds the lines above the table."""
    on_top, side = named_sides(grid, reading)
    of_names, of_counts = COLUMNS[side]
    body = grid.part(slice(on_top, None), of_counts)
    if not body.cells.size:
        raise InputError(f"{grid.source}, row {grid.row_numbers[0]}: the table here has no counts")
    left, top = grid.part(slice(on_top, None), of_names), grid.part(slice(on_top), of_counts)
    _check_columns_of_words(body, reading)
    counts = read_counts(body, reading)
    rows, columns = _without_totals(body, counts, _names(left), _names(top), reading)
    check_gaps(counts[rows, columns], body.part(rows, columns), reading)
    if counts[rows, columns].shape != counts.shape:
        _check_totals(body, counts, rows, columns, reading)
    counts, body = counts[rows, columns], body.part(rows, columns)
    left, top = left.part(rows), top.part(columns=columns)
    labels.check_names(left)
    labels.check_names(top)
    role = role_of_rows(grid, above, on_top and side == "left", reading)
    if on_top and side:
        counts, left, top = _with_both_lines_of_pseudo_places(counts, left, top, reading)
    order = _column_order(left, top, reading)
    if counts.shape[0] != counts.shape[1]:
        raise _not_square(body, reading)
    counts = np.nan_to_num(counts)[:, order]
    if not role:
        check_direction(grid.source, counts, reading)
    names = _best_names(_names(left), np.array(_names(top))[order].tolist() if on_top else [])
    places = " and ".join(["on top"] * on_top + [f"on the {side}"] * bool(side))
    layout = f"a square table with names {places}" if places else "a square table without names"
    return Matrix(counts.T if role == "work" else counts, names or numbered(len(counts)), layout)


def _with_both_lines_of_pseudo_places(
    counts: Floats, left: Grid, top: Grid, reading: Reading
) -> tuple[Floats, Grid, Grid]:
    """Nobody lives in "No fixed place", so a table may leave out its row, or its column."""

    def missing(own: Grid, other: Grid) -> list[int]:
        known, named = (
            {*map(name_key, _names(own))},
            zip(other.cells.ravel().tolist(), _names(other), strict=True),
        )
        return [
            cell
            for cell, name in named
            if is_at_home(name, reading) and name_key(name) not in known
        ]

    rows, columns = missing(left, top), missing(top, left)
    if not rows and not columns:
        return counts, left, top
    left = replace(
        left,
        cells=np.array([*left.cells.flat, *rows])[:, None],
        row_numbers=np.pad(left.row_numbers, (0, len(rows)), "edge"),
    )
    top = replace(top, cells=np.array([[*top.cells.flat, *columns]]))
    return np.pad(counts, [(0, len(rows)), (0, len(columns))]), left, top


def _check_columns_of_words(body: Grid, reading: Reading) -> None:
    sample = body.part(slice(ENOUGH_ROWS))
    is_word = sample.where(labels.is_word)
    if len(is_word) > 1 and (in_such_a_column := is_word & is_word.all(axis=0)).any():
        raise InputError(
            f"{sample.first(in_such_a_column)} is not a count of people, nor is any in its column; "
            f"delete the column, or for a list give {reading.option('layout', 'list')}"
        )


def _names(side: Grid) -> list[str]:
    return [labels.town_name(text) for text in side.words(side.cells.ravel())]


def _without_totals(
    body: Grid, counts: Floats, row_names: list[str], column_names: list[str], reading: Reading
) -> tuple[slice, slice]:
    """A total is known by its label, first or last, or else by being last and adding up."""
    if reading.totals == "keep":
        return slice(None), slice(None)
    rows, columns = (_unlabelled(names) for names in (row_names, column_names))
    rest, whole = counts[rows, columns], slice(None)
    last_row, last_column = (
        _ends_in_sums(rest, reading) and rows == whole,
        _ends_in_sums(rest.T, reading),
    )
    last_column &= columns == whole
    # With one of them alone, the rest must be square.
    excess = rest.shape[0] - rest.shape[1]
    both = excess == 0 and last_row and last_column
    if both or (excess, True) in ((1, last_row), (-1, last_column)):
        rows, columns = slice(-1) if excess >= 0 else rows, slice(-1) if excess <= 0 else columns
        what = {0: "row and column", 1: "row", -1: "column"}[excess]
        found = f"last {what} held the sums of the others"
        # With one of them alone, no town could have it.
        if (
            both
            and not reading.totals
            and not sums_are_beyond_chance(np.nan_to_num(counts[rows, columns]))
        ):
            raise totals_or_town(f"{body.source}: the {found}", reading)
        body.notes.append(f"The {found}: left out as totals.")
    elif (rows, columns) != (whole, whole):
        body.notes.append("The totals add up, and were left out.")
    return rows, columns


def _check_totals(
    body: Grid, counts: Floats, rows: slice, columns: slice, reading: Reading
) -> None:
    kept = np.nan_to_num(counts[rows, columns])
    sums = np.full_like(counts, kept.sum())
    sums[rows, :], sums[:, columns] = kept.sum(axis=1)[:, None], kept.sum(axis=0)
    sums[rows, columns] = kept
    if (is_off := are_off(counts, sums, reading)).any():
        raise labels.wrong_total(body.first(is_off), sums[is_off][0])


def _unlabelled(names: list[str]) -> slice:
    if len(names) > 1 and labels.is_total(names[-1]):
        return slice(-1)
    return slice(1, None) if len(names) > 1 and labels.is_total(names[0]) else slice(None)


def _ends_in_sums(counts: Floats, reading: Reading) -> bool:
    """In the last row, whose last cell may be empty."""
    sums, last = np.nansum(counts[:-1], axis=0), counts[-1]
    is_right = not np.isnan(last[:-1]).any() and not are_off(last, sums, reading).any()
    return bool(is_right and np.count_nonzero(np.nansum(counts[:-1], axis=1)) > 1)


def _column_order(left: Grid, top: Grid, reading: Reading) -> list[int] | slice:
    """For each row, the column of the same name."""
    rows, columns = ([name_key(name) for name in _names(side)] for side in (left, top))
    if not rows or not columns or rows == columns:
        return slice(None)
    if set(rows).isdisjoint(columns) and (labels.are_counted(rows) or labels.are_counted(columns)):
        return slice(None)
    for side, own, others, kind in ((top, columns, rows, "row"), (left, rows, columns, "column")):
        known, times = set(others), Counter(own)
        if (is_stray := np.reshape([key not in known for key in own], side.cells.shape)).any():
            is_from_r = all(key.removeprefix("x") in known for key in own)
            stray = _names(side)[is_stray.argmax()]
            raise InputError(
                f"{side.first(is_stray)} has no {kind} of the same name"
                + f"; give {reading.option('at_home', stray)}" * sounds_like_no_town(stray)
                + "; delete the X, which R adds unless check.names is FALSE" * is_from_r
            )
        if (is_twice := np.reshape([times[key] > 1 for key in own], side.cells.shape)).any():
            raise InputError(
                f"{side.first(is_twice)} comes twice, so the columns cannot be matched to the "
                "rows; rename one, or put both in the same order"
            )
    left.notes.append("The columns are in another order than the rows, and were matched by name.")
    column_of = {key: column for column, key in enumerate(columns)}
    return [column_of[key] for key in rows]


def _best_names(left: list[str], top: list[str]) -> tuple[str, ...]:
    """A name is better than a number, and a code with its leading zero than one without."""
    if not left or not top:
        return tuple(left or top)
    if labels.are_counted(left) != labels.are_counted(top):
        return tuple(top if labels.are_counted(left) else left)
    return tuple(max(pair, key=len) for pair in zip(left, top, strict=True))


def _not_square(body: Grid, reading: Reading) -> InputError:
    rows, columns = body.cells.shape
    layouts = {1: ["names-top"], -1: ["names-left"]}.get(rows - columns, [])
    layouts += ["list"] * (columns == 3)
    is_unsaid = layouts and not reading.layout and body.first_column == 1
    return InputError(
        f"{body.place(0, 0)}: the table that begins here has {rows:,} × {columns:,} counts, and "
        "should have a row and a column for each town"
        + (f"; if some are codes, give {reading.option('layout', *layouts)}" if is_unsaid else "")
    )
