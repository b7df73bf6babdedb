"""Pieces that several figures are built from."""

import io
import math
import textwrap
from collections.abc import Iterable, Sequence
from string import ascii_lowercase
from typing import Any

import pandas as pd
from matplotlib import rcParams
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.dates import AutoDateLocator, ConciseDateFormatter
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.ticker import StrMethodFormatter

from epipipe.io.outputs import Answer
from epipipe.plotting import style


class NotebookFigure(Figure):
    """Shows in Jupyter even before pyplot has started the inline backend, which then takes over."""

    def _repr_png_(self) -> bytes:
        with style.house_style(), io.BytesIO() as file:
            self.savefig(file, format="png", dpi="figure")
            return file.getvalue()


def one_panel(xlabel: str, ylabel: str, title: str = "") -> tuple[Figure, Axes]:
    figure = Figure(figsize=(style.NARROW, 3.5))
    axes = figure.subplots()
    axes.set(xlabel=xlabel, ylabel=ylabel, title=title)
    return figure, axes


def panel_pairs(height: float, rows: int = 1, **shared: Any) -> tuple[Figure, list[Axes]]:
    """A wide figure with two panels in each row, which is `height` inches high."""
    figure = Figure(figsize=(style.WIDE, rows * height + 0.7))
    return figure, list(figure.subplots(rows, 2, squeeze=False, **shared).flat)


def letter_panels(panels: Iterable[Axes]) -> None:
    """Puts (a), (b) and so on before the titles, which must be set by now."""
    for letter, axes in zip(ascii_lowercase, panels, strict=False):
        title = axes.get_title(rcParams["axes.titlelocation"])
        axes.set_title(rf"$\bf({letter})$ {title}")


def legend_below(figure: Figure, handles: Sequence[Artist] = (), columns: int = 0) -> None:
    """Outside the axes, where it covers no data whatever the parameters are."""
    if not handles:
        found = (handle for axes in figure.axes for handle in axes.get_legend_handles_labels()[0])
        handles = list({handle.get_label(): handle for handle in found}.values())
    figure.legend(handles=handles, loc="outside lower center", ncols=columns or len(handles))


def key(label: str, **look: Any) -> Line2D:
    """A legend entry that stands for many lines."""
    return Line2D([], [], label=label, **look)


def note(text: str) -> Line2D:
    """A legend entry of words alone."""
    return key(text, linestyle="none")


def town(name: str, width: int = 14) -> str:
    """A name from the user, in short lines. Matplotlib would set what is between two $ as maths."""
    return textwrap.fill(name, width).replace("$", r"\$")


def compartment_look(name: str) -> dict[str, Any]:
    return {"color": style.COLOUR[name], "linestyle": style.DASHES.get(name, "solid")}


def compartment_keys(compartments: Iterable[str]) -> list[Line2D]:
    return [key(style.SYMBOL[name], **compartment_look(name)) for name in compartments]


def first_runs(runs: pd.DataFrame, count: int) -> pd.DataFrame:
    return runs[runs.run < count]


def draw_runs(axes: Axes, runs: pd.DataFrame, column: str, colour: str, **look: Any) -> None:
    """A thin line for each run."""
    curves = runs.pivot(index="time", columns="run", values=column)
    axes.plot(curves, color=colour, **style.ONE_RUN | look)
    axes.set_xlim(0, runs.time.max())


def draw_compartments(axes: Axes, runs: pd.DataFrame, compartments: Iterable[str]) -> None:
    for name in compartments:
        draw_runs(axes, runs, name, style.COLOUR[name])


def draw_one_run_over_all(axes: Axes, runs: pd.DataFrame, compartments: Iterable[str]) -> None:
    """Where the runs of several compartments overlap, the eye can follow the first run's lines."""
    first = first_runs(runs, 1)
    for name in compartments:
        draw_runs(axes, runs, name, style.COLOUR[name], linewidth=0.5, alpha=0.35)
        bold = compartment_look(name) | {"linewidth": 1.8, "gapcolor": "white", "zorder": 2.4}
        axes.plot(first.time, first[name], **bold)


