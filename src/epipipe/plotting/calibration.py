"""A calibrated model beside its data, and its forecast. The tables are those of `bands`."""

import math
from collections.abc import Iterator
from itertools import cycle

import pandas as pd
from matplotlib.axes import Axes
from matplotlib.dates import AutoDateLocator, ConciseDateFormatter
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from epipipe.plotting import parts, style

MOST_PANELS = 20
FORECAST, *WHAT_IFS = style.CASES[1:]
APPROXIMATE = "The posterior is approximate."


def plot_fit_bands(fit: pd.DataFrame, note: str = "") -> Figure:
    """The data, with the median and the central 50 % and 95 % of what the model would report."""
    figure = Figure()
    for axes, series in _panels(figure, fit, note):
        draw_bands(axes, fit[fit.series == series], style.SIMULATED, "Model")
        draw_counts(axes, fit[fit.series == series], "Data")
    return _finished(figure)


def plot_forecast(fit: pd.DataFrame, forecast: pd.DataFrame, note: str = "") -> Figure:
    """The fit, and from the dotted line on the forecast, with any what-ifs and withheld data."""
    figure = Figure()
    if "what_if" not in forecast:
        forecast = forecast.assign(what_if="")
    names = [name for name in forecast.what_if.unique() if name]
    for axes, series in _panels(figure, fit, note):
        past, future = fit[fit.series == series], forecast[forecast.series == series]
        draw_bands(axes, past, style.SIMULATED, "Fit")
        for name, colour in [("", FORECAST), *zip(names, cycle(WHAT_IFS))]:
            rows = pd.concat([past.tail(1), future[future.what_if == name]])  # which joins them
            label = f"What if: {parts.town(name, 24)}" if name else "Forecast"
            draw_bands(axes, rows, colour, label, "--" if name else "-")
        draw_counts(axes, past, "Data")
        draw_counts(axes, future[future.what_if == ""], "Withheld data", is_open=True)
        axes.axvline(_clock(fit).max(), **style.GUIDE)
    return _finished(figure)


def draw_bands(axes: Axes, rows: pd.DataFrame, colour: str, label: str, line: str = "-") -> None:
    """Of one series."""
    for low, high in ((rows.low_95, rows.high_95), (rows.low_50, rows.high_50)):
        if len(rows) == 1:  # a band would have no width
            axes.vlines(_clock(rows), low, high, color=colour, **style.BAND | {"linewidth": 6})
        elif len(rows):
            axes.fill_between(_clock(rows), low, high, color=colour, **style.BAND)
    line = "_" if len(rows) == 1 else line
    axes.plot(_clock(rows), rows["median"], line, color=colour, linewidth=1.3, label=label)


def draw_counts(axes: Axes, rows: pd.DataFrame, label: str, is_open: bool = False) -> None:
    if (known := rows[rows.value.notna()]).empty:
        return
    size = 1.8 if len(known) > 150 or len(axes.figure.axes) > 4 else 3
    look = style.POINTS | {"markersize": size + 0.5 * is_open, "markeredgewidth": 0.7 * is_open}
    look |= {"markerfacecolor": "white" if is_open else style.INK, "clip_on": False}
    axes.plot(_clock(known), known.value, color=style.INK, label=label, **look)


def _clock(rows: pd.DataFrame) -> pd.Series:
    return rows.date if "date" in rows else rows.time


def _largest_series(fit: pd.DataFrame) -> list[str]:
    """The largest of each observation take turns, so that deaths have a place beside cases."""
    totals = fit.groupby(["observation", "series"], sort=False).value.sum()
    ranks = totals.groupby("observation").rank(method="first", ascending=False)
    if len(totals) > MOST_PANELS:
        ranks = ranks.sort_values(kind="stable").head(MOST_PANELS)
    return [series for one in fit.observation.unique() for of, series in ranks.index if of == one]


def _panels(figure: Figure, fit: pd.DataFrame, note: str) -> Iterator[tuple[Axes, str]]:
    shown, count = _largest_series(fit), fit.series.nunique()
    columns = 1 if len(shown) <= 3 else 2 if len(shown) <= 6 else 3 if len(shown) <= 12 else 4
    rows = math.ceil(len(shown) / columns)
    height = 2.1 if rows == 1 else 1.9 if columns < 3 else 1.4
    figure.set_size_inches(style.WIDE, 1 + rows * height)
    notes = ["Median, and central 50 % and 95 % of the predicted reports.", note]
    notes += [f"The {len(shown)} largest of {count:,} series."] * (len(shown) < count)
    figure.suptitle(parts.town(" ".join(filter(None, notes)), 110), fontsize=8, color=style.GREY)
    panels = [figure.add_subplot(rows, columns, at + 1) for at in range(len(shown))]
    for at, (axes, series) in enumerate(zip(panels, shown, strict=True)):
        if at:
            axes.sharex(panels[0])
        axes.set_title(parts.town(series, 80 // columns))
        yield axes, series
        is_lowest = at >= len(shown) - columns
        axes.tick_params(labelbottom=is_lowest)
        axes.xaxis.get_offset_text().set_visible(is_lowest)
        if "date" not in fit:
            axes.set_xlabel("Time" * is_lowest)
    if "date" in fit:
        locator = AutoDateLocator(minticks=2, maxticks=max(4, 10 // columns))  # type: ignore[no-untyped-call]
        panels[0].xaxis.set_major_locator(locator)
        panels[0].xaxis.set_major_formatter(ConciseDateFormatter(locator))  # type: ignore[no-untyped-call]


def _finished(figure: Figure) -> Figure:
    for axes in figure.axes:
        if axes.dataLim.ymin >= 0:
            axes.set_ylim(0, None if axes.dataLim.ymax else 1)
        parts.count_people(axes)
    entries = {label for axes in figure.axes for label in axes.get_legend_handles_labels()[1]}
    parts.legend_below(figure, columns=len(entries) if len(entries) <= 5 else 4)
    return figure


# What the data have taught about each parameter. The table is that of `densities`.

MOST_PRIORS = 40


def plot_priors(densities: pd.DataFrame, note: str = "") -> Figure:
    """Each posterior beside its prior. Where the two are alike, the data have said little."""
    every = densities.parameter.unique()
    names = every[:MOST_PRIORS]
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
