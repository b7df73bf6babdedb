"""Draws the figures of a calibration, and writes its report."""

import json
from pathlib import Path
from typing import Any

from epipipe.calibrations.facts import calibration_facts
from epipipe.calibrations.figures import drawings
from epipipe.io.figure_files import by_figure
from epipipe.io.tables import Tables
from epipipe.plotting.saving import save_drawing
from epipipe.plotting.style import house_style
from epipipe.report.typeset import write_documents
from epipipe.workflow.job import logged

snakemake: Any

with logged(snakemake), house_style():
    inputs, output, chapter = snakemake.input, snakemake.output, snakemake.params.chapter
    tables = Tables({name: path for name, path in inputs.items() if isinstance(path, str)})
    status = json.loads(Path(inputs.status).read_text("utf-8"))
    facts, files = calibration_facts(snakemake.params.contents, status, tables), {}
    for name, draw, data, note in drawings(tables, status):
        kinds = ("png", "pdf", "csv", "rst")
        files[name] = {kind: Path(output.figures, f"{name}.{kind}") for kind in kinds}
        save_drawing(draw, draw(**data, note=note), data, files[name], tables.stand_in)
    Path(output.figures).mkdir(parents=True, exist_ok=True)
    if chapter and status["converged"]:
        study = json.loads(Path(inputs.study_facts).read_text("utf-8"))
        facts |= {"chapter": chapter, "study": study}
        files |= by_figure(map(str, Path(inputs.study_figures).glob("[!.]*")))
    write_documents("calibrations/text/report.typ", facts, files, [output.pdf, output.html])
