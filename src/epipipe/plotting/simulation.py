"""The plot of `epipipe simulate`."""

import math
from collections.abc import Mapping

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from epipipe.arrays import Floats
from epipipe.models.declared.model import Model
from epipipe.plotting import parts, style
from epipipe.statistics.bands import HIGH, LOW

MOST_PANELS = 36


def plot_simulation(model: Model, times: Floats, curves: Mapping[str, Floats], runs: int) -> Figure:
    """A panel for each column, since a hospital would vanish on the scale of the susceptible.

    Each curve is [run, row], for all towns and groups together. It may lack the last of the `runs`.
    """
    names = list(curves)[:MOST_PANELS]
    columns = 2 if len(names) in (2, 4) else 3 if len(names) <= 12 else 4
    rows = math.ceil(len(names) / columns)
    figure = Figure(figsize=(style.WIDE, 1.55 * rows + 0.7))
    for number, name in enumerate(names, start=1):
        axes = figure.add_subplot(rows, columns, number)
        if name in model.compartments:
            _draw(axes, times, curves[name], style.COLOUR.get(name, style.SIMULATED))
            axes.set_title(parts.town(name, 20))
        else:  # the first row ends no interval
            _draw(axes, times[1:], curves[name][:, 1:], style.GREY)
            axes.set_title(parts.town(f"{name}, {_kind(model, name, times)}", 20))
        axes.set_xlim(0, times[-1] or 1)
    kept = len(curves[names[0]])
    which = f"the first {kept:,}" if kept < runs else f"{kept:,}"
    notes = [f"Median and middle 95 % of {which} runs."] * (kept > 1)
    notes += [f"The first {len(names)} of {len(curves)} columns."] * (len(names) < len(curves))
    if notes:
        figure.suptitle(" ".join(notes), fontsize=9)
    figure.supxlabel(style.TIME)
    figure.supylabel(style.PEOPLE)
    return figure


def _kind(model: Model, name: str, times: Floats) -> str:
    every = times[1] if len(times) > 1 else 1
    interval = "per day" if every == 1 else f"per {every:g} days"
    return interval if name in model.transitions else "observed"


def _draw(axes: Axes, times: Floats, curves: Floats, colour: str) -> None:
    low, median, high = np.quantile(curves, [LOW, 0.5, HIGH], axis=0)
    axes.fill_between(times, low, high, color=colour, **style.BAND)
    axes.plot(times, median, color=colour, linewidth=1.3)
    axes.set_ylim(low.min(initial=0), None if high.any() else 1)
    parts.count_people(axes)
