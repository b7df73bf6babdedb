"""The exam's data: Norway's commuter matrix."""

from pathlib import Path
from typing import Any

from epipipe.datasets.municipalities import municipalities
from epipipe.datasets.norway import NORWAY_MATRIX, load_norway
from epipipe.io.published import Sources
from epipipe.io.tables import matrix_from_table, matrix_to_table


def load(data_dir: Path, seed: int) -> tuple[Any, Sources]:
    norway = load_norway(data_dir)
    return matrix_to_table(norway.counts), NORWAY_MATRIX.source(norway.sha256, norway.stand_in)


def as_handed_out(table: Any) -> str:
    """The table in the layout of the exam's file, for the notebook."""
    matrix = matrix_from_table(table, len(municipalities().names))
    return "".join(",".join(map(str, row)) + "\n" for row in matrix.tolist())
