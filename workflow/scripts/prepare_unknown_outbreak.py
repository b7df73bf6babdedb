"""Writes the HPPC assignment's outbreak as a table."""

from typing import Any

from epipipe.jobs.prepare_outbreak import prepare_unknown_outbreak
from epipipe.workflow.job import as_job

snakemake: Any

with as_job(snakemake):
    prepare_unknown_outbreak(snakemake.params.data_dir, snakemake.params.seed, snakemake.output[0])
