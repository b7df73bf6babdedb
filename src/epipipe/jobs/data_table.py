"""Writes the table that holds one of the assignments' data files, or its stand-in."""

import pandas as pd

from epipipe.io.published import Published
from epipipe.io.tables import TableWriter


def write_data_table(
    table: pd.DataFrame,
    output: str,
    file: Published,
    *,
    sha256: str,
    stand_in: bool,
    data_dir: str,
    seed: int,
) -> None:
    sources = {file.name: {"sha256": sha256, "stand_in": stand_in}}
    parameters = {"data_dir": data_dir}
    with TableWriter({"data": output}, parameters=parameters, seed=seed, sources=sources) as out:
        out.append("data", table)
    print(sources)
