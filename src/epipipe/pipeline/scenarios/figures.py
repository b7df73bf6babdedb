"""The figures that compare scenarios, or the cases of a grid."""

from collections.abc import Iterator, Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from matplotlib import colormaps
from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator
from pandas.api.types import is_numeric_dtype

from epipipe.io.tables import Tables
from epipipe.pipeline.scenarios.settings import evenly_chosen
from epipipe.plotting import parts, style
from epipipe.statistics.ensembles import QUANTILES
from epipipe.statistics.recorder import PREVALENCE, TOWNS_REACHED

MOST_OUTPUTS = 12  # in a figure; outputs.csv has them all
MOST_OUTPUTS_OF_A_GRID = 8
MOST_TOWNS = 10
MOST_TICKS = 20
TITLES = {
    "peak": "peak",
    "peak_day": "day of the peak",
    "total": "total",
    "attack_rate": "attack rate",
    "arrival_day": "day of arrival",
    "at_end": "at the end",
}
PER_DAY = ("transition", "count")  # kinds of output
LEVELS = ("level", "process")  # these have no total, and no unit that is known


class Comparison(NamedTuple):
    """Rows of the scenarios' tables. The curves, groups and towns are of the chosen cases."""

    summary: pd.DataFrame
    outcomes: pd.DataFrame  # of everybody
    curves: pd.DataFrame
    groups: pd.DataFrame
    towns: pd.DataFrame  # the largest
    differences: pd.DataFrame  # of everybody, and of the chosen cases' groups
    axes: Sequence[str]  # the grid's keys, if this is one

    @property
    def is_shorthand(self) -> bool:
        return "total" not in self.outcomes

    @property
    def levels(self) -> set[str]:
        tables = () if self.is_shorthand else (self.outcomes, self.groups, self.towns)
        return {name for one in tables for name in one.output[one.kind.isin(LEVELS)]}


def compare(tables: Tables, members: Sequence[str], scenarios: Mapping[str, Any]) -> Comparison:
    summary = (rows := tables["summary"])[rows.scenario.isin(members)]
    wanted = set(chosen(summary)[["scenario", "case"]].itertuples(index=False))
    outputs, bands = tables.pieces("outputs"), tables.pieces("output_curves")  # one for each case
    if "model" not in summary or summary.model.isna().all():
        outputs = _as_outputs(tables, summary)
        bands = map(_as_output_curves, tables.pieces("curves"))
    everybody, groups, towns = [], [], []
    for one in outputs:
        if one.scenario[0] in members:
            everybody.append(one[one.group.isna() & one.town.isna()])
        if (one.scenario[0], one.case[0]) in wanted:
            groups.append(one[one.group.notna()])
            own = one[one.town.notna() & (one.people > 0)]
            largest = own.drop_duplicates("town").nlargest(MOST_TOWNS, "people").town
            towns.append(largest.to_frame().merge(own)[own.columns])
    curves = [one for one in bands if (one.scenario[0], one.case[0]) in wanted]
    outcomes, by_day, by_group, by_town = (
        pd.concat(one, ignore_index=True) for one in (everybody, curves, groups, towns)
    )
    axes = list(scenarios[members[0]].get("grid", {}))
    changes = [
        one[one.town.isna() & (one.group.isna() | ((one.scenario[0], one.case[0]) in wanted))]
        for one in (tables.pieces("differences") if "baseline" in summary else ())
        if one.scenario[0] in members
    ]
    changed = pd.concat(changes or [pd.DataFrame(columns=["stand_in"])], ignore_index=True)
    return Comparison(summary, outcomes, by_day, by_group, by_town, changed, axes)


def _as_outputs(tables: Tables, summary: pd.DataFrame) -> Iterator[pd.DataFrame]:
    """The shorthand's rows for everybody and for each town, as those of one output."""
    for towns in tables.pieces("towns"):
        if len(everybody := of_case(summary, towns.iloc[0])):
            towns = towns.rename(columns={"residents": "people"})
            rows = pd.concat([everybody.filter(towns.columns), towns], ignore_index=True)
            yield rows.assign(output=PREVALENCE, group=None)


def _as_output_curves(curves: pd.DataFrame) -> pd.DataFrame:
    keys, limits = curves[["scenario", "case", "time"]], ("mean", "low", "high")
    each = [
        keys.assign(output=name, kind=name, **{one: curves[f"{name}_{one}"] for one in limits})
        for name in (PREVALENCE, TOWNS_REACHED)
    ]
    return pd.concat(each, ignore_index=True)


