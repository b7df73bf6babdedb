"""Downloads the real data files."""

from pathlib import Path
from typing import Any

from epipipe.io.download import fetch_all
from epipipe.io.published import DATA_FILES
from epipipe.workflow.job import as_job

snakemake: Any

with as_job(snakemake):
    fetch_all(DATA_FILES, snakemake.params.url, Path(snakemake.params.data_dir))
