"""Writes the report on all assignments, or on one."""

from pathlib import Path
from typing import Any

from epipipe.assignments.facts import facts
from epipipe.io.outputs import by_figure, read_answers
from epipipe.io.tables import Tables
from epipipe.pipeline.jobs import logged
from epipipe.report.typeset import write_documents

snakemake: Any

with logged(snakemake):
    answers = read_answers([Path(snakemake.input.answers)])
    sources = Tables({path: path for path in snakemake.input.data}).sources
    write_documents(
        "assignments/text/report.typ",
        facts(snakemake.params.assignments, snakemake.params.config, answers, sources),
        by_figure(snakemake.input.figures),
        snakemake.output,
    )
