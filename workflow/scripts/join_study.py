"""Joins the batches of a study."""

from typing import Any

from epipipe.execution.job import as_job

snakemake: Any

with as_job(snakemake):
    from epipipe.jobs.join import join_study

    outputs = dict(snakemake.output.items())
    join_study({name: snakemake.input[name] for name in outputs}, outputs)