def draw_curves(axes: Axes, curve: pd.DataFrame, **look: Any) -> None:
    """S, I and R of a deterministic model."""
    for name in "SIR":
        axes.plot(
            curve.time, curve[name], color=style.COLOUR[name], label=style.SYMBOL[name], **look
        )
    axes.set(xlim=(0, curve.time.max()), xlabel=style.TIME)


def draw_ode_over_runs(axes: Axes, ode: pd.DataFrame, population: int, names: str) -> None:
    """Dashed, on a line of the compartment's colour so that each can be told from the others."""
    for name in names:
        axes.plot(
            ode.time, population * ode[name], color=style.COLOUR[name], linewidth=2.2, zorder=2.5
        )
        axes.plot(ode.time, population * ode[name], **style.THEORY)


def draw_band(axes: Axes, band: pd.DataFrame, colour: str, label: str) -> None:
    axes.fill_between(band.time, band.low, band.high, color=colour, label=label, **style.BAND)


def draw_intervals(axes: Axes, x: Any, value: Any, low: Any, high: Any, **look: Any) -> None:
    axes.errorbar(x, value, [value - low, high - value], elinewidth=0.9, **style.POINTS, **look)


def count_people(axes: Axes) -> None:
    axes.yaxis.set_major_formatter(StrMethodFormatter("{x:,.10g}"))


def count_from_zero(axes: Axes) -> None:
    """Unless something that has been drawn is negative."""
    if axes.dataLim.ymin >= 0:
        axes.update_datalim([(0, 0)], updatex=False)  # so that there is room above a level line
        axes.autoscale(axis="y")
        axes.set_ylim(0, None if axes.dataLim.ymax else 1)
    count_people(axes)


def mark_dates(axes: Axes, most_ticks: int) -> None:
    locator = AutoDateLocator(minticks=2, maxticks=most_ticks)  # type: ignore[no-untyped-call]
    axes.xaxis.set_major_locator(locator)
    axes.xaxis.set_major_formatter(ConciseDateFormatter(locator))  # type: ignore[no-untyped-call]


def mark_growth(axes: Axes, output: str) -> None:
    """An outbreak grows while its Rt is above 1."""
    if output == "Rt":
        axes.axhline(1, **style.THEORY | {"linewidth": 0.7})


def as_per_cent(axis: Axis) -> None:
    axis.set_major_formatter(lambda share, _: f"{100 * share:.4g} %")


def step_label(dt: float) -> str:
    mantissa, _, exponent = f"{dt:.0e}".partition("e")
    is_tiny_power = dt < 1e-3 and mantissa == "1" and float(f"{dt:.0e}") == dt
    return rf"$\Delta t$ = $10^{{{int(exponent)}}}$" if is_tiny_power else rf"$\Delta t$ = {dt:g}"


def three_digits(number: float) -> str:
    """Three significant digits, but never fewer than those before the point."""
    if number == 0 or not math.isfinite(number):
        return f"{number:g}"
    return f"{number:,.{_decimals(number)}f}".replace("-", "−")


def _decimals(number: float) -> int:
    return max(0, 2 - math.floor(math.log10(abs(float(f"{number:.3g}")) or 1)))


def with_margin(value: float, high: float | None) -> str:
    """With ± for a 95 % confidence interval that ends at `high`, unless that would round to 0."""
    margin = round(0 if high is None else high - value, _decimals(value))
    return three_digits(value) + (f" ± {margin:,.{_decimals(value)}f}" if margin else "")


def mark_threshold(axes: Axes, answer: Answer, level: float, symbol: str) -> None:
    """Ring the point where a rising or falling curve meets `level`, and title the panel with it."""
    axes.axhline(level, **style.GUIDE)
    found = "none in this range"
    if answer.value is not None:
        axes.axvline(answer.value, **style.GUIDE)
        axes.plot(answer.value, level, label="Threshold", **style.RING)
        found = f"{symbol} = {with_margin(answer.value, answer.high)}"
    theory = "none" if answer.reference is None else three_digits(answer.reference)
    axes.set_title(f"Threshold: {found} (theory: {theory})")
