"""The figures that compare the outputs of declared models."""

from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from epipipe.io.tables import Tables
from epipipe.pipeline.scenarios.drawing import GridPlot, band_of, chosen, legend_of_cases, of_case
from epipipe.plotting import parts, style
from epipipe.statistics.ensembles import QUANTILES

MOST_OUTPUTS = 12  # in a figure; outputs.csv has them all
MOST_OUTPUTS_OF_A_GRID = 8
MOST_TOWNS = 10
MOST_TICKS = 20
TITLES = {"peak": "peak", "peak_day": "day of the peak", "total": "total"}


class Comparison(NamedTuple):
    """Rows of the scenarios' tables. All but the first two are of the chosen cases."""

    summary: pd.DataFrame
    outcomes: pd.DataFrame  # of everybody
    curves: pd.DataFrame
    groups: pd.DataFrame
    towns: pd.DataFrame  # the largest
    axes: Sequence[str]  # the grid's keys, if this is one


def compare(tables: Tables, members: Sequence[str], scenarios: Mapping[str, Any]) -> Comparison:
    summary = (rows := tables["summary"])[rows.scenario.isin(members)]
    wanted = set(chosen(summary)[["scenario", "case"]].itertuples(index=False))
    everybody, groups, towns = [], [], []
    for one in tables.pieces("outputs"):  # one for each case
        if one.scenario[0] in members:
            everybody.append(one[one.group.isna() & one.town.isna()])
        if (one.scenario[0], one.case[0]) in wanted:
            groups.append(one[one.group.notna()])
            own = one[one.town.notna() & (one.people > 0)]
            largest = own.drop_duplicates("town").nlargest(MOST_TOWNS, "people").town
            towns.append(largest.to_frame().merge(own)[own.columns])
    curves = [c for c in tables.pieces("output_curves") if (c.scenario[0], c.case[0]) in wanted]
    tables_of = (pd.concat(one, ignore_index=True) for one in (everybody, curves, groups, towns))
    outcomes, bands, by_group, by_town = tables_of
    axes = list(scenarios[members[0]].get("grid", {}))
    return Comparison(summary, outcomes, bands, by_group, by_town, axes)


def curves(comparison: Comparison) -> Figure:
    """Each output day by day, for each case."""
    cases, table = chosen(comparison.summary), comparison.curves
    table = table[(table.time > 0) | (table.kind != "transition")]  # a count needs a day behind it
    figure, panels = _panels(table, columns=3, height=1.75)
    for output, axes in panels.items():
        own = table[table.output == output]
        for case, colour in zip(cases.itertuples(), style.CASES, strict=False):
            rows = of_case(own, case)
            axes.plot(rows.time, rows["mean"], color=colour, linewidth=1.3)
            axes.fill_between(rows.time, rows.low, rows.high, color=colour, **band_of(cases))
        unit = "per day" if (own.kind == "transition").all() else "people"
        axes.set(title=_title(output, unit), xlabel=style.TIME, xlim=(0, cases.days.max()))
        _count_upwards(axes)
    legend_of_cases(figure, cases, table)
    return figure


def outcomes(comparison: Comparison) -> Figure:
    """The peak, its day and the total of each output, for each case of the grid."""
    keys = [f"grid.{key}" for key in comparison.axes]
    plot = GridPlot(comparison.summary, keys)
    outputs = comparison.outcomes.output.unique()[:MOST_OUTPUTS_OF_A_GRID]
    figure = Figure(figsize=(style.WIDE, 1.1 + 1.15 * len(outputs)))
    grid = figure.subplots(len(outputs), len(TITLES), sharex=True, squeeze=False)
    cases = comparison.summary[["scenario", "case"]]
    for output, row in zip(outputs, grid, strict=True):
        own = comparison.outcomes[comparison.outcomes.output == output]
        values = cases.merge(own, how="left").set_index(cases.index)
        for axes, (name, title) in zip(row, TITLES.items(), strict=True):
            plot.draw(axes, values, name)
            axes.set_title(_title(output, title))
            _count_upwards(axes)
    for axes in grid[-1]:
        plot.label(axes)
    plot.legend(figure)
    return figure


def groups(comparison: Comparison) -> Figure:
    """The total of each output in each group, per 1,000 of its people, by case."""
    table = comparison.groups
    return _totals(comparison, table, "group", table.group.unique())


def towns(comparison: Comparison) -> Figure:
    """The total of each output in the largest towns, per 1,000 residents, by case."""
    table = comparison.towns
    names = table.sort_values("people", ascending=False, kind="stable").name.unique()
    return _totals(comparison, table, "name", names[:MOST_TOWNS])


def _totals(comparison: Comparison, table: pd.DataFrame, key: str, names: Any) -> Figure:
    cases, places = chosen(comparison.summary), pd.DataFrame({key: names})
    texts = [parts.town(name if len(name) <= 18 else name[:17] + "…", 18) for name in names]
    are_upright = sum(map(len, texts)) > 36
    height = 1.4 + 0.055 * max(map(len, texts)) * are_upright
    figure, panels = _panels(table, columns=2, height=height)
    every = -(-len(names) // MOST_TICKS)
    for output, axes in panels.items():
        for at, case in enumerate(cases.itertuples()):
            rows = places.merge(of_case(table[table.output == output], case), how="left")
            thousands = rows.people.where(rows.people > 0) / 1000
            y, low, high = (rows[f"total{ending}"] / thousands for ending in QUANTILES)
            x = places.index + 0.6 * ((at + 0.5) / len(cases) - 0.5)
            axes.vlines(x, low, high, color=style.CASES[at], linewidth=1.1)
            axes.plot(x, y, color=style.CASES[at], clip_on=False, **style.POINTS)
        for at in places.index[::2]:
            axes.axvspan(at - 0.5, at + 0.5, color=style.PALE, alpha=0.35, linewidth=0, zorder=0)
        axes.set_xticks(places.index[::every], texts[::every], rotation=90 * are_upright)
        axes.set(title=_title(output, "total per 1,000 people"), xlim=(-0.5, len(names) - 0.5))
        axes.tick_params("x", length=0, labelsize=7)
        _count_upwards(axes)
    legend_of_cases(figure, cases, table)
    return figure


def _panels(table: pd.DataFrame, columns: int, height: float) -> tuple[Figure, dict[str, Axes]]:
    """One for each output, in rows that are as full as they can be."""
    outputs = table.output.unique()[:MOST_OUTPUTS]
    rows = -(-len(outputs) // columns)
    columns = -(-len(outputs) // rows)
    width = style.WIDE if columns > 1 else style.NARROW
    figure = Figure(figsize=(width, 0.5 + rows * height + 0.4 * (rows == 1)))
    return figure, {
        output: figure.add_subplot(rows, columns, at) for at, output in enumerate(outputs, start=1)
    }


def _title(output: str, what: str) -> str:
    return parts.town(f"{output}: {what}", 24 if len(what) < 16 else 40)


def _count_upwards(axes: Axes) -> None:
    top = axes.dataLim.y1
    axes.set_ylim(0, 1.08 * top if np.isfinite(top) and top > 0 else 1)
    axes.yaxis.set_major_locator(MaxNLocator(4, steps=[1, 2, 5, 10]))
    parts.count_people(axes)
