"""Draws the scenarios and writes their report."""

from typing import Any

from epipipe.jobs.log import logged
from epipipe.jobs.report_scenarios import report_scenarios

snakemake: Any

with logged(snakemake.log[0]):
    report_scenarios(
        snakemake.params.comparisons,
        inputs=dict(snakemake.input.items()),
        outputs=dict(snakemake.output.items()),
    )
