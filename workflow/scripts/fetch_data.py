"""Downloads the real data files."""

from pathlib import Path
from typing import Any

from epipipe.data.download import fetch_all
from epipipe.data.published import DATA_FILES
from epipipe.execution.job import as_job

snakemake: Any

with as_job(snakemake):
    fetch_all(DATA_FILES, snakemake.params.url, Path(snakemake.params.data_dir))
