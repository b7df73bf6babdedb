"""Reads a commuter matrix from a file."""

import warnings
from collections.abc import Collection, Mapping, Sequence
from dataclasses import replace
from os import PathLike
from pathlib import Path
from typing import Any

import numpy as np

from epipipe.arrays import Floats
from epipipe.errors import InputError
from epipipe.io.reading.formats import opened
from epipipe.io.reading.matrices.block import find_block, matrix_likeness
from epipipe.io.reading.matrices.orientation import check_direction
from epipipe.io.reading.matrices.pair_list import is_header, is_list, read_list
from epipipe.io.reading.matrices.population_file import population_table
from epipipe.io.reading.matrices.pseudo_places import (
    check_empty_workplaces,
    check_names_of_places,
    with_people_at_home,
)
from epipipe.io.reading.matrices.residents import with_residents
from epipipe.io.reading.matrices.square import read_square
from epipipe.io.reading.matrices.sum_town import check_subtotals, without_sum_town
from epipipe.io.reading.options import FOR_A_MATRIX, MATRIX_ROLES, Reading, reading_from
from epipipe.models import checks
from epipipe.models.matrix import Matrix

MOST_LOST_BY_ROUNDING = 0.01  # of the commuters, or of the others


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
