"""Fills Numba's cache for one kernel module."""

from importlib import import_module
from pathlib import Path
from typing import Any

from epipipe.workflow.job import as_job

snakemake: Any

with as_job(snakemake):
    getattr(import_module("epipipe.models.warm_up"), snakemake.wildcards.kernel)()
    Path(snakemake.output[0]).touch()
