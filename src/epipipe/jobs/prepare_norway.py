"""Turns Norway's commuter matrix, real or stand-in, into a table."""

from pathlib import Path

from epipipe.datasets.norway import load_norway
from epipipe.io.matrix_table import matrix_to_table
from epipipe.io.published import NORWAY_MATRIX
from epipipe.jobs.data_table import write_data_table


def prepare_norway_matrix(data_dir: str, seed: int, output: str) -> None:
    norway = load_norway(Path(data_dir))
    write_data_table(
        matrix_to_table(norway.counts),
        output,
        NORWAY_MATRIX,
        sha256=norway.sha256,
        stand_in=norway.stand_in,
        data_dir=data_dir,
        seed=seed,
    )
