"""The columns of labels at the left of a table, which programs write in shortened forms."""

from dataclasses import replace

import numpy as np

from epipipe.io.reading.dates import is_date
from epipipe.io.reading.grid import EMPTY, Grid
from epipipe.io.reading.labels import are_counted, is_time_title
from epipipe.io.reading.table import distinct


def with_corner(grid: Grid) -> Grid:
    """The header moved one cell to the right."""
    cells, lengths = grid.cells.copy(), grid.lengths.copy()
    cells[0], lengths[0] = np.roll(cells[0], 1), lengths[0] + 1
    return replace(grid, cells=cells, lengths=lengths)


def with_row_names(grid: Grid) -> Grid:
    """R writes no title above the names of the rows, so its header is one cell short.

    A decimal comma between commas has the same effect, so R's quotes must show there.
    """
    header, body = np.trim_zeros(grid.cells[0], "b"), grid.part(slice(1, None))
    if len(body.cells) < 2 or (body.lengths != len(header) + 1).any() or not header.all():
        return grid
    names = body.words(body.cells[:, 0])
    if len(set(names)) < len(names) or not body.cells[:, len(header)].any():
        return grid
    has_time = any(map(is_time_title, grid.words(header[:1])))
    are_row_names = are_counted(names) or (is_date(names[0]) and not has_time)
    if body.line_begins_with(0, '"') or (are_row_names and grid.separator != "comma"):
        grid.notes.append("The first column has no title, and was read as the names of the rows.")
        return with_corner(grid)
    return grid


def filled_down(body: Grid) -> Grid:
    """A label that stands once for a block of rows, as a merged cell does, put in each of them.

    One empty cell is more likely a fault. So there must be several such blocks, no label may come
    twice, and the blocks must list mostly the same things.
    """
    cells, is_outer_empty = body.cells, np.ones(len(body.cells), bool)
    for at in range(cells.shape[1] - 2):
        is_empty = cells[:, at] == EMPTY
        if not is_empty.any() or is_empty[0] or (is_empty & ~is_outer_empty).any():
            break
        block, labelled = np.cumsum(~is_empty) - 1, np.flatnonzero(~is_empty)
        # The next column that holds more than another name for the same block.
        inner = cells[:, at + 1 + (~cells[is_empty, at + 1 :].any(axis=0)).argmin()]
        has_inner = inner != EMPTY
        listings = np.unique(np.column_stack([inner, block])[has_inner], axis=0)[:, 0]
        do_recur = np.bincount(listings)[listings] > 1
        is_once = distinct(cells[labelled, : at + 1]) == len(labelled)
        if not is_once or len(np.unique(block[is_empty])) < 2 or 2 * do_recur.sum() < len(listings):
            break
        cells = cells.copy()
        cells[:, at], is_outer_empty = cells[labelled[block], at], is_empty
    return body if cells is body.cells else replace(body, cells=cells)
