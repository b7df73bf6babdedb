"""Fails if any answer is at odds with its reference."""

import sys
from pathlib import Path
from typing import Any

from epipipe.io.outputs import read_answers
from epipipe.pipeline.jobs import logged
from epipipe.report.scorecard import failures, scorecard

snakemake: Any

with logged(snakemake):
    answers = read_answers([Path(snakemake.input.answers)])
    if failures(answers):
        sys.exit(scorecard(answers))
    print(scorecard(answers))
