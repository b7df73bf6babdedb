"""The figures that compare scenarios of SEIIaR, or the cases of a grid."""

from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

import pandas as pd
from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from epipipe.io.tables import Tables
from epipipe.pipeline.scenarios.drawing import GridPlot, band_of, chosen, legend_of_cases, of_case
from epipipe.plotting import parts, style

MOST_TOWNS = 10
TITLES = {
    "peak": "Peak of $I+I_a$",
    "peak_day": "Day of the peak",
    "attack_rate": "Attack rate",
    "arrival_day": "Day of arrival",
}


class Comparison(NamedTuple):
    """Rows of the scenarios' tables. `towns` is of the largest towns and the chosen cases."""

    summary: pd.DataFrame
    curves: pd.DataFrame
    towns: pd.DataFrame
    axes: Sequence[str]  # the grid's keys, if this is one

    @property
    def outcomes(self) -> pd.DataFrame:
        return self.summary


def compare(tables: Tables, members: Sequence[str], scenarios: Mapping[str, Any]) -> Comparison:
    summary = (rows := tables["summary"])[rows.scenario.isin(members)]
    cases = chosen(summary)[["scenario", "case", "days"]]
    wanted = set(zip(cases.scenario, cases.case, strict=True))

    def of_chosen(name: str) -> list[pd.DataFrame]:
        pieces = tables.pieces(name)  # one for each case
        return [one for one in pieces if (one.scenario[0], one.case[0]) in wanted]

    towns = [one[one.residents > 0].nlargest(MOST_TOWNS, "residents") for one in of_chosen("towns")]
    axes = list(scenarios[members[0]].get("grid", {}))
    return Comparison(summary, pd.concat(of_chosen("curves")), pd.concat(towns).merge(cases), axes)


def curves(comparison: Comparison) -> Figure:
    """The share of people who are infectious, and the towns reached, day by day for each case."""
    figure, (left, right) = parts.panel_pairs(height=2.5, sharex=True)
    cases = chosen(comparison.summary)
    band = band_of(cases)
    for case, colour in zip(cases.itertuples(), style.CASES, strict=False):
        rows = of_case(comparison.curves, case)
        for axes, name, unit in ((left, "infected", case.people), (right, "towns_reached", 1)):
            mean, low, high = (rows[f"{name}_{part}"] / unit for part in ("mean", "low", "high"))
            axes.plot(rows.time, mean, color=colour)
            axes.fill_between(rows.time, low, high, color=colour, **band)
    left.set(xlabel=style.TIME, ylabel="Infectious, $I+I_a$", xlim=(0, cases.days.max()))
    right.set(xlabel=style.TIME, ylabel="Towns reached", ylim=(0, 1.03 * cases.towns.max()))
    left.set_ylim(bottom=0)
    parts.as_per_cent(left.yaxis)
    right.yaxis.set_major_locator(MaxNLocator(steps=[1, 2, 5, 10], integer=True))
    legend_of_cases(figure, cases, comparison.curves)
    return figure


def outcomes(comparison: Comparison) -> Figure:
    """The peak, its day and the attack rate in all towns together, for each case."""
    summary = _with_peak_as_share(comparison.summary, "people")
    if comparison.axes:
        return _outcomes_of_a_grid(summary, [f"grid.{key}" for key in comparison.axes])
    figure = Figure(figsize=(style.WIDE, 0.9 + 0.33 * len(summary)))
    grid = figure.subplots(1, 3, sharey=True)
    for axes, name in zip(grid, TITLES, strict=False):
        for row, colour in zip(range(len(summary)), style.CASES, strict=False):
            _draw_across(axes, summary.iloc[[row]], name, [row], colour)
        _finish_across(axes, name)
    _name_rows(grid[0], list(summary.scenario))
    return figure


def towns(comparison: Comparison) -> Figure:
    """The peak, its day, the attack rate and the day of arrival in the largest towns, by case."""
    cases, table = chosen(comparison.summary), _with_peak_as_share(comparison.towns, "residents")
    places = table.sort_values("residents", ascending=False, kind="stable")[["town", "name"]]
    places = places.drop_duplicates().head(MOST_TOWNS).reset_index(drop=True)
    figure = Figure(figsize=(style.WIDE, 1.1 + len(places) * (0.22 + 0.05 * len(cases))))
    grid = figure.subplots(1, len(TITLES), sharey=True)
    for axes, name in zip(grid, TITLES, strict=True):
        for at, case in enumerate(cases.itertuples()):
            rows = places.merge(of_case(table, case), how="left")
            heights = places.index + 0.8 * ((at + 0.5) / len(cases) - 0.5)
            _draw_across(axes, rows, name, heights, style.CASES[at])
        for row in places.index[::2]:
            axes.axhspan(row - 0.5, row + 0.5, color=style.PALE, alpha=0.35, linewidth=0, zorder=0)
        _finish_across(axes, name)
    _name_rows(grid[0], list(places.name))
    legend_of_cases(figure, cases, comparison.curves)
    return figure


def _outcomes_of_a_grid(summary: pd.DataFrame, keys: Sequence[str]) -> Figure:
    figure, plot = Figure(figsize=(style.WIDE, 2.7)), GridPlot(summary, keys)
    for axes, name in zip(figure.subplots(1, 3), TITLES, strict=False):
        plot.draw(axes, summary, name)
        plot.label(axes)
        axes.set_title(TITLES[name])
        axes.set_ylim(bottom=0)
        _format(axes.yaxis, name)
    plot.legend(figure)
    return figure


def _with_peak_as_share(table: pd.DataFrame, people: str) -> pd.DataFrame:
    columns = ("peak", "peak_low", "peak_high")
    return table.assign(**{name: table[name] / table[people] for name in columns})


def _draw_across(axes: Axes, rows: pd.DataFrame, name: str, heights: Any, colour: str) -> None:
    """An interval that has no upper end within the days simulated runs to the last, dotted."""
    low, high = rows[f"{name}_low"], rows[f"{name}_high"]
    axes.hlines(heights, low, high, color=colour, linewidth=1.1)
    if name.endswith("day"):
        open_end = rows.days.where(high.isna())
        axes.hlines(heights, low, open_end, color=colour, linewidth=1.1, linestyle=":")
    axes.plot(rows[name], heights, color=colour, clip_on=False, **style.POINTS)


def _finish_across(axes: Axes, name: str) -> None:
    axes.set_title(TITLES[name])
    axes.set_xlim(0, 1.08 * axes.get_xlim()[1] if name != "attack_rate" else None)
    axes.tick_params("y", length=0)
    _format(axes.xaxis, name)


def _format(axis: Axis, name: str) -> None:
    axis.set_major_locator(MaxNLocator(4, steps=[1, 2, 5, 10], integer=name.endswith("day")))
    if not name.endswith("day"):
        parts.as_per_cent(axis)


def _name_rows(axes: Axes, names: Sequence[str]) -> None:
    axes.set_yticks(range(len(names)), [parts.town(name[:44], 24) for name in names])
    axes.set_ylim(len(names) - 0.5, -0.5)
