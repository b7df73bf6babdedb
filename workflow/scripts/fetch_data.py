"""Downloads the real data files."""

from pathlib import Path
from typing import Any

from epipipe.assignments.plan import DATA_FILES
from epipipe.datasets.fhi import FHI_FILES
from epipipe.datasets.flusight import FLUSIGHT_FILES
from epipipe.io.published import fetch_all
from epipipe.pipeline.jobs import logged

snakemake: Any

with logged(snakemake):
    files = [*DATA_FILES.values(), *FHI_FILES, *FLUSIGHT_FILES]
    fetch_all(files, snakemake.params.url, Path(snakemake.params.data_dir))
