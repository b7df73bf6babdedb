"""Writes Norway's commuter matrix as a table."""

from typing import Any

from epipipe.jobs.log import logged
from epipipe.jobs.prepare_norway import prepare_norway_matrix

snakemake: Any

with logged(snakemake.log[0]):
    prepare_norway_matrix(snakemake.params.data_dir, snakemake.params.seed, snakemake.output[0])
