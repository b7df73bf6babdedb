"""Runs a study's simulation or its summary."""

from importlib import import_module
from typing import Any

from epipipe.jobs.stage import run_stage
from epipipe.workflow.job import as_job

snakemake: Any

with as_job(snakemake):
    params = snakemake.params
    run_stage(
        getattr(import_module(params.module), params.stage),
        assignment=params.assignment,
        study=params.study,
        values=params.settings,
        seed=params.seed,
        threads=snakemake.threads,
        batch=snakemake.wildcards.get("batch"),
        inputs=dict(snakemake.input.items()),
        outputs=dict(snakemake.output.items()),
    )
