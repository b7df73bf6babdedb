"""Writes the HPPC assignment's outbreak as a table."""

from typing import Any

from epipipe.jobs.log import logged
from epipipe.jobs.prepare_outbreak import prepare_unknown_outbreak

snakemake: Any

with logged(snakemake.log[0]):
    prepare_unknown_outbreak(snakemake.params.data_dir, snakemake.params.seed, snakemake.output[0])
