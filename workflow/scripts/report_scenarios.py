"""Draws the figures that compare the scenarios, and writes their report."""

from pathlib import Path
from typing import Any

import pandas as pd
from matplotlib.figure import Figure

from epipipe.io.outputs import by_figure
from epipipe.io.tables import Tables, read_metadata
from epipipe.models.declared.loading import load_model
from epipipe.models.declared.model import Model
from epipipe.plotting.flow_diagram import plot_flows
from epipipe.plotting.saving import save_drawing
from epipipe.plotting.style import house_style
from epipipe.report.typeset import write_documents
from epipipe.scenarios import figures, output_figures
from epipipe.scenarios.facts import comparison_facts, output_facts, scenario_facts
from epipipe.workflow.job import logged

snakemake: Any


def flows(model: Model) -> Figure:
    """The model's compartments as boxes, and its transitions as arrows with their rates."""
    return plot_flows(model)


with logged(snakemake), house_style():
    tables, output = Tables(dict(snakemake.input.items())), snakemake.output
    metadata, files = read_metadata(Path(snakemake.input.summary)), by_figure(output.figures)
    sections, contents, summary = {}, snakemake.params.contents, tables["summary"]
    declared = set(summary.scenario[summary.model.notna()]) if "model" in summary else set()
    for name, members in snakemake.params.comparisons.items():
        kind: Any = output_figures if members[0] in declared else figures
        comparison = kind.compare(tables, members, metadata["parameters"])
        stand_in = bool(comparison.summary.stand_in.any())
        for part in ("curves", "outcomes", "groups", "towns"):
            if own := files.get(f"{name}_{part}"):
                draw, data = getattr(kind, part), getattr(comparison, part).reset_index(drop=True)
                save_drawing(draw, draw(comparison), {part: data}, own, stand_in)
        sections[name] = (comparison_facts if kind is figures else output_facts)(comparison)
    for name in contents["models"].keys() & files.keys():
        model = load_model(contents["models"][name]["declaration"])
        arrows = [(key, *one[:2], str(one.rate)) for key, one in model.transitions.items()]
        data = pd.DataFrame(arrows, columns=["transition", "from", "to", "rate"])
        save_drawing(flows, flows(model), {"transitions": data}, files[name], stand_in=False)
    facts = scenario_facts(sections, metadata, contents)
    write_documents("scenarios/text/report.typ", facts, files, [output.pdf, output.html])
