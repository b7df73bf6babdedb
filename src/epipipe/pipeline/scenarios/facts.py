"""All that the scenarios' report may speak of."""

import json
from collections.abc import Mapping
from typing import Any

import pandas as pd

from epipipe.io.outputs import without_folders
from epipipe.pipeline.scenarios.figures import (
    MOST_OUTPUTS,
    MOST_OUTPUTS_OF_A_GRID,
    Comparison,
    chosen,
)
from epipipe.report.typeset import as_a_model_file, as_yaml, versions

MOST_ROWS = 60  # of a table of cases; summary.csv has them all


def comparison_facts(comparison: Comparison) -> dict[str, Any]:
    summary, outcomes = comparison.summary, comparison.outcomes
    cases, days = chosen(summary)[["scenario", "case"]], summary[["scenario", "case", "days"]]
    listed = outcomes if len(outcomes) <= 2 * MOST_ROWS else outcomes.merge(cases)
    tables = {"outcomes": listed, "groups": comparison.groups, "towns": comparison.towns}
    return {
        "is_shorthand": comparison.is_shorthand,
        "axes": list(comparison.axes),
        "cases": _records(summary),
        "listed": _records(summary if len(summary) <= MOST_ROWS else chosen(summary)),
        "chosen": _records(cases),
        "outputs": list(outcomes.output.unique()),
        "only_by_part": sorted(
            {*comparison.groups.output, *comparison.towns.output} - {*outcomes.output}
        ),
        "differences": _records(_listed_differences(comparison)),
        "most_drawn": MOST_OUTPUTS,
        "most_drawn_of_a_grid": MOST_OUTPUTS_OF_A_GRID,
        **{name: _records(table.merge(days)) for name, table in tables.items()},
    }


def _listed_differences(comparison: Comparison) -> pd.DataFrame:
    """Of the totals, or a level's last values, and the peaks. A group has only the former."""
    if (table := comparison.differences).empty:
        return table
    is_total = table.measure.isin(["total", "attack_rate"])
    is_total |= (table.measure == "at_end") & table.output.isin(comparison.levels)
    table = table[is_total | ((table.measure == "peak") & table.group.isna())]
    if table.group.isna().sum() > 2 * MOST_ROWS:
        return table.merge(chosen(comparison.summary)[["scenario", "case"]])
    return table


def scenario_facts(
    comparisons: Mapping[str, Any],
    metadata: Mapping[str, Any],
    contents: Mapping[str, Any],
) -> dict[str, Any]:
    """`metadata` is the summary's, and so tells what the runs really used."""
    comparisons, metadata, contents = without_folders(
        [comparisons, metadata, contents], metadata["sources"]
    )
    config = {"seed": metadata["seed"], "scenarios": metadata["parameters"]}
    return {
        "config": config,
        "answers": {},
        "comparisons": comparisons,
        **contents,
        "models": {
            figure: model | {"yaml": as_a_model_file(model["declaration"])}
            for figure, model in contents["models"].items()
        },
        "sources": metadata["sources"],
        "versions": versions(),
        "yaml": as_yaml(config),
    }


def _records(table: pd.DataFrame) -> Any:
    return json.loads(table.to_json(orient="records"))  # with null for NaN
