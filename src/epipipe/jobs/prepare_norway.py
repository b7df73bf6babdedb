"""Turns Norway's commuter matrix, real or stand-in, into a table."""

from pathlib import Path

from epipipe.data.matrix_table import matrix_to_table
from epipipe.data.norway import load_norway
from epipipe.data.published import NORWAY_MATRIX
from epipipe.data.tables import TableWriter


def prepare_norway_matrix(data_dir: str, seed: int, output: str) -> None:
    norway = load_norway(Path(data_dir))
    sources = {NORWAY_MATRIX.name: {"sha256": norway.sha256, "stand_in": norway.stand_in}}
    parameters = {"data_dir": data_dir}
    with TableWriter({"matrix": output}, parameters=parameters, seed=seed, sources=sources) as out:
        out.append("matrix", matrix_to_table(norway.counts))
    print(sources)
