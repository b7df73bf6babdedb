"""Fills Numba's cache for one kernel module."""

from pathlib import Path
from typing import Any

from epipipe.execution.job import as_job
from epipipe.models import warm_up

snakemake: Any

with as_job(snakemake):
    getattr(warm_up, snakemake.wildcards.kernel)()
    Path(snakemake.output[0]).touch()
