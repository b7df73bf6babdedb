"""Writes the report."""

from pathlib import Path
from typing import Any

from epipipe.io.answers import read_answers
from epipipe.jobs.write_report import write_report
from epipipe.workflow.job import as_job

snakemake: Any

with as_job(snakemake):
    write_report(
        snakemake.params.config,
        read_answers([Path(snakemake.input.answers)]),
        data=snakemake.input.data,
        drawings=snakemake.params.drawings,
        outputs=dict(snakemake.output.items()),
    )
