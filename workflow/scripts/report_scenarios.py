"""Draws the scenarios and writes their report."""

from typing import Any

from epipipe.execution.job import as_job

snakemake: Any

with as_job(snakemake):
    from epipipe.jobs.report_scenarios import report_scenarios

    report_scenarios(
        snakemake.params.comparisons,
        inputs=dict(snakemake.input.items()),
        outputs=dict(snakemake.output.items()),
    )
