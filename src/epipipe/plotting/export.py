"""The tables behind a figure, as one CSV file that is small enough to be put inside a web page."""

import math
from collections.abc import Mapping

import pandas as pd
from pandas.api.types import is_numeric_dtype

from epipipe.io.outputs import inert
from epipipe.statistics.bands import BAND

MOST_CELLS = 20_000  # of each table
CLOCKS = ("time", "step")
NUMBERED_CASES = ("town", "dt", "runs")  # numbers that tell curves apart, as words do
PERCENTILES = {f"{level:.1%}": level for level in BAND}


def as_csv(tables: Mapping[str, pd.DataFrame], stand_in: bool) -> str:
    """One below the other, with the column `table` to tell them apart."""
    small = {name: _shortened(_over_runs(table)) for name, table in tables.items()}
    cells = {name: table.astype(object).map(_text) for name, table in small.items()}
    stacked = pd.concat(cells, names=["table"]).reset_index("table").rename(columns=inert)
    text: str = (stacked.assign(data="stand-in") if stand_in else stacked).to_csv(index=False)
    return text


def _clock(table: pd.DataFrame) -> list[str]:
    return [name for name in CLOCKS if name in table and is_numeric_dtype(table[name])][:1]


def _cases(table: pd.DataFrame) -> list[str]:
    return [name for name in table if name in NUMBERED_CASES or not is_numeric_dtype(table[name])]


def _over_runs(table: pd.DataFrame) -> pd.DataFrame:
    """An ensemble becomes its mean and the ends of its middle 95 %."""
    if "run" not in table:
        return table
    groups = table.drop(columns="run").groupby(_cases(table) + _clock(table))
    parts = {"mean": groups.mean()} | {name: groups.quantile(q) for name, q in PERCENTILES.items()}
    columns = {f"{count}_{name}": parts[name][count] for count in parts["mean"] for name in parts}
    return pd.DataFrame(columns).reset_index()


def _shortened(table: pd.DataFrame) -> pd.DataFrame:
    """Each curve keeps evenly spaced rows and its last. Other tables keep their first rows."""
    if table.size <= MOST_CELLS:
        return table
    if not _clock(table):
        return table.head(MOST_CELLS // table.shape[1])
    curves = table.groupby(_cases(table) or (lambda _: 0), observed=True)
    rows_each = max(1, MOST_CELLS // table.shape[1] // curves.ngroups)
    before, after = curves.cumcount(), curves.cumcount(ascending=False)
    every = ((before + after + 1) / rows_each).map(math.ceil)
    return table[(before % every == 0) | (after == 0)]


def _text(value: object) -> str:
    if isinstance(value, str):
        return inert(value)
    if isinstance(value, float):
        return "" if math.isnan(value) else f"{value:.7g}"
    return str(value)
