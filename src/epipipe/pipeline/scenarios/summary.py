"""What the runs of one case come to."""

from collections.abc import Iterator, Mapping
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from epipipe.io.tables import Tables
from epipipe.statistics.ensembles import band, in_blocks, over_runs
from epipipe.statistics.recorder import MEASURES, PREVALENCE, TOWNS_REACHED, overall


def summarise_case(
    names: Mapping[str, str], tables: Tables, settings: Mapping[str, Any]
) -> tuple[dict[str, Any], dict[str, pd.DataFrame]]:
    """The case's row of the summary, and its rows of the other tables."""
    runs, days, outputs = settings["runs"], settings["days"], settings["outputs"]
    towns, mark, model = tables["towns"], {"stand_in": tables.stand_in}, settings["declaration"]
    outcomes, bands = outcomes_over_runs(tables, runs), _bands(tables, outputs, runs, days)
    if outputs:
        people = round(outcomes.people[0])
        name = outcomes.town.map(dict(enumerate(towns.get("name", []))))
        outcomes.insert(3, "name", name.astype("str").where(name.notna()))
        for table in (outcomes, bands):
            is_transition = table.output.isin(model["transitions"])
            table.insert(1, "kind", np.where(is_transition, "transition", "compartment"))
        parts = {"outputs": outcomes.drop(columns="reached").assign(**mark), "output_curves": bands}
    else:  # the shorthand's tables have a column for each output, where the others have rows
        people, by_output = towns.residents.sum(), bands.set_index("time").groupby("output")
        wide = [one.drop(columns="output").add_prefix(f"{name}_") for name, one in by_output]
        parts = {"towns": towns.merge(outcomes).assign(**mark)}
        parts["curves"] = pd.concat(wide, axis=1).reset_index()
    row = {"towns": len(towns), "people": people, "runs": runs, "days": days}
    row |= {key: settings[key] for key in ("model", "method", "calibration") if settings.get(key)}
    if infected := model.get("infected"):
        row |= overall(tables.pieces("curves", ["run", *infected] if outputs else None), infected)
    named = {name: part.assign(**names)[[*names, *part]] for name, part in parts.items()}
    return {**names, **row, **mark, **settings["taken"]}, named


def outcomes_over_runs(tables: Tables, runs: int) -> pd.DataFrame:
    """The median and the range of each row's measures, and the share of runs that reach it."""
    first = next(tables.pieces("outcomes"))
    measured = [name for name in MEASURES if name in first]
    keys = first[first.run == 0].drop(columns=["run", *measured])

    def numbered() -> Iterator[pd.DataFrame]:
        for piece in tables.pieces("outcomes", measured):
            yield piece.assign(row=np.arange(len(piece)) % len(keys))

    def quantiles(block: pd.DataFrame) -> pd.DataFrame:
        arrays = {name: block[name].to_numpy().reshape(runs, -1) for name in measured}
        return over_runs(arrays).assign(reached=np.isfinite(arrays["arrival_day"]).mean(axis=0))

    return keys.join(in_blocks(quantiles, numbered, "row", keys=len(keys), runs=runs))


def _bands(tables: Tables, outputs: list[str], runs: int, days: int) -> pd.DataFrame:
    """The mean and the range of the runs, by output and day."""
    names = outputs or [PREVALENCE, TOWNS_REACHED]

    def of_a_block(curves: pd.DataFrame) -> pd.DataFrame:
        curves = curves if outputs else curves.assign(**{PREVALENCE: curves.I + curves.Ia})
        bands = {name: band(curves[name], curves["time"]) for name in names}
        return pd.concat(bands, names=["output"]).reset_index("output")

    read = partial(tables.pieces, "curves", ["time", *outputs] if outputs else None)
    bands = in_blocks(of_a_block, read, "time", keys=days + 1, runs=runs)
    return bands.sort_values("output", key=lambda column: column.map(names.index), kind="stable")
