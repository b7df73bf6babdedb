"""The study's figures."""

import math
from collections.abc import Callable, Iterator, Mapping, Sequence
from datetime import date
from itertools import pairwise
from typing import Any

import numpy as np
import pandas as pd
from matplotlib import colormaps
from matplotlib.axes import Axes
from matplotlib.collections import PolyCollection
from matplotlib.colors import BoundaryNorm, ListedColormap
from matplotlib.dates import DateFormatter, MonthLocator
from matplotlib.figure import Figure

from epipipe.datasets.municipalities import municipalities
from epipipe.io.tables import Tables
from epipipe.pipeline.norway_2020.facts import FIRST_DAYS, day_name, forecasts_of
from epipipe.plotting import parts, style
from epipipe.plotting.calibration import FORECAST, draw_bands, draw_counts
from epipipe.plotting.towns import east_and_north, tiles

Facts = Mapping[str, Any]
TILE_KM = 27
PREVALENCE_STEPS = (0, 10, 30, 100, 300, 1000)  # per 100,000
ADMISSIONS = "Admissions per day"


def drawings(
    tables: Tables, origins: Sequence[str]
) -> Iterator[tuple[Callable[..., Figure], dict[str, pd.DataFrame]]]:
    """Each function with the tables that it takes after the facts, unless one of them is empty."""
    forecasts = forecasts_of(tables, origins, "forecast")
    for draw, needs in (
        (spring, ["fit", "prevalence"]),
        (reproduction_numbers, ["outputs", "draws"]),
        (four_weeks_ahead, ["fit", "forecasts"]),
        (lockdown_timing, ["timing", "fit"]),
        (county_check, ["counties"]),
    ):
        own = {name: forecasts if name == "forecasts" else tables[name] for name in needs}
        if not any(table.empty for table in own.values()):
            yield draw, own


def spring(facts: Facts, fit: pd.DataFrame, prevalence: pd.DataFrame) -> Figure:
    """Norway's daily admissions with the model's bands, and maps of the prevalence in one run."""
    figure = Figure(figsize=(style.WIDE, 5.3))
    above, below = figure.subfigures(2, squeeze=False, height_ratios=(1, 1.05)).flat
    axes = above.subplots()
    draw_bands(axes, fit, style.SIMULATED, "Model: median, 50 % and 95 %")
    draw_counts(axes, fit, "Reported")
    _over_the_spring(axes, "Hospital admissions with COVID-19 in Norway, 2020")
    _mark(axes, facts["dates"]["lockdown"], "Lockdown")
    axes.legend(loc="upper right")

    places, maps = municipalities(), below.subplots(1, prevalence.date.nunique())
    points = east_and_north(places.latitude, places.longitude, places.names.index("Oslo"))
    reds = ListedColormap(colormaps["YlOrRd"](np.linspace(0.2, 1, len(PREVALENCE_STEPS))))
    colours = reds.with_extremes(bad=style.PALE)
    norm = BoundaryNorm(PREVALENCE_STEPS, colours.N, extend="max")
    outlines = list(tiles(points, TILE_KM))
    for panel, (day, own) in zip(maps, prevalence.groupby("date"), strict=True):
        rates = np.ma.masked_equal(1e5 * own.infected / own.residents, 0)
        drawn = PolyCollection(outlines, array=rates, cmap=colours, norm=norm, linewidths=0)
        panel.add_collection(drawn)
        panel.set(aspect=1, xlim=(-400, 790), ylim=(-250, 1350))
        panel.set_axis_off()
        when = date.fromisoformat(str(day))
        text = f"{when.day} {when:%B}\n{own.infected.sum():,.0f} infected"
        panel.set_title(text, fontsize=8)
    label = "Infected per 100,000 in one simulated run (grey: none). Positions © Kartverket"
    bar = below.colorbar(drawn, ax=maps, location="bottom", shrink=0.5, aspect=35, format="{x:,g}")
    bar.set_label(label, fontsize=8)
    return figure


