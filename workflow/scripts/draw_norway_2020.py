"""Draws the figures of the study of 2020, and writes the numbers of its chapter."""

import json
from pathlib import Path
from typing import Any

from epipipe.io.atomic import text_written_whole
from epipipe.io.outputs import by_figure
from epipipe.io.tables import Tables
from epipipe.pipeline.calibrations.jobs import load_job
from epipipe.pipeline.jobs import logged
from epipipe.pipeline.norway_2020.facts import study_facts
from epipipe.pipeline.norway_2020.figures import drawings
from epipipe.plotting.saving import save_drawing
from epipipe.plotting.style import house_style

snakemake: Any

with logged(snakemake), house_style():
    tables, facts = Tables(dict(snakemake.input.items())), {}
    files = by_figure(snakemake.params.optional_outputs)
    origins = snakemake.params.origins
    if not tables["estimates"].empty:  # it has converged
        facts = study_facts(load_job(snakemake.params.fit).problem, tables, origins)
        for draw, data in drawings(tables, origins):
            save_drawing(draw, draw(facts, **data), data, files[draw.__name__], stand_in=False)
    with text_written_whole(Path(snakemake.output.facts)) as file:
        json.dump(facts, file)
