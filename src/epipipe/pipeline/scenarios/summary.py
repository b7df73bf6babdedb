"""What the runs of one case come to."""

from collections.abc import Iterator, Mapping
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from epipipe.io.tables import Tables
from epipipe.pipeline.scenarios.recorder import MEASURES
from epipipe.statistics.ensembles import band, by_town, in_blocks, over_runs, overall

Summary = tuple[dict[str, Any], dict[str, pd.DataFrame]]


def summarise_case(
    names: Mapping[str, str], tables: Tables, settings: Mapping[str, Any]
) -> Summary:
    """The case's row of the summary, and its rows of the other tables."""
    summarise = _of_a_declared_model if "model" in settings else _of_seiiar
    row, parts = summarise(tables, settings)
    return {**names, **row, **settings.get("taken", {})}, {
        name: _led_by(names, part) for name, part in parts.items()
    }


def _of_seiiar(tables: Tables, settings: Mapping[str, Any]) -> Summary:
    """Its outcomes by town, and its bands by day."""
    runs, days = settings["runs"], settings["days"]
    curves, outcomes = (partial(tables.pieces, name) for name in ("curves", "outcomes"))
    towns, mark = tables["towns"], {"stand_in": tables.stand_in}
    size = {"towns": len(towns), "people": towns.residents.sum(), "runs": runs, "days": days}
    row = {**size, **overall(curves()), **mark}
    towns = towns.join(in_blocks(by_town, outcomes, "town", keys=len(towns), runs=runs))
    bands = in_blocks(_bands, curves, "time", keys=days + 1, runs=runs)
    return row, {"towns": towns.assign(**mark), "curves": bands}


def _of_a_declared_model(tables: Tables, settings: Mapping[str, Any]) -> Summary:
    """Its outcomes by output, group and town, and its bands by output and day."""
    runs, days, outputs = settings["runs"], settings["days"], settings["outputs"]
    towns, mark = tables["towns"], {"stand_in": tables.stand_in}
    measured = _outputs_over_runs(tables, runs)
    names = measured.town.map(dict(enumerate(towns.get("name", []))))
    measured.insert(3, "name", names.astype("str").where(names.notna()))
    size = {"towns": len(towns), "people": round(measured.people[0]), "runs": runs, "days": days}
    row = size | {
        key: settings[key] for key in ("model", "method", "calibration") if key in settings
    }
    row |= _infected(tables, settings["declaration"].get("infected", [])) | mark

    def bands_of(curves: pd.DataFrame) -> pd.DataFrame:
        bands = {name: band(curves[name], curves["time"]) for name in outputs}
        return pd.concat(bands, names=["output"]).reset_index("output")

    curves = partial(tables.pieces, "curves", ["time", *outputs])
    bands = in_blocks(bands_of, curves, "time", keys=days + 1, runs=runs)
    bands = bands.sort_values("output", key=lambda names: names.map(outputs.index), kind="stable")
    for table in (measured, bands):
        is_transition = table.output.isin(settings["declaration"]["transitions"])
        table.insert(1, "kind", np.where(is_transition, "transition", "compartment"))
    return row, {"outputs": measured.assign(**mark), "output_curves": bands}


def _outputs_over_runs(tables: Tables, runs: int) -> pd.DataFrame:
    first = next(tables.pieces("outcomes"))
    keys = first[first.run == 0].drop(columns=["run", *MEASURES])

    def numbered() -> Iterator[pd.DataFrame]:
        for piece in tables.pieces("outcomes", list(MEASURES)):
            yield piece.assign(row=np.arange(len(piece)) % len(keys))

    def quantiles(block: pd.DataFrame) -> pd.DataFrame:
        return over_runs({name: block[name].to_numpy().reshape(runs, -1) for name in MEASURES})

    return keys.join(in_blocks(quantiles, numbered, "row", keys=len(keys), runs=runs))


def _infected(tables: Tables, infected: list[str]) -> dict[str, float]:
    """All infected compartments together, at their peak and on the last day."""
    if not infected:
        return {}
    by_run = (
        piece[infected].sum(axis=1).groupby(piece["run"]).agg(["max", "last"])
        for piece in tables.pieces("curves", ["run", *infected])
    )
    peak, last = pd.concat(by_run).to_numpy(float).T[:, :, None]
    return dict(over_runs({"infected_at_peak": peak, "infected_at_end": last}).iloc[0])


def _led_by(names: Mapping[str, str], table: pd.DataFrame) -> pd.DataFrame:
    return table.assign(**names)[[*names, *table]]


def _bands(curves: pd.DataFrame) -> pd.DataFrame:
    quantities = {"infected": curves.I + curves.Ia, "towns_reached": curves.towns_reached}
    bands = [
        band(values, curves.time).set_index("time").add_prefix(f"{name}_")
        for name, values in quantities.items()
    ]
    return pd.concat(bands, axis=1).reset_index()
