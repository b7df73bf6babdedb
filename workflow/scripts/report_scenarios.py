"""Draws the scenarios and writes their report."""

from typing import Any

from epipipe.jobs.report_scenarios import report_scenarios
from epipipe.workflow.job import as_job

snakemake: Any

with as_job(snakemake):
    report_scenarios(
        snakemake.params.comparisons,
        inputs=dict(snakemake.input.items()),
        outputs=dict(snakemake.output.items()),
    )
