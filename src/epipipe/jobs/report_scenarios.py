"""Draws the scenarios' comparisons, and writes their report."""

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

import pandas as pd

from epipipe.io.tables import Tables, read_metadata
from epipipe.jobs.draw import save_drawing
from epipipe.jobs.write_report import write_documents
from epipipe.plotting.style import house_style
from epipipe.report.typeset import Format
from epipipe.scenarios import figures
from epipipe.scenarios.facts import comparison_facts, scenario_facts
from epipipe.scenarios.figures import MOST_TOWNS, Comparison, chosen
from epipipe.scenarios.plan import drawings


def report_scenarios(
    comparisons: Mapping[str, Sequence[str]],
    *,
    inputs: Mapping[str, str],
    outputs: Mapping[Format, str],
) -> None:
    tables, metadata = Tables(inputs), read_metadata(Path(inputs["summary"]))
    files: dict[str, dict[str, str]] = {}
    parts = {}
    for name, members in comparisons.items():
        comparison = _comparison(tables, members, metadata["parameters"])
        _draw(comparison, drawings(name))
        files |= drawings(name)
        parts[name] = comparison_facts(comparison)
    write_documents("scenarios.typ", scenario_facts(parts, metadata), files, outputs)


def _comparison(tables: Tables, members: Sequence[str], scenarios: Mapping[str, Any]) -> Comparison:
    summary = (rows := tables["summary"])[rows.scenario.isin(members)]
    cases = chosen(summary)[["scenario", "case", "days"]]
    wanted = set(zip(cases.scenario, cases.case, strict=True))

    def of_chosen(name: str) -> list[pd.DataFrame]:
        pieces = tables.pieces(name)  # one for each case
        return [one for one in pieces if (one.scenario[0], one.case[0]) in wanted]

    towns = [one[one.residents > 0].nlargest(MOST_TOWNS, "residents") for one in of_chosen("towns")]
    axes = list(scenarios[members[0]].get("grid", {}))
    return Comparison(summary, pd.concat(of_chosen("curves")), pd.concat(towns).merge(cases), axes)


def _draw(comparison: Comparison, files: Mapping[str, Mapping[str, str]]) -> None:
    drawn = {
        figures.curves: comparison.curves,
        figures.outcomes: comparison.summary,
        figures.towns: comparison.towns,
    }
    stand_in = bool(comparison.summary.stand_in.any())
    for (draw, table), paths in zip(drawn.items(), files.values(), strict=True):
        with house_style():
            data = {draw.__name__: table.reset_index(drop=True)}
            save_drawing(draw, draw(comparison), data, map(Path, paths.values()), stand_in)
