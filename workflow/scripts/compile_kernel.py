"""Fills Numba's cache for one kernel module."""

from typing import Any

from epipipe.models import warm_up
from epipipe.workflow.job import logged

snakemake: Any

with logged(snakemake):
    getattr(warm_up, snakemake.wildcards.kernel)()
