"""Reads a commuter matrix from a file."""

import warnings
from collections.abc import Iterator
from dataclasses import replace
from os import PathLike
from pathlib import Path

from epipipe.io.reading.block import find_block, matrix_likeness
from epipipe.io.reading.cells import is_gap
from epipipe.io.reading.grid import read_grid
from epipipe.io.reading.matrix_list import is_list, read_list
from epipipe.io.reading.matrix_square import check_heading, read_square
from epipipe.io.reading.options import Reading
from epipipe.io.reading.sum_town import without_sum_town
from epipipe.models.matrix import Matrix


def read_matrix(
    path: str | PathLike[str],
    *,
    layout: str | None = None,
    rows: str | None = None,
    empty: str | None = None,
    totals: str | None = None,
    decimal: str | None = None,
    separator: str | None = None,
    encoding: str | None = None,
    sheet: str | None = None,
) -> Matrix:
    """Read a square table, or a list of from, to and count, from CSV, TSV, xlsx or Parquet.

    The keywords are needed only where a file is ambiguous, and the error then names the one.

    Args:
        layout: "list", "bare", "names-top", "names-left" or "names-both".
        rows: "work" if the rows, or a list's first column of towns, are work towns, or "home".
        empty: "zero" if an empty cell means that.
        totals: "keep" if what looks like totals is a town.
        decimal: "point" or "comma".
        separator: "tab", "semicolon", "comma" or "space".
        encoding, sheet: their names.

    Returns:
        An object with `counts`, an array for a square table and a SciPy sparse array for a list,
        and `names`, which are "0", "1", … if the file has none. What changed the numbers, such as
        adding up repeated pairs, is told in a UserWarning.
    """
    reading = Reading(
        encoding, separator, sheet, decimal, layout=layout, rows=rows, empty=empty, totals=totals
    )
    matrix = matrix_from_file(Path(path), reading)
    for warning in matrix.warnings:
        warnings.warn(f"{path}: {warning}", UserWarning, stacklevel=2)
    return matrix


def matrix_from_file(path: Path, reading: Reading) -> Matrix:
    grid = find_block(whole := read_grid(path, reading, matrix_likeness))
    if is_list(grid, reading):
        matrix = read_list(grid, reading)
    else:
        check_heading(whole, grid, reading)
        matrix = read_square(grid, reading)
    if gap := next(filter(is_gap, matrix.names), None):
        grid.warnings.append(f"{gap!r} was taken for a town. If it means none, delete its counts.")
    matrix = without_sum_town(matrix, reading, grid.warnings)
    return replace(matrix, notes=(*grid.notes, *_oddities(matrix)), warnings=tuple(grid.warnings))


def _oddities(matrix: Matrix) -> Iterator[str]:
    """What the model can run on, but is more often a gap in the data."""
    if not matrix.counts.diagonal().any():
        yield "Nobody works in their home town. Those who do belong in the matrix too."
    if len(empty := (matrix.counts.sum(axis=1) == 0).nonzero()[0]):
        yield f"Towns without residents: {len(empty):,}. The first is {matrix.names[empty[0]]}."
