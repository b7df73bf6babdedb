"""Writes one of the assignments' data files, or the synthetic data in its place, as a table."""

from importlib import import_module
from pathlib import Path
from typing import Any

import pandas as pd

from epipipe.io.published import require_unedited
from epipipe.io.tables import TableWriter
from epipipe.pipeline.jobs import logged

snakemake: Any

with logged(snakemake):
    data_dir, seed = snakemake.params.data_dir, snakemake.params.seed
    columns, sources = import_module(snakemake.params.module).load(Path(data_dir), seed)
    # Synthetic data have a hash of their own, but stand for a file that is absent.
    read = {name: {"sha256": "absent"} if one["stand_in"] else one for name, one in sources.items()}
    require_unedited(read, [snakemake.params.content])
    outputs, parameters = {"data": snakemake.output[0]}, {"data_dir": data_dir}
    with TableWriter(outputs, parameters=parameters, seed=seed, sources=sources) as writer:
        writer.append("data", pd.DataFrame(columns))
    print(sources)
