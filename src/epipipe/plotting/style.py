"""The one look of all figures."""

from contextlib import AbstractContextManager
from typing import Any

import matplotlib as mpl
from matplotlib.figure import Figure

# Each colour belongs to its compartment and is used for nothing else. E, I and Ia lie close
# together in a plot, so they are light, medium and dark, which a colour-blind reader sees too.
COLOUR = {"S": "#0072B2", "E": "#F0B400", "I": "#CC3311", "Ia": "#400C58", "R": "#2FB5A0"}
COLOUR |= {"Q": "#56B4E9", "D": "#000000"}
DASHES: dict[str, Any] = {"E": (0, (3.5, 1)), "Ia": (0, (1.2, 0.8))}  # the others are solid
SYMBOL = {"S": "$S$", "E": "$E$", "I": "$I$", "Ia": "$I_a$", "R": "$R$"}
SIMULATED = "#332288"  # any other simulated quantity
CONTRAST = "#999933"  # a second one beside it
# Paul Tol's muted colours, for scenarios and towns.
CASES = (SIMULATED, "#CC6677", "#44AA99", CONTRAST, "#88CCEE", "#882255", "#117733", "#AA4499")
INK, GREY, PALE = "#1A1A1A", "#707070", "#DDDDDD"
SEQUENTIAL = "viridis"

THEORY: dict[str, Any] = {"color": INK, "linestyle": (0, (4, 2)), "linewidth": 1.0, "zorder": 3}
GUIDE: dict[str, Any] = {"color": GREY, "linestyle": ":", "linewidth": 0.9, "zorder": 1}
ONE_RUN: dict[str, Any] = {"linewidth": 0.7, "alpha": 0.65}
POINTS: dict[str, Any] = {"marker": "o", "markersize": 3, "linestyle": "none"}
STEPS: dict[str, Any] = {"marker": "o", "markersize": 2.5, "linewidth": 1.1}
RING: dict[str, Any] = POINTS | {"color": INK, "markersize": 8, "fillstyle": "none", "zorder": 4}
BAND: dict[str, Any] = {"alpha": 0.2, "linewidth": 0}

NARROW, WIDE = 5.0, 7.0  # inches
DPI = 200
TIME, PEOPLE = "Time (days)", "People"
STEP, WALKERS = "Step", "Walkers"

_SETTINGS: dict[Any, Any] = {
    "font.size": 9,
    "axes.titlesize": 9,
    "axes.titlelocation": "left",
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.linewidth": 0.7,
    "axes.formatter.useoffset": False,
    "xtick.labelsize": 8,
    "ytick.labelsize": 8,
    "xtick.major.width": 0.7,
    "ytick.major.width": 0.7,
    "lines.linewidth": 1.6,
    "legend.frameon": False,
    "legend.fontsize": 8,
    "legend.columnspacing": 1.4,
    "figure.labelsize": 9,
    "figure.constrained_layout.use": True,
    "figure.constrained_layout.h_pad": 0.06,
    "figure.constrained_layout.w_pad": 0.06,
    "savefig.dpi": DPI,
    "pdf.fonttype": 42,  # text stays text
}


def house_style() -> AbstractContextManager[None]:
    """Starts from Matplotlib's defaults, so that a user's matplotlibrc changes nothing."""
    defaults = {key: value for key, value in mpl.rcParamsDefault.items() if key != "backend"}
    return mpl.rc_context(defaults | _SETTINGS)


def one_of_many(lines: int) -> dict[str, Any]:
    """The more lines there are, the paler is each."""
    return {"linewidth": 0.5, "alpha": min(0.7, max(0.25, 3 / lines**0.5))}


def mark_stand_in(figure: Figure) -> None:
    box = {"facecolor": "#FFF3C4", "edgecolor": GREY, "linewidth": 0.5, "pad": 3}
    figure.suptitle("Synthetic data: a stand-in for the real data", fontsize=8, bbox=box)
