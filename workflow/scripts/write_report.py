"""Writes the report."""

from pathlib import Path
from typing import Any

from epipipe.data.answers import read_answers
from epipipe.jobs.log import logged
from epipipe.jobs.write_report import write_report

snakemake: Any

with logged(snakemake.log[0]):
    write_report(
        snakemake.params.config,
        read_answers([Path(snakemake.input.answers)]),
        data=snakemake.input.data,
        drawings=snakemake.params.drawings,
        outputs=dict(snakemake.output.items()),
    )
