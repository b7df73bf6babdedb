"""Joins the batches of a study."""

from typing import Any

from epipipe.execution.job import as_job
from epipipe.jobs.join import join_study

snakemake: Any

with as_job(snakemake):
    outputs = dict(snakemake.output.items())
    join_study({name: snakemake.input[name] for name in outputs}, outputs)
