"""Joins the answers of several studies, and names those that a reader should be wary of."""

import sys
from pathlib import Path
from typing import Any

from epipipe.io.answers import read_answers, write_answers
from epipipe.report.scorecard import failures
from epipipe.workflow.job import as_job

snakemake: Any

with as_job(snakemake):
    answers = read_answers(map(Path, snakemake.input))
    write_answers(Path(snakemake.output[0]), answers)

if stand_ins := sum(answer.stand_in for answer in answers.values()):
    print(f"{snakemake.output[0]}: {stand_ins} answers rest on stand-in data", file=sys.stderr)
for failure in failures(answers):
    print(f"{snakemake.output[0]}: {failure}", file=sys.stderr)
