"""`epipipe matrix`."""

from collections.abc import Iterator
from pathlib import Path
from typing import TYPE_CHECKING

import click

from epipipe.cli.options import aligned, input_errors, reading_options
from epipipe.io.options import FOR_A_MATRIX, MATRIX_ROLES, Reading

if TYPE_CHECKING:
    from epipipe.system.matrix import Matrix

LARGEST_SHOWN = 5


@click.command()
@click.argument("file", type=click.Path(exists=True, dir_okay=False, path_type=Path))
@reading_options(FOR_A_MATRIX, MATRIX_ROLES)
def matrix(file: Path, reading: Reading) -> None:
    """Say what is read from a commuter matrix.

    FILE is text, a workbook or Parquet. It holds a square table with a row for each home town and
    a column for each work town, or a list of from, to and count. If it counts only the commuters,
    add --population. The other options are needed only if a message asks for one.
    """
    from epipipe.io.matrix import matrix_from_file

    with input_errors():
        found = matrix_from_file(file, reading)
    click.echo("\n".join([*_description(found), *remarks(found)]))


def remarks(matrix: "Matrix") -> list[str]:
    return [f"Warning: {one}" for one in matrix.warnings] + [f"Note: {one}" for one in matrix.notes]


def _description(matrix: "Matrix") -> Iterator[str]:
    from epipipe.system.matrix import occupied_cells

    cells = occupied_cells(matrix.counts)
    residents, workers, people = cells.residents, cells.workers, cells.size.sum()
    yield f"layout     {matrix.layout}"
    yield f"towns      {cells.towns:,}"
    yield f"people     {people:,}"
    yield f"commuters  {cells.commuters:,} ({100 * cells.commuters / people:.1f} %)"
    rows = [
        [town, f"{residents[town]:,}", f"{workers[town]:,}", matrix.names[town]]
        for town in (-residents).argsort(kind="stable")[:LARGEST_SHOWN]
    ]
    yield ""
    yield from aligned([["number", "residents", "by day", "largest towns"], *rows], "rrrl")
