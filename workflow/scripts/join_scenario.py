"""Joins the batches of a scenario's case."""

from typing import Any

from epipipe.execution.job import as_job

snakemake: Any

with as_job(snakemake):
    from epipipe.jobs.join import join_scenario

    join_scenario(dict(snakemake.input.items()), dict(snakemake.output.items()))
