"""The mean of an ensemble of walks, with one standard deviation on each side."""

from typing import Any

import pandas as pd
from matplotlib.axes import Axes
from matplotlib.patches import Patch
from matplotlib.ticker import MaxNLocator

from epipipe.plotting import style


def draw_spread(axes: Axes, spreads: pd.DataFrame, name: str, most: float, **look: Any) -> None:
    """The band is cut off at 0 and at `most`, beyond which no count lies."""
    rows = spreads[spreads.name == name]
    (line,) = axes.plot(rows.step, rows["mean"], **look)
    low, high = ((rows["mean"] + side * rows.sd).clip(0, most) for side in (-1, 1))
    axes.fill_between(rows.step, low, high, color=line.get_color(), **style.BAND)
    axes.set(xlim=(rows.step.min(), rows.step.max()), xlabel=style.STEP)
    axes.yaxis.set_major_locator(MaxNLocator(8, integer=True, steps=[1, 2, 5, 10]))


def draw_compartment_spreads(axes: Axes, spreads: pd.DataFrame, names: str) -> None:
    population = spreads["mean"][spreads.step == 0].sum()
    for name in names:
        draw_spread(axes, spreads, name, population, color=style.COLOUR[name])


def spread_key() -> Patch:
    return Patch(color=style.GREY, label="Mean ± 1 s.d.", **style.BAND)
