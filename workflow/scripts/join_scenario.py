"""Joins the batches of a scenario's case."""

from typing import Any

from epipipe.execution.job import as_job
from epipipe.jobs.join import join_scenario

snakemake: Any

with as_job(snakemake):
    join_scenario(dict(snakemake.input.items()), dict(snakemake.output.items()))
