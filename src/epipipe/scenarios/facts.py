"""All that the scenarios' report may speak of."""

import json
from collections.abc import Mapping
from typing import Any

import pandas as pd

from epipipe.report.typeset import as_yaml, versions
from epipipe.scenarios.figures import Comparison, chosen

MOST_ROWS = 60  # of a table of cases; summary.csv has them all


def comparison_facts(comparison: Comparison) -> dict[str, Any]:
    summary = comparison.summary
    return {
        "axes": list(comparison.axes),
        "cases": _records(summary),
        "listed": _records(summary if len(summary) <= MOST_ROWS else chosen(summary)),
        "chosen": _records(chosen(summary)),
        "towns": _records(comparison.towns),
    }


def scenario_facts(
    comparisons: Mapping[str, Any],
    metadata: Mapping[str, Any],
    coarse_steps: Mapping[str, list[str]],
) -> dict[str, Any]:
    """`metadata` is the summary's, and so tells what the runs really used."""
    config = {"seed": metadata["seed"], "scenarios": metadata["parameters"]}
    return {
        "config": config,
        "answers": {},
        "comparisons": comparisons,
        "coarse_steps": coarse_steps,
        "sources": metadata["sources"],
        "versions": versions(),
        "yaml": as_yaml(config),
    }


def _records(table: pd.DataFrame) -> Any:
    return json.loads(table.to_json(orient="records"))  # with null for NaN
