"""Shows the scorecard, and fails if any answer does."""

import sys
from pathlib import Path
from typing import Any

from epipipe.data.answers import read_answers
from epipipe.execution.job import as_job
from epipipe.report.scorecard import failures, scorecard

snakemake: Any

with as_job(snakemake):
    answers = read_answers([Path(snakemake.input.answers)])
    print(scorecard(answers))

print(scorecard(answers), file=sys.stderr)
sys.exit(1 if failures(answers) else 0)
