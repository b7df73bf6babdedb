"""Downloads the real data files."""

from pathlib import Path
from typing import Any

from epipipe.assignments.plan import DATA_FILES
from epipipe.io.download import fetch_all
from epipipe.workflow.job import logged

snakemake: Any

with logged(snakemake):
    fetch_all(DATA_FILES.values(), snakemake.params.url, Path(snakemake.params.data_dir))
