"""Joins the answers of several studies."""

from pathlib import Path
from typing import Any

from epipipe.io.outputs import read_answers, write_answers
from epipipe.pipeline.jobs import logged

snakemake: Any

with logged(snakemake):
    write_answers(Path(snakemake.output[0]), read_answers(map(Path, snakemake.input)))
