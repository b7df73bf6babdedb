"""Draws the figures of a calibration, and writes its report."""

import json
from pathlib import Path
from typing import Any

from epipipe.io.outputs import by_figure
from epipipe.io.tables import Tables
from epipipe.pipeline.calibrations.figures import calibration_facts, drawings
from epipipe.pipeline.jobs import logged
from epipipe.plotting.saving import save_drawing
from epipipe.plotting.style import house_style
from epipipe.report.typeset import write_documents

snakemake: Any

with logged(snakemake), house_style():
    inputs, output, params = snakemake.input, snakemake.output, snakemake.params
    tables = Tables({name: path for name, path in inputs.items() if isinstance(path, str)})
    status = json.loads(Path(inputs.status).read_text("utf-8"))
    facts, files = calibration_facts(params.contents, status, tables), {}
    possible = by_figure(params.optional_outputs)
    for name, draw, data, note in drawings(tables, status):
        files[name] = possible[name]
        save_drawing(draw, draw(**data, note=note), data, files[name], tables.stand_in)
    if params.chapter and status["converged"]:
        study = json.loads(Path(inputs.study_facts).read_text("utf-8"))
        facts |= {"chapter": params.chapter, "study": study}
        files |= by_figure(path for path in params.study_figures if Path(path).exists())
    write_documents(
        "pipeline/calibrations/text/report.typ", facts, files, [output.pdf, output.html]
    )
