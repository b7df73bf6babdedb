"""Joins the batches of a scenario's case."""

from typing import Any

from epipipe.jobs.join import join_scenario
from epipipe.workflow.job import as_job

snakemake: Any

with as_job(snakemake):
    join_scenario(dict(snakemake.input.items()), dict(snakemake.output.items()))
