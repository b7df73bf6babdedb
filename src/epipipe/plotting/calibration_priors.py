"""What the data have taught about each parameter. The table is that of `densities`."""

import math

import pandas as pd
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from epipipe.plotting import parts, style

MOST_PANELS = 40


def plot_priors(densities: pd.DataFrame, note: str = "") -> Figure:
    """Each posterior beside its prior. Where the two are alike, the data have said little."""
    every = densities.parameter.unique()
    names = every[:MOST_PANELS]
    columns = 2 if len(names) == 4 else min(len(names), 3 if len(names) <= 9 else 4)
    rows = math.ceil(len(names) / columns)
    figure = Figure(figsize=(style.WIDE if columns > 1 else style.NARROW, 1.3 * rows + 0.7))
    for number, name in enumerate(names, start=1):
        axes = figure.add_subplot(rows, columns, number)
        bins = densities[densities.parameter == name]
        edges = [*bins.low, bins.high.iloc[-1]]
        axes.stairs(
            bins.posterior, edges, fill=True, label="Posterior", color=style.SIMULATED, alpha=0.45
        )
        if bins.prior.notna().any():
            axes.plot((bins.low + bins.high) / 2, bins.prior, label="Prior", **style.THEORY)
        highest = bins.posterior.max()  # a prior may rise without limit at its bound
        top = 1.05 * min(bins[["posterior", "prior"]].max(axis=None), 2 * highest)
        axes.set(title=parts.town(name, 24), yticks=[], xlim=(edges[0], edges[-1]), ylim=(0, top))
        axes.xaxis.set_major_locator(MaxNLocator(4))
        axes.spines.left.set_visible(False)
    notes = [note, f"The first {len(names)} of {len(every)}." * (len(names) < len(every))]
    if any(notes):
        figure.suptitle(" ".join(filter(None, notes)), fontsize=8, color=style.GREY)
    figure.supylabel("Density")
    parts.legend_below(figure)
    return figure