def reproduction_numbers(facts: Facts, outputs: pd.DataFrame, draws: pd.DataFrame) -> Figure:
    """The reproduction number over time beside FHI's, and R_before against the day of its fall."""
    figure = Figure(figsize=(style.WIDE, 2.9))
    over_time, against_day = panels = figure.subplots(1, 2, width_ratios=(3, 2))
    ours = outputs[(outputs.output == "Rt") & ~outputs.is_forecast]
    draw_bands(over_time, ours, style.SIMULATED, "This study")
    ends = [*pd.to_datetime(list(FIRST_DAYS.values())), ours.date.max()]
    for name, period in zip(FIRST_DAYS, pairwise(ends), strict=True):
        theirs = facts["published"][name]
        over_time.fill_between(period, theirs["low"], theirs["high"], color=style.INK, **style.BAND)
        label = "FHI" if name == "R_before" else None
        over_time.plot(period, [theirs["median"]] * 2, label=label, **style.THEORY)
    over_time.axhline(1, **style.GUIDE)
    _over_the_spring(over_time, "Over time")
    over_time.set(ylabel="Reproduction number")
    over_time.legend(loc="upper right")

    days = pd.Timestamp(facts["dates"]["start"]) + pd.to_timedelta(draws.change_day, unit="D")
    against_day.plot(days, draws.R_before, color=style.SIMULATED, alpha=0.5, **style.POINTS)
    against_day.set(title="The posterior’s draws", xlabel="Day of the fall", ylabel="R_before")
    parts.mark_dates(against_day, 5)
    parts.letter_panels(panels)
    return figure


def four_weeks_ahead(facts: Facts, fit: pd.DataFrame, forecasts: pd.DataFrame) -> Figure:
    """Each forecast from the data up to its dotted line, and the admissions that followed."""
    each = forecasts[forecasts.what_if == ""].groupby("name", sort=False)
    rows = math.ceil(each.ngroups / 2)
    figure = Figure(figsize=(style.WIDE, 0.6 + 1.8 * rows))
    for place, (_, own) in enumerate(each, start=1):
        axes, first = figure.add_subplot(rows, 2, place), own.date.min()
        # On one scale for the whole spring, the late forecasts would be hidden under their data.
        weeks = first - pd.Timedelta(weeks=1), own.date.max() + pd.Timedelta(days=1)
        shown = fit[fit.date.between(*weeks)]
        draw_bands(axes, own, FORECAST, "Forecast: median, 50 % and 95 %")
        draw_counts(axes, shown[shown.date < first], "Data")
        draw_counts(axes, own, "Withheld data", is_open=True)
        axes.axvline(first - pd.Timedelta(hours=12), **style.GUIDE)
        _over_the_spring(axes, f"From {day_name(first)}")
        axes.set(xlim=weeks, ylim=(0, 2 * max(1, shown.value.max())))
        ticks = pd.date_range(first, weeks[1], freq="14D")
        axes.set_xticks(ticks, list(map(day_name, ticks)))
    parts.legend_below(figure)
    return figure


def lockdown_timing(facts: Facts, timing: pd.DataFrame, fit: pd.DataFrame) -> Figure:
    """Simulated daily admissions with the lockdown a week sooner, as it was, and a week later."""
    figure = Figure(figsize=(style.WIDE, 3))
    axes = figure.subplots()
    looks = {
        "A week sooner": style.CASES[2],
        "As it was": style.SIMULATED,
        "A week later": style.CASES[1],
    }
    for (_, own), (label, colour) in zip(timing.groupby("shift"), looks.items(), strict=True):
        draw_bands(axes, own, colour, label)
    draw_counts(axes, fit, "Reported")
    _over_the_spring(axes, "An illustration: median, and central 50 % and 95 % of the runs")
    parts.legend_below(figure)
    return figure


def county_check(facts: Facts, counties: pd.DataFrame) -> Figure:
    """Each county's reported cases and simulated infections per person, relative to Norway's."""
    figure = Figure(figsize=(style.NARROW + 1, 3))
    shares = counties.set_index("county").drop(columns=["code", "cases"])
    axes, rates = figure.subplots(), shares.div(shares.people, axis=0).sort_values("reported")
    axes.axvline(1, **style.GUIDE)
    axes.hlines(rates.index, rates.low_95, rates.high_95, color=style.SIMULATED, linewidth=1.3)
    label = "Infections in the model: median and 95 %"
    axes.plot(rates["median"], rates.index, color=style.SIMULATED, label=label, **style.POINTS)
    axes.plot(rates.reported, rates.index, "D", color=FORECAST, ms=4, label="Reported cases")
    axes.set(xlabel="Per person, relative to the whole country", xlim=(0, None))
    parts.legend_below(figure)
    return figure


def _over_the_spring(axes: Axes, title: str) -> None:
    axes.set(title=title, ylabel=ADMISSIONS, ylim=(0, None))
    axes.margins(x=0.01)
    axes.xaxis.set_major_locator(MonthLocator())  # type: ignore[no-untyped-call]
    axes.xaxis.set_major_formatter(DateFormatter("1 %B"))  # type: ignore[no-untyped-call]
    parts.count_people(axes)


def _mark(axes: Axes, day: str, label: str) -> None:
    when: Any = pd.Timestamp(day)
    axes.axvline(when, **style.GUIDE)
    place = axes.get_xaxis_transform()
    axes.text(when, 0.98, f"{label} ", transform=place, ha="right", va="top", fontsize=8)
