"""Shows the scorecard, and fails if any answer does."""

import sys
from pathlib import Path
from typing import Any

from epipipe.data.answers import read_answers
from epipipe.jobs.log import logged
from epipipe.report.scorecard import failures, scorecard

snakemake: Any

with logged(snakemake.log[0]):
    answers = read_answers([Path(snakemake.input.answers)])
    print(scorecard(answers))

print(scorecard(answers), file=sys.stderr)
sys.exit(1 if failures(answers) else 0)
