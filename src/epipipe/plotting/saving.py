"""Writes a figure's files: its pictures, its data and its description."""

import math
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Any, NamedTuple

import pandas as pd
from matplotlib import rc_context
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from pandas.api.types import is_numeric_dtype

from epipipe.io.atomic import written_whole
from epipipe.io.outputs import Answer, FigureFiles, inert
from epipipe.io.tables import Tables
from epipipe.plotting.animation import as_gif
from epipipe.plotting.style import DPI, mark_stand_in
from epipipe.statistics.ensembles import BAND

Data = dict[str, pd.DataFrame]  # the tables of a figure's CSV file


class Results(NamedTuple):
    tables: Tables  # all of its study's
    answers: Mapping[str, Answer]


# The tables behind a figure, as one CSV file that is small enough to be put inside a web page.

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
    cases = [name for name in _cases(table) if name != "date"]  # which only repeats the time
    curves = table.groupby(cases or (lambda _: 0), observed=True)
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


# No dates or versions in the files, so that the same results give the same bytes.
METADATA: dict[str, dict[str, Any]] = {
    "png": {"Software": None},
    "pdf": {"CreationDate": None, "Creator": None, "Producer": None},
}


def save_drawing(
    draw: Callable[..., Any], drawing: Any, data: Data, files: FigureFiles, stand_in: bool
) -> None:
    """`drawing` is the figure or the animation that the function `draw` made."""
    if stand_in:
        mark_stand_in(drawing.figure)
    for kind, path in sorted(files.items()):
        with written_whole(path) as partial:
            if kind == "rst":
                partial.write_text(_description(draw, stand_in), encoding="utf-8")
            elif kind == "csv":
                partial.write_text(as_csv(data, stand_in), encoding="utf-8")
            elif kind == "gif":
                partial.write_bytes(as_gif(drawing))
            else:
                _save(drawing, partial, kind)


def _description(draw: Callable[..., Any], stand_in: bool) -> str:
    if not draw.__doc__:
        raise ValueError(f"{draw.__name__} needs a docstring that says what the figure shows")
    return " ".join(draw.__doc__.split()) + (" It rests on synthetic data." if stand_in else "")


def _save(figure: Figure, file: Path, kind: str) -> None:
    """The layout is worked out for the first file, and kept for the others."""
    with rc_context({"figure.constrained_layout.use": False}):
        if layout := figure.get_layout_engine():
            FigureCanvasAgg(figure).figure.set_dpi(DPI)  # which measures the text
            layout.execute(figure)
            figure.set_layout_engine(None)
        figure.savefig(file, format=kind, metadata=METADATA[kind])