def curves(comparison: Comparison) -> Figure:
    """Each output day by day, for each case."""
    cases, table = chosen(comparison.summary), comparison.curves
    table = table[(table.time > 0) | ~table.kind.isin(PER_DAY)]  # a count needs a day behind it
    outputs = table.output.unique()[:MOST_OUTPUTS]
    figure, panels = _panels(len(outputs), columns=3, height=1.75)
    for output, axes in zip(outputs, panels, strict=True):
        own = table[table.output == output]
        is_share = comparison.is_shorthand and output == PREVALENCE
        for case, colour in zip(cases.itertuples(), style.CASES, strict=False):
            rows = of_case(own, case)
            mean, low, high = (
                rows[one] / (case.people if is_share else 1) for one in ("mean", "low", "high")
            )
            axes.plot(rows.time, mean, color=colour, linewidth=1.3)
            axes.fill_between(rows.time, low, high, color=colour, **band_of(cases))
        unit = "per day" if own.kind.isin(PER_DAY).all() else "people"
        title = parts.town(output, 24) if own.kind.isin(LEVELS).any() else _title(output, unit)
        if comparison.is_shorthand:
            title = "Infectious, $I+I_a$" if is_share else "Towns reached"
        axes.set(title=title, xlabel=style.TIME, xlim=(0, cases.days.max()))
        _count_from_zero(axes.yaxis, is_share, is_whole=comparison.is_shorthand and not is_share)
    legend_of_cases(figure, cases, table)
    return figure


def outcomes(comparison: Comparison) -> Figure:
    """The peak, its day and the total or attack rate of each output, for each case."""
    table = comparison.outcomes
    table = _divided(table, "peak", table.people if comparison.is_shorthand else 1)
    return _over_the_grid(comparison, table)


def differences(comparison: Comparison) -> Figure:
    """How the peak, its day and the total or attack rate differ from the baseline's, by case."""
    keys, table = ["scenario", "case", "output", "group"], comparison.differences
    wide = table[keys].drop_duplicates()
    for measure in TITLES:
        own = table[table.measure == measure]
        ends = {measure + end: own["difference" + end] for end in QUANTILES}
        wide = wide.merge(own[keys].assign(**ends), how="left")
    if comparison.axes:
        return _over_the_grid(comparison, wide[wide.group.isna()], is_difference=True)
    names = ["", *wide.group.dropna().unique()]
    return _by_part(comparison, wide.fillna({"group": ""}), "group", names, is_difference=True)


def _measures_of(comparison: Comparison, output: str) -> list[str]:
    if comparison.is_shorthand:
        return ["peak", "peak_day", "attack_rate"]
    return ["peak", "peak_day", "at_end" if output in comparison.levels else "total"]


def _over_the_grid(
    comparison: Comparison, table: pd.DataFrame, is_difference: bool = False
) -> Figure:
    plot = GridPlot(comparison.summary, [f"grid.{key}" for key in comparison.axes] or ["scenario"])
    outputs = table.output.unique()[:MOST_OUTPUTS_OF_A_GRID]
    figure = Figure(figsize=(style.WIDE, 1.1 + max(1.15 * len(outputs), 1.7)))
    grid = figure.subplots(len(outputs), 3, sharex=True, squeeze=False)
    cases = comparison.summary[["scenario", "case"]]
    for output, row in zip(outputs, grid, strict=True):
        values = cases.merge(table[table.output == output], how="left").set_index(cases.index)
        for axes, measure in zip(row, _measures_of(comparison, output), strict=True):
            plot.draw(axes, values, measure)
            _finish(axes.yaxis, comparison, output, measure, TITLES[measure], is_difference)
    for axes in grid[-1]:
        plot.label(axes)
    plot.legend(figure)
    return figure


def groups(comparison: Comparison) -> Figure:
    """The total of each output in each group, per 1,000 of its people, by case."""
    table = _in_proportion(comparison.groups)
    return _by_part(comparison, table, "group", table.group.unique())


def towns(comparison: Comparison) -> Figure:
    """The outcomes in the largest towns, in proportion to their residents, by case."""
    table = _in_proportion(comparison.towns)
    names = table.sort_values("people", ascending=False, kind="stable").name.unique()
    return _by_part(comparison, table, "name", names[:MOST_TOWNS])


