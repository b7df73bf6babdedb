"""Draws a study's figures."""

from importlib import import_module
from typing import Any

from epipipe.jobs.draw import draw_figures
from epipipe.workflow.job import as_job

snakemake: Any

with as_job(snakemake):
    draw_figures(
        import_module(snakemake.params.module),
        assignment=snakemake.params.assignment,
        values=snakemake.params.settings,
        inputs=dict(snakemake.input.items()),
        outputs=snakemake.output,
    )
