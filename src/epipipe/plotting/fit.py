"""A fit with its data and residuals."""

import io
import textwrap

from matplotlib.figure import Figure

from epipipe.errors import InputError
from epipipe.inference.result import Fit
from epipipe.plotting import parts, style

RESIDUALS = {
    "relative": "ln(data / fit)",
    "absolute": "Residual (people)",
    "poisson": "Deviance residual",
}
MARKER = {"S": "o", "I": "s", "R": "^"}


class NotebookFigure(Figure):
    """Shows in Jupyter even before pyplot has started the inline backend, which then takes over."""

    def _repr_png_(self) -> bytes:
        with style.house_style(), io.BytesIO() as file:
            self.savefig(file, format="png", dpi="figure")
            return file.getvalue()


def plot_fit(fit: Fit) -> Figure:
    """The data and curves of a result of `fit_sir`, with its intervals, residuals and warnings."""
    if not isinstance(fit, Fit):
        raise InputError(f"fit must be a result of fit_sir; got {type(fit).__name__}")
    with style.house_style():
        figure = NotebookFigure(figsize=(style.WIDE, 4.6 + 0.3 * len(fit.warnings)))
        curves, residuals = figure.subplots(2, sharex=True, height_ratios=[5, 2])
        for name, rows in fit.residuals.groupby("compartment", sort=False):
            colour, symbol = style.COLOUR[name], style.SYMBOL[name]
            points = style.POINTS | {"color": colour, "marker": MARKER[name]}
            curves.plot(rows.time, rows.observed, label=f"{symbol}, observed", **points)
            line = fit.curve.time, fit.curve[name]
            curves.plot(*line, color=colour, linewidth=1, label=f"{symbol}, fitted")
            residuals.plot(rows.time, rows.residual, **points)
        residuals.axhline(0, **style.GUIDE)
        time = f"Days since {fit.start}" if isinstance(fit.start, str) else "Time"
        residuals.set(xlabel=time, ylabel=RESIDUALS[fit.noise])
        curves.set(ylabel=style.PEOPLE, title=_title(fit))
        parts.legend_below(figure)
    return figure


def _title(fit: Fit) -> str:
    lines = [
        rf"$\beta$: {fit.beta};  $\gamma$: {fit.gamma}",
        f"$R_0$: {fit.r0};  95 % intervals, {fit.describe_noise()}",
    ]
    return "\n".join(lines + [textwrap.fill(f"Warning: {one}", 90) for one in fit.warnings])
