"""The plots of simulated runs."""

import math
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from epipipe.arrays import Floats
from epipipe.classic.parameters import COMPARTMENTS
from epipipe.model.model import Model
from epipipe.plotting import parts, style
from epipipe.statistics.ensembles import HIGH, LOW, band, died_out

MOST_PANELS = 36
MOST_BANDS = 4  # in a panel
COUNTS = ("compartment", "transition", "observation")  # the kinds of column that can be summed


def plot_simulation(
    model: Model, times: Floats, curves: Mapping[str, Floats], runs: int, **labels: Any
) -> Figure:
    """`plot_columns` for a model's columns."""
    sections: dict[str, Any] = {"compartment": model.compartments, "transition": model.transitions}
    sections |= {"output": model.outputs, "observation": model.observations}
    kinds = {name: kind for kind, names in sections.items() for name in names}
    return plot_columns(kinds, times, curves, runs, **labels)


def plot_columns(
    kinds: Mapping[str, str],
    times: Floats,
    curves: Mapping[str, Floats],
    runs: int,
    strata: Sequence[str] = (),
    dates: Any = None,
    is_from_the_start: bool = True,
) -> Figure:
    """A panel for each column, since a hospital would vanish on the scale of the susceptible.

    A curve is [run, row], or [run, row, stratum] for a line for each of the `strata`. It may lack
    the last of the `runs`.
    """
    names, clock = list(curves)[:MOST_PANELS], times if dates is None else np.asarray(dates)
    columns = 2 if len(names) in (2, 4) else min(len(names), 3) if len(names) <= 12 else 4
    rows = math.ceil(len(names) / columns)
    figure = parts.NotebookFigure(figsize=(style.WIDE, max(1.55 * rows, 2.2) + 0.7))
    most_lines = 1
    for number, name in enumerate(names, start=1):
        axes, kind = figure.add_subplot(rows, columns, number), kinds.get(name)
        own = np.atleast_3d(curves[name])
        if np.array_equal(own.min(axis=2), own.max(axis=2), equal_nan=True):
            own = own[..., :1]  # such as a process that all towns share
        # The initial state ends no interval, so it has no count of events.
        is_empty = kind == "output" and not np.nan_to_num(own[:, 0]).any()
        first = int(is_from_the_start and (is_empty or kind in ("transition", "observation")))
        _draw(axes, clock[first:], own[:, first:], _colour(name, kind), strata)
        axes.set_title(parts.town(_title(name, kind, times), 20))
        parts.mark_growth(axes, name)
        parts.count_from_zero(axes)
        if len(clock) > 1:
            axes.set_xlim(clock[0], clock[-1])
        if dates is not None:
            parts.mark_dates(axes, max(4, 10 // columns))
            axes.xaxis.get_offset_text().set_visible(number == len(names))
        most_lines = max(most_lines, own.shape[2])
    kept = len(curves[names[0]])
    which = f"the first {kept:,}" if kept < runs else f"{kept:,}"
    notes = [f"Median and middle 95 % of {which} runs."] * (kept > 1)
    notes += [f"The first {len(names)} of {len(curves)} columns."] * (len(names) < len(curves))
    if most_lines > MOST_BANDS:
        what = "the median of one" if kept > 1 else "one"
        notes += [f"Each thin line is {what} of {most_lines:,} towns or groups."]
    if notes:
        figure.suptitle(parts.town(" ".join(notes), 100), fontsize=9)
    if any(axes.get_legend_handles_labels()[0] for axes in figure.axes):
        parts.legend_below(figure, columns=min(most_lines, 4))
        for axes in figure.axes[-columns:]:  # the figure's own label would lie on the legend
            axes.set_xlabel(style.TIME * (dates is None))
    elif dates is None:
        figure.supxlabel(style.TIME)
    if all(kinds.get(name) in COUNTS for name in names):
        figure.supylabel(style.PEOPLE)
    return figure


def _colour(name: str, kind: str | None) -> str:
    if kind in ("transition", "observation"):
        return style.GREY
    return style.COLOUR.get(name, style.SIMULATED) if kind == "compartment" else style.INK


def _title(name: str, kind: str | None, times: Floats) -> str:
    if kind != "transition":
        return f"{name}, observed" if kind == "observation" else name
    every, *others = np.unique(np.diff(times).round(6)) if len(times) > 1 else [math.nan]
    if others or math.isnan(every):
        return f"{name}, per interval"
    return f"{name}, per " + {1.0: "day", 7.0: "week"}.get(every, f"{every:g} days")


def _draw(axes: Axes, clock: Any, curves: Floats, colour: str, strata: Sequence[str]) -> None:
    """Of curves[run, row, stratum]. An output may be undefined in some runs, as 0 / 0 is."""
    is_known, count = np.isfinite(curves), curves.shape[2]
    of_the_known = np.quantile if is_known.all() else np.nanquantile
    limits, has_any = np.full((3, *curves.shape[1:]), np.nan), is_known.any(axis=0)
    if has_any.any():
        known = np.where(is_known, curves, np.nan)[:, has_any]
        limits[:, has_any] = of_the_known(known, [LOW, 0.5, HIGH], axis=0)
    low, median, high = limits
    look: dict[str, Any] = {"linewidth": 1.3 if count <= MOST_BANDS else 0.8}
    look |= {"marker": "o" if len(clock) == 1 else ""}
    if count > len(style.CASES):
        axes.plot(clock, median, color=colour, **look | style.one_of_many(count))
    for at in range(count if count <= len(style.CASES) else 0):
        if count > 1:
            colour = style.CASES[at]
            look["label"] = f" {parts.town(strata[at], 24)}" if strata else None
        if count <= MOST_BANDS:
            wide = {"linewidth": 6} if len(clock) == 1 else {}  # or the band would have no width
            axes.fill_between(clock, low[:, at], high[:, at], color=colour, **style.BAND | wide)
        axes.plot(clock, median[:, at], color=colour, **look)


def plot_commuter(curves: pd.DataFrame, means: pd.DataFrame, names: Sequence[str]) -> Figure:
    """All towns together, and the largest one by one. The tables are a `Recorder`'s."""
    figure, (left, right) = parts.panel_pairs(height=3.1, sharex=True)
    for name in COMPARTMENTS:
        rows = band(curves[name], curves.time)
        left.plot(rows.time, rows["mean"], label=style.SYMBOL[name], **parts.compartment_look(name))
        parts.draw_band(left, rows, style.COLOUR[name], "")
    runs = curves.run.nunique()
    of_runs = f": mean and middle 95 % of {runs:,} runs" if runs > 1 else ""
    left.set(title=f"All towns{of_runs}", ylabel=style.PEOPLE)
    parts.count_people(left)

    residents = means[means.time == 0].set_index("town")[list(COMPARTMENTS)].sum(axis=1)
    largest = residents[residents > 0].nlargest(len(style.CASES))
    for (town, people), colour in zip(largest.items(), style.CASES, strict=False):
        rows, label = means[means.town == town], parts.town(names[town][:36], 18)
        right.plot(rows.time, (rows.I + rows.Ia) / people, color=colour, label=f" {label}")
    which = "Each town" if len(largest) == len(names) else f"The {len(largest)} largest towns"
    right.set(title=which + (": mean" if runs > 1 else ""), ylabel="Infectious residents, $I+I_a$")
    parts.as_per_cent(right.yaxis)
    for axes, columns in ((left, 3), (right, 2)):
        axes.set(xlabel=style.TIME, xlim=(0, curves.time.max()), ylim=(0, None))
        axes.legend(loc="upper center", bbox_to_anchor=(0.5, -0.22), ncols=columns)
    if early := died_out(curves):
        figure.suptitle(
            f"The outbreak died out early in {early:,} of the runs, which the means include"
        )
    return figure
