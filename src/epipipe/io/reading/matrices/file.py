"""Reads a commuter matrix from a file."""

import warnings
from collections.abc import Collection, Mapping, Sequence
from dataclasses import replace
from os import PathLike
from pathlib import Path
from typing import Any

import numpy as np

from epipipe.errors import InputError
from epipipe.io.reading.formats import opened
from epipipe.io.reading.matrices.block import find_block, matrix_likeness
from epipipe.io.reading.matrices.pair_list import is_header, is_list, read_list
from epipipe.io.reading.matrices.population_file import population_table
from epipipe.io.reading.matrices.pseudo_places import (
    with_people_at_home,
    with_pseudo_places_checked,
)
from epipipe.io.reading.matrices.residents import with_residents
from epipipe.io.reading.matrices.square import read_square
from epipipe.io.reading.matrices.sum_town import without_sum_town
from epipipe.io.reading.options import FOR_A_MATRIX, MATRIX_ROLES, Reading, reading_from
from epipipe.models import checks
from epipipe.models.matrix import Matrix

MOST_LOST_BY_ROUNDING = 0.01  # of all people, before it is worth a warning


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
        totals: "keep" if what looks like totals is a town.
        decimal: "point" or "comma".
        separator: "tab", "semicolon", "comma" or "space".
        encoding, sheet: their names.

    Returns:
        An object with `counts`, an array for a square table and a SciPy sparse array for a list,
        and `names`, which are "0", "1", … if the file has none. What changed the numbers, such as
        adding up repeated pairs, is told in a UserWarning.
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
    matrix = without_sum_town(_flows(path, in_population, reading), reading)
    matrix = _in_whole_people(source, with_people_at_home(source, matrix, reading))
    if residents:
        matrix = with_residents(matrix, residents, reading)
    else:
        matrix = with_pseudo_places_checked(source, matrix, reading)
    checks.population(f"the sum of {source}", matrix.counts.sum(dtype=float))
    if not residents and not matrix.counts.diagonal().any():
        matrix = matrix.with_warning(
            "Nobody works in their home town, so the table counts only those who commute. A "
            f"simulation needs all the residents: give {reading.option('population', 'FILE')}."
        )
    if len(empty := (matrix.counts.sum(axis=1) == 0).nonzero()[0]):
        first = matrix.names[empty[0]]
        matrix = matrix.with_note(f"Towns without residents: {len(empty):,}. The first is {first}.")
    return matrix


def _flows(path: Path, in_population: Collection[str], reading: Reading) -> Matrix:
    with opened(path, reading, matrix_likeness) as whole:
        grid = find_block(whole, lambda titles: is_header(titles, reading))
        above = whole.part(whole.row_numbers < grid.row_numbers[0])
        if is_list(grid, reading):
            matrix = read_list(grid, above, in_population, reading)
        elif {*reading.where} - {*in_population} or {*reading.column} - {"town", "residents"}:
            raise InputError(
                f"{path} was read as a square table, and {reading.name('where')} and "
                f"{reading.name('column')} choose only from a list; check the titles, or give "
                f"{reading.option('layout', 'list')}"
            )
        else:
            matrix = read_square(grid, above, reading)
    return replace(matrix, notes=tuple(grid.notes), warnings=tuple(grid.warnings))


def _in_whole_people(source: str, matrix: Matrix) -> Matrix:
    before, counts = matrix.counts.sum(), np.rint(matrix.counts)
    checks.population(f"the sum of {source}", max(before, 1))  # 0 will do if a population follows
    if abs(counts - matrix.counts).sum():
        said = f"Rounding to whole people made {counts.sum():,.0f} of {before:,.1f}."
        is_much = abs(counts.sum() - before) > MOST_LOST_BY_ROUNDING * before
        matrix = matrix.with_warning(said) if is_much else matrix.with_note(said)
    return replace(matrix, counts=counts.astype(np.int64))
