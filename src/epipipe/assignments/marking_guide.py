"""All that the text of the marking guide may speak of."""

from collections.abc import Mapping
from typing import Any

import pandas as pd

from epipipe.pipeline.study_jobs import COVERAGE, STUDENTS
from epipipe.report.typeset import as_yaml, versions


def guide_facts(
    titles: Mapping[str, str], tables: Mapping[str, pd.DataFrame], metadata: Mapping[str, Any]
) -> dict[str, Any]:
    """Each argument has an entry for each assignment."""
    config = {"seed": next(iter(metadata.values()))["seed"]}
    config |= {name: one["parameters"] for name, one in metadata.items()}
    sources = {file: one for table in metadata.values() for file, one in table["sources"].items()}
    return {
        "config": config,
        "yaml": as_yaml(config),
        "version": versions()["epipipe"],
        "coverage": COVERAGE,
        "students": STUDENTS,
        "synthetic": [file for file, source in sources.items() if source["stand_in"]],
        "assignments": [
            {"title": title, "answers": _answers(tables[name])} for name, title in titles.items()
        ],
    }


def _answers(table: pd.DataFrame) -> list[dict[str, Any]]:
    """The correct row of each answer, which comes first, with the rows of its mistakes."""
    with_nulls = table.astype(object).where(table.notna(), None)
    groups = (rows.to_dict("records") for _, rows in with_nulls.groupby("key", sort=False))
    return [correct | {"mistakes": mistakes} for correct, *mistakes in groups]
