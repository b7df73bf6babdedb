"""A calibrated model beside its data, its outputs and its forecast, from `PosteriorTables`."""

import math
from collections.abc import Callable, Iterator, Sequence
from functools import partial
from itertools import cycle

import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from epipipe.plotting import parts, style

MOST_PANELS = 20  # of the data
FORECAST, *WHAT_IFS = style.CASES[1:]
APPROXIMATE = "The posterior is approximate."
HIGHEST = 3  # the towns or groups that get panels of their own, if there are too many for all

Panel = tuple[str, Callable[[Axes], None]]  # its title, and what draws it


def plot_fit_bands(fit: pd.DataFrame, note: str = "") -> Figure:
    """The data, with the median and the central 50 % and 95 % of what the model would report."""
    return plot_bands(fit, None, None, note)


def plot_forecast(fit: pd.DataFrame, forecast: pd.DataFrame, note: str = "") -> Figure:
    """The fit, and from the dotted line on the forecast, with any what-ifs and withheld data."""
    return plot_bands(fit, forecast, None, note)


def plot_outputs(outputs: pd.DataFrame, note: str = "") -> Figure:
    """The median and the central 50 % and 95 % of each output, and of any forecast of it."""
    return plot_bands(None, None, outputs, note)


def plot_bands(
    fit: pd.DataFrame | None, forecast: pd.DataFrame | None, outputs: pd.DataFrame | None, note: str
) -> Figure:
    """A panel for each series of the data, and then for each output."""
    panels, shown, notes = list[Panel](), list[str](), [note]
    if fit is not None:
        largest, count, is_dated = _largest_series(fit), fit.series.nunique(), "date" in fit
        panels += [(one, partial(_draw_series, fit, forecast, one)) for one in largest]
        shown += ["the predicted reports"]
        notes += [f"The {len(largest)} largest of {count:,} series."] * (len(largest) < count)
    if outputs is not None:
        label = "Fit" if outputs.is_forecast.any() else "Model"
        own, remarks = _output_panels(outputs, label)
        panels, notes, is_dated = panels + own, notes + remarks, "date" in outputs
        shown += ["the outputs"]
    notes.insert(0, f"Median, and central 50 % and 95 % of {' and '.join(shown)}.")
    return _figure(panels, " ".join(filter(None, notes)), is_dated)


def _draw_series(fit: pd.DataFrame, forecast: pd.DataFrame | None, series: str, axes: Axes) -> None:
    past = fit[fit.series == series]
    if forecast is None:
        draw_bands(axes, past, style.SIMULATED, "Model")
        draw_counts(axes, past, "Data")
        return
    if "what_if" not in forecast:
        forecast = forecast.assign(what_if="")
    future = forecast[forecast.series == series]
    for rows, *look in _courses(past, future, forecast.what_if.unique(), "Fit"):
        draw_bands(axes, rows, *look)
    draw_counts(axes, past, "Data")
    draw_counts(axes, future[future.what_if == ""], "Withheld data", is_open=True)
    axes.axvline(_clock(fit).max(), **style.GUIDE)


def _courses(
    past: pd.DataFrame, future: pd.DataFrame, what_ifs: Sequence[str], label: str
) -> Iterator[tuple[pd.DataFrame, str, str, str]]:
    """The rows, colour, label and line of the fit, and of each forecast, which is joined to it."""
    yield past, style.SIMULATED, label, "-"
    colours = cycle(WHAT_IFS)
    for name in sorted(what_ifs, key=bool):
        rows = pd.concat([past[past.time == past.time.max()], future[future.what_if == name]])
        if name:
            yield rows, next(colours), f"What if: {parts.town(name, 24)}", "--"
        else:
            yield rows, FORECAST, "Forecast", "-"


def _output_panels(outputs: pd.DataFrame, label: str) -> tuple[list[Panel], list[str]]:
    """With notes on what is left out. Outputs such as Rt cannot be summed over towns or groups."""
    strata = [name for name in ("town", "region", "group") if name in outputs]
    each = outputs.groupby(["output", *strata], sort=False, observed=True, dropna=False)
    outputs, panels = outputs.assign(series=each.ngroup()), list[Panel]()
    is_crowded = each.ngroups > MOST_PANELS
    notes = list[str]()
    for name, rows in outputs.groupby("output", sort=False, observed=True):
        shown = rows.series.unique()
        if is_crowded and len(shown) > HIGHEST + 1:
            title = f"{name}: all {len(shown):,} medians"
            panels.append((title, partial(_draw_output, rows, label)))
            heights = rows[~rows.is_forecast].groupby("series")["median"].mean()
            shown = heights.sort_values(ascending=False, kind="stable").index[:HIGHEST]
            notes = [f"After all medians come the {HIGHEST} highest on average."]
        for series in shown:
            own = rows[rows.series == series]
            where = ", ".join(filter(None, own[strata].iloc[0].dropna().astype(str)))
            title = f"{name} in {where}" if where else name
            panels.append((title, partial(_draw_output, own, label)))
    if len(panels) > 2 * MOST_PANELS:
        notes.append(f"The first {2 * MOST_PANELS} of {len(panels):,} panels of outputs.")
    return panels[: 2 * MOST_PANELS], notes


def _draw_output(rows: pd.DataFrame, label: str, axes: Axes) -> None:
    """Bands for one series, and for several their medians."""
    is_first = rows.time == rows.time.min()
    if not is_first.all() and not rows.loc[is_first, ["low_95", "high_95"]].any(axis=None):
        rows = rows[~is_first]  # the initial state ends no interval, so it has no count of events
    past, future, count = rows[~rows.is_forecast], rows[rows.is_forecast], rows.series.nunique()
    for own, colour, *look in _courses(past, future, future.what_if.unique(), label):
        if count == 1:
            draw_bands(axes, own, colour, *look)
        else:
            medians = own.pivot(index=_clock(own).name, columns="series", values="median")
            axes.plot(medians.index, medians.to_numpy(), color=colour, **style.one_of_many(count))
    parts.mark_growth(axes, rows.output.iloc[0])
    if len(future):
        axes.axvline(_clock(past).max(), **style.GUIDE)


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


def _figure(panels: Sequence[Panel], note: str, is_dated: bool) -> Figure:
    count = len(panels)  # 8 and 12 get four columns, so that each crowded output has a row
    columns = 1 if count <= 3 else 2 if count <= 6 else 3 if count in (7, 9, 10, 11) else 4
    rows = math.ceil(len(panels) / columns)
    height = 2.1 if rows == 1 else 1.9 if columns < 3 else 1.4
    figure = parts.NotebookFigure(figsize=(style.WIDE, 1 + rows * height))
    figure.suptitle(parts.town(note, 110), fontsize=8, color=style.GREY)
    every = [figure.add_subplot(rows, columns, at + 1) for at in range(len(panels))]
    for at, (axes, (title, draw)) in enumerate(zip(every, panels, strict=True)):
        if at:
            axes.sharex(every[0])
        axes.set_title(parts.town(title, 80 // columns))
        draw(axes)
        parts.count_from_zero(axes)
        is_lowest = at >= len(panels) - columns
        axes.tick_params(labelbottom=is_lowest)
        axes.xaxis.get_offset_text().set_visible(is_lowest)
        axes.set_xlabel("Time" * (is_lowest and not is_dated))
    if is_dated:
        parts.mark_dates(every[0], max(4, 10 // columns))
    entries = {label for axes in every for label in axes.get_legend_handles_labels()[1]}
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
