"""Draws the figures that compare the scenarios, and writes their report."""

from pathlib import Path
from typing import Any

from epipipe.io.figure_files import by_figure
from epipipe.io.tables import Tables, read_metadata
from epipipe.plotting.saving import save_drawing
from epipipe.plotting.style import house_style
from epipipe.report.typeset import write_documents
from epipipe.scenarios import figures
from epipipe.scenarios.facts import comparison_facts, scenario_facts
from epipipe.workflow.job import logged

snakemake: Any

with logged(snakemake), house_style():
    tables, output = Tables(dict(snakemake.input.items())), snakemake.output
    metadata, files = read_metadata(Path(snakemake.input.summary)), by_figure(output.figures)
    sections = {}
    for name, members in snakemake.params.comparisons.items():
        comparison = figures.compare(tables, members, metadata["parameters"])
        stand_in = bool(comparison.summary.stand_in.any())
        for draw, table in {
            figures.curves: comparison.curves,
            figures.outcomes: comparison.summary,
            figures.towns: comparison.towns,
        }.items():
            data = {draw.__name__: table.reset_index(drop=True)}
            save_drawing(draw, draw(comparison), data, files[f"{name}_{draw.__name__}"], stand_in)
        sections[name] = comparison_facts(comparison)
    facts = scenario_facts(sections, metadata, snakemake.params.coarse_steps)
    write_documents("scenarios/text/report.typ", facts, files, [output.pdf, output.html])
