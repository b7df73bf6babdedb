"""Writes Norway's commuter matrix as a table."""

from typing import Any

from epipipe.jobs.prepare_norway import prepare_norway_matrix
from epipipe.workflow.job import as_job

snakemake: Any

with as_job(snakemake):
    prepare_norway_matrix(snakemake.params.data_dir, snakemake.params.seed, snakemake.output[0])
