"""Shows the scorecard, and fails if any answer does."""

import sys
from pathlib import Path
from typing import Any

from epipipe.io.answers import read_answers
from epipipe.report.scorecard import failures, scorecard
from epipipe.workflow.job import as_job

snakemake: Any

with as_job(snakemake):
    answers = read_answers([Path(snakemake.input.answers)])
    print(scorecard(answers))

print(scorecard(answers), file=sys.stderr)
sys.exit(1 if failures(answers) else 0)
