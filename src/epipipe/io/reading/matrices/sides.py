"""Tells which sides of a square table hold names. That is hard only where the names are codes."""

import numpy as np

from epipipe.errors import InputError
from epipipe.io.reading import labels
from epipipe.io.reading.cells import is_number
from epipipe.io.reading.grid import EMPTY, Grid
from epipipe.io.reading.options import Reading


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
