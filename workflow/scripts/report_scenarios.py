"""Draws the figures that compare the scenarios, and writes their report."""

from pathlib import Path
from typing import Any

import pandas as pd
from matplotlib.figure import Figure

from epipipe.io.outputs import by_figure
from epipipe.io.tables import Tables, read_metadata
from epipipe.model.loading import load_model
from epipipe.model.model import Model
from epipipe.pipeline.jobs import logged
from epipipe.pipeline.scenarios import figures
from epipipe.pipeline.scenarios.facts import comparison_facts, scenario_facts
from epipipe.plotting.flow_diagram import plot_flows
from epipipe.plotting.saving import save_drawing
from epipipe.plotting.style import house_style
from epipipe.report.typeset import write_documents

snakemake: Any


def flows(model: Model) -> Figure:
    """The model's compartments as boxes, and its transitions as arrows with their rates."""
    return plot_flows(model)


with logged(snakemake), house_style():
    tables, output = Tables(dict(snakemake.input.items())), snakemake.output
    metadata, files = read_metadata(Path(snakemake.input.summary)), by_figure(output.figures)
    sections, contents = {}, snakemake.params.contents
    for name, members in snakemake.params.comparisons.items():
        comparison = figures.compare(tables, members, metadata["parameters"])
        stand_in = bool(comparison.summary.stand_in.any() or comparison.differences.stand_in.any())
        for part in ("curves", "outcomes", "groups", "towns", "differences"):
            if own := files.get(f"{name}_{part}"):
                draw, data = getattr(figures, part), getattr(comparison, part)
                save_drawing(draw, draw(comparison), {part: data}, own, stand_in)
        sections[name] = comparison_facts(comparison)

    for name in contents["models"].keys() & files.keys():
        model = load_model(contents["models"][name]["declaration"])
        arrows = [(key, *one[:2], str(one.rate)) for key, one in model.transitions.items()]
        data = pd.DataFrame(arrows, columns=["transition", "from", "to", "rate"])
        save_drawing(flows, flows(model), {"transitions": data}, files[name], stand_in=False)
    facts = scenario_facts(sections, metadata, contents)
    write_documents("pipeline/scenarios/text/report.typ", facts, files, [output.pdf, output.html])
