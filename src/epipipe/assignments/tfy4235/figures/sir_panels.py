"""The two kinds of panel that the SIR figures share."""

from typing import Any

import pandas as pd
from matplotlib.axes import Axes

from epipipe.assignments.tfy4235.settings import Exam, Sir
from epipipe.io.outputs import Answer
from epipipe.plotting import parts, style

FRACTION = "Fraction of the population"


def rates(sir: Sir) -> str:
    return rf"$\beta$ = {sir.beta:g}/day, $\tau$ = {sir.tau:g} days"


def draw_outbreak(axes: Axes, curve: pd.DataFrame, limits: dict[str, Any]) -> None:
    """S, I and R, with the final values as dashed lines."""
    parts.draw_curves(axes, curve)
    for name, limit in limits.items():
        dashed = style.THEORY | {"color": style.COLOUR[name]}
        axes.plot([0, curve.time.max()], [limit, limit], label=rf"${name}(\infty)$", **dashed)
    axes.set_ylim(-0.02, 1.02)


def draw_eq_2(axes: Axes, exam: Exam, line: pd.DataFrame, growth: Answer) -> None:
    """Put the axes on a log scale that fits what is on them already, and add Eq. 2."""
    axes.set_yscale("log")
    low, high = axes.get_ylim()
    axes.plot(line.time, line.I, label=r"Eq. 2: $I(0)\,e^{(\beta-1/\tau)t}$", **style.THEORY)
    axes.set(xlim=(0, line.time.max()), ylim=(low, 2 * high))
    if growth.value is not None:
        found = parts.with_margin(growth.value, growth.high)
        rate = exam.sir.beta - 1 / exam.sir.tau
        expected = f"Eq. 2: {parts.three_digits(rate)}"
        axes.set_title(f"Growth rate to day {exam.early_days}: {found} per day ({expected})")
