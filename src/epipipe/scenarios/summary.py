"""What the runs of one case come to."""

from collections.abc import Mapping
from functools import partial
from typing import Any

import pandas as pd

from epipipe.io.tables import Tables
from epipipe.statistics.outbreaks import band
from epipipe.statistics.outcomes import by_town, in_blocks, overall


def summarise_case(
    names: Mapping[str, str], tables: Tables, runs: int, days: int
) -> tuple[dict[str, Any], pd.DataFrame, pd.DataFrame]:
    """The case's row of the summary, its outcomes by town, and its bands by day."""
    curves, outcomes = (partial(tables.pieces, name) for name in ("curves", "outcomes"))
    towns, mark = tables["towns"], {"stand_in": tables.stand_in}
    size = {"towns": len(towns), "people": towns.residents.sum(), "runs": runs, "days": days}
    row = {**names, **size, **overall(curves()), **mark}
    towns = towns.join(in_blocks(by_town, outcomes, "town", keys=len(towns), runs=runs))
    bands = in_blocks(_bands, curves, "time", keys=days + 1, runs=runs)
    return row, _led_by(names, towns.assign(**mark)), _led_by(names, bands)


def _led_by(names: Mapping[str, str], table: pd.DataFrame) -> pd.DataFrame:
    return table.assign(**names)[[*names, *table]]


def _bands(curves: pd.DataFrame) -> pd.DataFrame:
    quantities = {"infected": curves.I + curves.Ia, "towns_reached": curves.towns_reached}
    bands = [
        band(values, curves.time).set_index("time").add_prefix(f"{name}_")
        for name, values in quantities.items()
    ]
    return pd.concat(bands, axis=1).reset_index()
