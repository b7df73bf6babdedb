"""Writes the HPPC assignment's outbreak as a table."""

from typing import Any

from epipipe.execution.job import as_job
from epipipe.jobs.prepare_outbreak import prepare_unknown_outbreak

snakemake: Any

with as_job(snakemake):
    prepare_unknown_outbreak(snakemake.params.data_dir, snakemake.params.seed, snakemake.output[0])
