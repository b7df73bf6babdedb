"""The figures of a calibration, and all else that its report may speak of."""

import json
import math
from collections.abc import Callable, Iterator, Mapping
from itertools import cycle
from typing import Any, NamedTuple

import pandas as pd
from matplotlib.figure import Figure

from epipipe.io.outputs import without_folders
from epipipe.io.tables import Tables
from epipipe.plotting import parts, style
from epipipe.plotting.calibration import (
    APPROXIMATE,
    plot_fit_bands,
    plot_forecast,
    plot_outputs,
    plot_priors,
)
from epipipe.report.typeset import as_a_model_file, as_yaml, versions

# The figures of a calibration. One that has not converged gets only those of its diagnostics.

MOST_PANELS = 24


class Drawing(NamedTuple):
    name: str
    draw: Callable[..., Figure]
    tables: dict[str, pd.DataFrame]  # its arguments
    note: str


def drawings(tables: Tables, status: Mapping[str, Any]) -> Iterator[Drawing]:
    note = APPROXIMATE * status["approximate"] if status["converged"] else "Not converged."
    for name, draw, needs in (
        ("fit", plot_fit_bands, ["fit"]),
        ("priors", plot_priors, ["densities"]),
        ("forecast", plot_forecast, ["fit", "forecast"]),
        ("outputs", plot_outputs, ["outputs"]),
        ("chains", plot_chains, ["chains"]),
    ):
        own = {one: tables[one] for one in needs}
        if not any(table.empty for table in own.values()):
            yield Drawing(name, draw, own, note)


def plot_chains(chains: pd.DataFrame, note: str = "") -> Figure:
    """The draws of each chain in their order. Converged chains overlap, and none of them drifts."""
    names = chains.columns.drop(["chain", "draw"])[:MOST_PANELS]
    columns = 2 if len(names) == 4 else min(len(names), 3)
    rows = math.ceil(len(names) / columns)
    figure = Figure(figsize=(style.WIDE if columns > 1 else style.NARROW, 1.4 * rows + 0.6))
    for number, name in enumerate(names, start=1):
        axes = figure.add_subplot(rows, columns, number)
        for (_, chain), colour in zip(chains.groupby("chain"), cycle(style.CASES)):
            axes.plot(chain["draw"], chain[name], ".", color=colour, markersize=2, alpha=0.6)
        axes.set(title=parts.town(name, 24), xlabel="Draw" * (number > len(names) - columns))
    figure.suptitle(f"{note} Each colour is a chain.".strip(), fontsize=8, color=style.GREY)
    return figure


MOST_SERIES = 20  # in a table; its CSV file has them all
NAMED_SECTIONS = ("covariates", "processes", "outputs")  # of the model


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
        **{name: [*contents["model"].get(name, ())] for name in NAMED_SECTIONS},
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
