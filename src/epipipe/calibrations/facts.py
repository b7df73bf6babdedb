"""All that the report of a calibration may speak of."""

import json
from collections.abc import Mapping
from typing import Any

from epipipe.io.outputs import without_folders
from epipipe.io.tables import Tables
from epipipe.report.typeset import as_a_model_file, as_yaml, versions

MOST_SERIES = 20  # in a table; its CSV file has them all


def calibration_facts(
    contents: Mapping[str, Any], status: Mapping[str, Any], tables: Tables
) -> dict[str, Any]:
    """`contents` comes from the plan, and `status` from the posterior."""
    contents, status, sources = without_folders([contents, status, tables.sources], tables.sources)
    scores, ends = tables["scores"], tables["forecast"]
    if len(ends):
        ends = ends.sort_values("time", kind="stable").groupby(["series", "what_if"]).tail(1)
        ends = ends.assign(when=ends.date.dt.strftime("%Y-%m-%d") if "date" in ends else ends.time)
    return {
        **contents,
        **status,
        "scores": _of_the_first_series(scores),
        "ends": _of_the_first_series(ends.drop(columns="date", errors="ignore")),
        "sources": sources,
        "stand_in": tables.stand_in,
        "versions": versions(),
        "yaml": as_yaml({"calibrations": {contents["name"]: contents["config"]}}),
        "model": as_a_model_file(contents["model"]),
    }


def _of_the_first_series(table: Any) -> dict[str, Any]:
    if table.empty:
        return {"rows": [], "left_out": 0}
    names = table.series.unique()
    rows = table.set_index("series").loc[names[:MOST_SERIES]].reset_index()
    left_out = max(0, len(names) - MOST_SERIES)
    return {"rows": json.loads(rows.to_json(orient="records")), "left_out": left_out}
