"""Writes Norway's commuter matrix as a table."""

from typing import Any

from epipipe.execution.job import as_job
from epipipe.jobs.prepare_norway import prepare_norway_matrix

snakemake: Any

with as_job(snakemake):
    prepare_norway_matrix(snakemake.params.data_dir, snakemake.params.seed, snakemake.output[0])
