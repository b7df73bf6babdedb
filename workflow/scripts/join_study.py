"""Joins the batches of a study."""

from typing import Any

from epipipe.jobs.join import join_study
from epipipe.workflow.job import as_job

snakemake: Any

with as_job(snakemake):
    outputs = dict(snakemake.output.items())
    join_study({name: snakemake.input[name] for name in outputs}, outputs)
