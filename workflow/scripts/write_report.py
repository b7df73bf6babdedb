"""Writes the report, and shows its scorecard."""

import sys
from pathlib import Path
from typing import Any

from epipipe.data.answers import read_answers
from epipipe.jobs.log import logged
from epipipe.jobs.write_report import write_report
from epipipe.report.scorecard import scorecard

snakemake: Any

with logged(snakemake.log[0]):
    answers = read_answers([Path(snakemake.input.answers)])
    write_report(
        snakemake.params.config,
        answers,
        data=snakemake.input.data,
        drawings=snakemake.params.drawings,
        outputs=dict(snakemake.output.items()),
    )

print(scorecard(answers), file=sys.stderr)
