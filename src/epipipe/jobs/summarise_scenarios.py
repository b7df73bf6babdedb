"""Gathers the cases of all scenarios into three tables."""

from collections.abc import Mapping, Sequence
from functools import partial
from pathlib import Path
from typing import Any, TextIO

import pandas as pd
from pandas.api.types import is_numeric_dtype

from epipipe.io.atomic import text_written_whole
from epipipe.io.spreadsheet import inert
from epipipe.io.tables import Tables, TableWriter, read_metadata
from epipipe.scenarios.plan import TABLES
from epipipe.statistics.outbreaks import band
from epipipe.statistics.outcomes import by_town, in_blocks, overall


def summarise_scenarios(
    entries: Sequence[Mapping[str, Any]],
    scenarios: Mapping[str, Any],
    *,
    seed: int,
    outputs: Mapping[str, str],
) -> None:
    """A case at a time, so that memory does not grow with the grid, and each in pieces."""
    cases = [Tables({n: f"{entry['folder']}/{n}.parquet" for n in TABLES}) for entry in entries]
    sources = {name: source for tables in cases for name, source in tables.sources.items()}
    rows = []
    with (
        TableWriter(outputs, parameters=scenarios, seed=seed, sources=sources) as writer,
        text_written_whole(Path(outputs["towns_csv"])) as towns_csv,
        text_written_whole(Path(outputs["summary_csv"])) as summary_csv,
    ):
        for entry, tables in zip(entries, cases, strict=True):
            names, towns = _names(entry), tables["towns"]
            case = read_metadata(Path(entry["folder"], "curves.parquet"))["parameters"]
            runs, days = case["runs"], case["days"]
            curves, outcomes = (partial(tables.pieces, name) for name in ("curves", "outcomes"))
            marks = {"stand_in": tables.stand_in}
            size = {
                "towns": len(towns),
                "people": towns.residents.sum(),
                "runs": runs,
                "days": days,
            }
            rows.append(
                names | size | dict(overall(curves())) | marks | {"folder": entry["folder"]}
            )
            towns = towns.join(in_blocks(by_town, outcomes, "town", keys=len(towns), runs=runs))
            towns = _led_by(names, towns.assign(**marks))
            writer.append("towns", towns)
            bands = in_blocks(_bands, curves, "time", keys=days + 1, runs=runs)
            writer.append("curves", _led_by(names, bands))
            _append_csv(towns, towns_csv)
        summary = _with_grids(pd.DataFrame(rows), entries)
        writer.append("summary", summary)
        _append_csv(summary, summary_csv)


def _names(entry: Mapping[str, Any]) -> dict[str, Any]:
    return {"scenario": entry["scenario"], "case": entry["case"]}


def _led_by(names: Mapping[str, str], table: pd.DataFrame) -> pd.DataFrame:
    return table.assign(**names)[[*names, *table]]


def _bands(curves: pd.DataFrame) -> pd.DataFrame:
    quantities = {"infected": curves.I + curves.Ia, "towns_reached": curves.towns_reached}
    bands = [
        band(values, curves.time).set_index("time").add_prefix(f"{name}_")
        for name, values in quantities.items()
    ]
    return pd.concat(bands, axis=1).reset_index()


def _with_grids(summary: pd.DataFrame, entries: Sequence[Mapping[str, Any]]) -> pd.DataFrame:
    """A column for each key of a grid, empty for the scenarios that do not vary it."""
    grids = pd.DataFrame([entry["grid"] for entry in entries], index=summary.index)
    texts = {key: "str" for key in grids if not is_numeric_dtype(grids[key])}
    return summary.join(grids.astype(texts).rename(columns="grid.{}".format))


def _append_csv(table: pd.DataFrame, file: TextIO) -> None:
    texts = [name for name in table if not is_numeric_dtype(table[name])]
    safe = table.assign(**{name: table[name].map(inert, na_action="ignore") for name in texts})
    header = [inert(name) for name in table] if not file.tell() else False
    safe.to_csv(file, header=header, index=False, float_format="%.10g", lineterminator="\n")
