"""A fit with its data and residuals."""

import textwrap

from matplotlib.axes import Axes
from matplotlib.figure import Figure

from epipipe.classic.fit_result import Fit
from epipipe.errors import InputError
from epipipe.plotting import parts, style

RESIDUALS = {
    "relative": "ln(data / fit)",
    "absolute": "Residual (people)",
    "poisson": "Deviance residual",
    "negative-binomial": "Deviance residual",
}
MARKER = {"S": "o", "I": "s", "R": "^", "cases": "o"}


def plot_fit(fit: Fit) -> Figure:
    """The data and curves of a result of `fit_sir`, with its intervals, residuals and warnings."""
    if not isinstance(fit, Fit):
        raise InputError(f"fit must be a result of fit_sir; got {type(fit).__name__}")
    with style.house_style():
        figure = parts.NotebookFigure(figsize=(style.WIDE, 4.6 + room_for_warnings(fit)))
        curves, residuals = figure.subplots(2, sharex=True, height_ratios=[5, 2])
        draw_fit(curves, residuals, fit)
        parts.legend_below(figure)
    return figure


def room_for_warnings(fit: Fit) -> float:
    """In inches."""
    return sum(0.15 * (1 + len(one) // 90) for one in fit.warnings)


def draw_fit(curves: Axes, residuals: Axes, fit: Fit) -> None:
    for name, rows in fit.residuals.groupby("compartment", sort=False):
        colour = style.COLOUR.get(name, style.COLOUR["I"])
        symbol = style.SYMBOL.get(name, "New cases")
        points = style.POINTS | {"color": colour, "marker": MARKER[name]}
        curves.plot(rows.time, rows.observed, label=f"{symbol}, observed", **points)
        # New cases have a value for each row's interval, and none in between.
        line = (
            (rows.time, rows.fitted)
            if name == "cases"
            else (fit.curve.time, fit.reported * fit.curve[name])
        )
        curves.plot(*line, color=colour, linewidth=1, label=f"{symbol}, fitted")
        residuals.plot(rows.time, rows.residual, **points)
    residuals.axhline(0, **style.GUIDE)
    time = (
        f"Days since {fit.start}"
        if isinstance(fit.start, str)
        else (fit.time_unit or "time").capitalize()
    )
    residuals.set(xlabel=time, ylabel=RESIDUALS[fit.noise])
    counted = style.PEOPLE if fit.observed == "prevalence" else "Cases since the previous row"
    curves.set(ylabel=counted, title=_title(fit))


def _title(fit: Fit) -> str:
    lines = [
        rf"$\beta$: {fit.beta};  $\gamma$: {fit.gamma}",
        f"$R_0$: {fit.r0};  95 % intervals, {fit.describe_noise()}",
    ]
    if fit.reported < 1:
        lines.append(f"{100 * fit.reported:.3g} % of the infections are taken to be reported.")
    return "\n".join(lines + [textwrap.fill(f"Warning: {one}", 90) for one in fit.warnings])