def _in_proportion(table: pd.DataFrame) -> pd.DataFrame:
    people = table.people.where(table.people > 0)
    if "total" in table:
        return _divided(table, "total", people / 1000)
    return _divided(table, "peak", people)


def _by_part(
    comparison: Comparison, table: pd.DataFrame, key: str, names: Any, is_difference: bool = False
) -> Figure:
    cases, places = chosen(comparison.summary), pd.DataFrame({key: names})
    outputs = table.output.unique()[: MOST_OUTPUTS_OF_A_GRID if is_difference else MOST_OUTPUTS]
    if is_difference:
        shown = [(output, one) for output in outputs for one in _measures_of(comparison, output)]
        names = [name or "everybody" for name in names]
    elif comparison.is_shorthand:
        shown = [(PREVALENCE, measure) for measure in TITLES if measure in table]
    else:
        shown = [(output, "peak" if output in comparison.levels else "total") for output in outputs]
    texts = [parts.town(name if len(name) <= 18 else name[:17] + "…", 18) for name in names]
    height = 0.5 + min(len(names), MOST_TICKS) * (0.14 + 0.05 * len(cases))
    figure, panels = _panels(len(shown), 4 if comparison.is_shorthand else 3, height)
    left = panels[0].get_position().x0
    every = -(-len(names) // MOST_TICKS)
    for (output, measure), axes in zip(shown, panels, strict=True):
        for at, (case, colour) in enumerate(zip(cases.itertuples(), style.CASES, strict=False)):
            rows = places.merge(of_case(table[table.output == output], case), how="left")
            x, low, high = (rows[measure + ending] for ending in QUANTILES)
            y = places.index + 0.8 * ((at + 0.5) / len(cases) - 0.5)
            axes.hlines(y, low, high, color=colour, linewidth=1.1)
            if measure.endswith("day"):  # a range without an end runs to the last day, dotted
                open_end = np.where(high.isna(), case.days, np.nan)
                axes.hlines(y, low, open_end, color=colour, linewidth=1.1, linestyle=":")
            axes.plot(x, y, color=colour, clip_on=False, **style.POINTS)
        title = "per 1,000" if measure == "total" and not is_difference else TITLES[measure]
        _finish(axes.xaxis, comparison, output, measure, title, is_difference)
        for at in places.index[::2]:
            axes.axhspan(at - 0.5, at + 0.5, color=style.PALE, alpha=0.35, linewidth=0, zorder=0)
        axes.set_yticks(places.index[::every], texts[::every])
        axes.set_ylim(len(names) - 0.5, -0.5)
        axes.tick_params("y", length=0, labelleft=axes.get_position().x0 == left)
    legend_of_cases(figure, cases, table)
    return figure


def _divided(table: pd.DataFrame, measure: str, divisor: Any) -> pd.DataFrame:
    return table.assign(**{measure + end: table[measure + end] / divisor for end in QUANTILES})


def _panels(count: int, columns: int, height: float) -> tuple[Figure, list[Axes]]:
    """In rows that are as full as they can be."""
    rows = -(-count // columns)
    columns = -(-count // rows)
    width = style.WIDE if columns > 1 else style.NARROW
    figure = Figure(figsize=(width, 0.5 + rows * height + 0.4 * (rows == 1)))
    return figure, [figure.add_subplot(rows, columns, at + 1) for at in range(count)]


def _title(output: str, what: str) -> str:
    return parts.town(f"{output}: {what}", 24 if len(what) < 16 else 40)


def _finish(
    axis: Axis, comparison: Comparison, output: str, measure: str, title: str, is_difference: bool
) -> None:
    """The shorthand has a single output, and gives people as shares."""
    is_day, own = measure.endswith("day"), title.capitalize() + " of $I+I_a$" * (measure == "peak")
    axis.axes.set_title(own if comparison.is_shorthand else _title(output, title))
    is_share = comparison.is_shorthand and not is_day and not (is_difference and measure == "peak")
    _count_from_zero(axis, is_share, is_whole=is_day)
    if is_difference:
        (axis.axes.axvline if axis is axis.axes.xaxis else axis.axes.axhline)(0, **style.GUIDE)


def _count_from_zero(axis: Axis, is_share: bool, is_whole: bool) -> None:
    bottom, top = axis.get_data_interval()
    bottom, top = min(bottom, 0), max(top, 0)  # without data they are inf and -inf
    margin = 0.08 * (top - bottom) or 1
    limits = bottom - margin * (bottom < 0), top + margin
    axis.axes.set(**{"xlim" if axis is axis.axes.xaxis else "ylim": limits})
    axis.set_major_locator(MaxNLocator(4, steps=[1, 2, 5, 10], integer=is_whole))
    if is_share:
        parts.as_per_cent(axis)
    else:
        axis.set_major_formatter(lambda x, _: f"{x:,.10g}".replace("-", "−"))


def chosen(summary: pd.DataFrame) -> pd.DataFrame:
    return summary.iloc[evenly_chosen(len(summary))]


def of_case(table: pd.DataFrame, case: Any) -> pd.DataFrame:
    return table[(table.scenario == case.scenario) & (table.case == case.case)]


def band_of(cases: pd.DataFrame) -> dict[str, Any]:
    """The more bands overlap, the paler each is."""
    return style.BAND | {"alpha": min(style.BAND["alpha"], 0.7 / len(cases))}


def legend_of_cases(figure: Figure, cases: pd.DataFrame, drawn: pd.DataFrame) -> None:
    """Of the cases that have rows in `drawn`. Each keeps its colour."""
    keys = [
        (str(case.case or case.scenario), colour)
        for case, colour in zip(cases.itertuples(), style.CASES, strict=False)
        if len(of_case(drawn, case))
    ]
    _legend(figure, *zip(*keys, strict=True))


class GridPlot:
    """Along the key with the most values, with a line for each combination of the others."""

    def __init__(self, summary: pd.DataFrame, keys: Sequence[str]) -> None:
        self._along = along = max(keys, key=lambda key: summary[key].nunique())
        self._others = [key for key in keys if key != along]
        self._lines = [one for _, one in summary.groupby(self._others or ["scenario"], sort=False)]
        count = len(self._lines)
        shades = colormaps[style.SEQUENTIAL](np.linspace(0, 0.9, count))
        self._colours = style.CASES if count <= len(style.CASES) else list(shades)
        self._is_numeric = is_numeric_dtype(summary[along])
        codes, self._values = summary[along].factorize()
        self._place = summary[along] if self._is_numeric else pd.Series(codes, summary.index)
        # Each line is moved a little, so that no range hides another.
        gap = np.diff(np.unique(self._place)).min() if len(self._values) > 1 else 0
        self._shifts = 0.25 * gap * ((np.arange(count) + 0.5) / count - 0.5)

    def draw(self, axes: Axes, table: pd.DataFrame, name: str) -> None:
        """`table` has the summary's index, and the median and range of `name`."""
        look = style.STEPS if self._is_numeric else style.POINTS
        for rows, colour, shift in zip(self._lines, self._colours, self._shifts, strict=False):
            x = self._place[rows.index].sort_values()
            y, low, high = (table.loc[x.index, name + ending] for ending in QUANTILES)
            axes.plot(x + shift, y, color=colour, **look)
            axes.vlines(x + shift, low, high, color=colour, linewidth=0.9)

    def label(self, axes: Axes) -> None:
        axes.set_xlabel(parts.town(self._along.removeprefix("grid."), 28))
        if not self._is_numeric:
            texts = [parts.town(text[-28:], 28) for text in self._values]
            axes.set_xticks(range(len(texts)), texts, rotation=40, rotation_mode="xtick")
            axes.set_xlim(-0.5, len(texts) - 0.5)

    def legend(self, figure: Figure) -> None:
        if self._others:
            named = evenly_chosen(len(self._lines))
            labels = [_label_by_keys(self._lines[at].iloc[0], self._others) for at in named]
            _legend(figure, labels, [self._colours[at] for at in named])


def _label_by_keys(row: pd.Series, keys: Sequence[str]) -> str:
    values = [row[key] if isinstance(row[key], str) else f"{row[key]:.10g}" for key in keys]
    pairs = zip(keys, values, strict=True)
    return ", ".join(f"{key.removeprefix('grid.')} = {value}" for key, value in pairs)


def _legend(figure: Figure, labels: Sequence[str], colours: Sequence[Any]) -> None:
    """The figure grows by the room that it takes."""
    texts = [parts.town(label, 100) for label in labels]
    columns = min(len(texts), 4, max(1, 100 // (max(map(len, texts)) + 8)))
    keys = [parts.key(text, color=colour) for text, colour in zip(texts, colours, strict=False)]
    parts.legend_below(figure, keys, columns)
    figure.set_figheight(figure.get_figheight() + 0.17 * ((len(texts) - 1) // columns))
