"""The mean of an ensemble with one standard deviation on each side, and the ODEs' looks."""

from typing import Any

import pandas as pd
from matplotlib.axes import Axes
from matplotlib.patches import Patch
from matplotlib.ticker import MaxNLocator

from epipipe.plotting import style

# The curve of each estimate of β.
BETA_LOOKS: dict[str, dict[str, Any]] = {
    "fit": style.THEORY,
    "mean": {"color": style.SIMULATED, "linestyle": (0, (1.5, 1)), "linewidth": 1.3},
    "median": {"color": style.CONTRAST, "linestyle": (0, (5, 1.5, 1, 1.5)), "linewidth": 1.3},
    "first_step": {"color": style.GREY, "linestyle": (0, (4, 2)), "linewidth": 1.3},
}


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
    return Patch(color=style.GREY, label="One standard deviation between runs", **style.BAND)
