"""Fig. 3, 2E b and c, and the map."""

from typing import Any

import numpy as np
import pandas as pd
from matplotlib import colormaps
from matplotlib.axes import Axes
from matplotlib.collections import PolyCollection
from matplotlib.colors import BoundaryNorm, LogNorm
from matplotlib.figure import Figure
from matplotlib.patches import Patch
from matplotlib.ticker import MaxNLocator

from epipipe.arrays import Ints
from epipipe.assignments.tfy4235.settings import Exam
from epipipe.datasets.municipalities import municipalities
from epipipe.io.tables import matrix_from_table
from epipipe.plotting import parts, style
from epipipe.plotting.saving import Data, Results
from epipipe.plotting.towns import east_and_north, tiles

# With the offset of each name from its point, in typographic points.
LANDMARKS = {
    "Stavanger": (2, -32),
    "Bergen": (-3, 56),
    "Trondheim": (-34, 30),
    "Bodø": (-28, 12),
    "Tromsø": (-26, 18),
}
TILE_KM = 27  # the radius at which the tiles of the inland just meet
INSET_KM = 70  # from Oslo to the edges of the enlargement


def norway_matrix(exam: Exam, results: Results) -> Figure:
    """Norway's commuter matrix as an image, with a logarithmic colour for the people in a cell."""
    figure = Figure(figsize=(5.0, 4.2))
    axes = figure.subplots()
    counts = _counts(results)
    image = axes.imshow(
        np.ma.masked_equal(counts, 0), cmap=style.SEQUENTIAL, norm=LogNorm(), interpolation="none"
    )
    figure.colorbar(image, label="People (white: nobody)", shrink=0.85)
    axes.set(xlabel="Works in municipality $j$", ylabel="Lives in municipality $i$")
    axes.set_title(f"{counts.sum():,} people in {np.count_nonzero(counts):,} non-empty cells")
    axes.spines[:].set(visible=True, position=("outward", 2))  # clear of Oslo's row and column
    return figure


def norway_matrix_data(exam: Exam, results: Results) -> Data:
    counts = _counts(results)
    sums = {
        "name": municipalities().names,
        "residents": counts.sum(axis=1),
        "present_by_day": counts.sum(axis=0),
        "live_and_work_there": counts.diagonal(),
        "non_empty_cells_in_row": np.count_nonzero(counts, axis=1),
    }
    return {"municipalities": pd.DataFrame(sums).reset_index(names="town")}


def norway_spread(exam: Exam, results: Results) -> Figure:
    """Municipalities above the threshold over time, in single runs and without their head start."""
    figure, (plain, aligned) = parts.panel_pairs(height=2.5, sharey=True)
    runs = _draw_spread(plain, exam, results, "normal", "norway_peak_towns")
    take_off = _take_off_days(results)
    for run, curve in runs.groupby("run"):
        head_start = take_off.mean() - take_off[run]
        aligned.plot(curve.time + head_start, curve.towns, color=style.SIMULATED, **style.ONE_RUN)
    title = (
        "The same runs, shifted to take off together" if take_off.count() else "No run takes off"
    )
    aligned.set(title=title, xlabel="Shifted time (days)", xlim=(0, exam.days))
    parts.letter_panels([plain, aligned])
    parts.legend_below(figure)
    return figure


def norway_home_office(exam: Exam, results: Results) -> Figure:
    """Municipalities above the threshold over time with less travel, and with normal travel."""
    figure, axes = parts.one_panel("", "")
    _draw_spread(axes, exam, results, "home_office", "norway_home_office_peak_towns")
    normal = _of_case(results.tables["bands"], "normal")
    axes.plot(
        normal.time,
        normal["mean"],
        color=style.GREY,
        label="Mean with normal travel",
        linestyle="-.",
        linewidth=1.1,
    )
    parts.legend_below(figure, columns=2)
    return figure


def norway_spread_data(exam: Exam, results: Results) -> Data:
    """The runs' summary is the bands, so that the runs need not be held."""
    bands = results.tables["bands"]
    names = {"mean": "towns_mean", "low": "towns_2.5%", "high": "towns_97.5%"}
    return {"bands": bands, "counts": bands.sort_values(["case", "time"]).rename(columns=names)}


norway_home_office_data = norway_spread_data


def norway_map(exam: Exam, results: Results) -> Figure:
    """Maps of Norway with normal and with less travel, coloured by the day of arrival."""
    figure, grid = parts.panel_pairs(height=4.75, sharey=True)
    arrival, places = results.tables["arrival"], municipalities()
    points = east_and_north(places.latitude, places.longitude, places.names.index("Oslo"))
    days = MaxNLocator(9, integer=True, steps=[1, 2, 5, 10]).tick_values(0, exam.days)
    colours = colormaps[style.SEQUENTIAL].with_extremes(bad=style.PALE)
    look: dict[str, Any] = {
        "cmap": colours,
        "norm": BoundaryNorm(days, colours.N),
        "edgecolors": "white",
    }
    outlines = list(tiles(points, TILE_KM))
    for axes, case in zip(grid, ("normal", "home_office"), strict=True):
        day = _of_case(arrival, case).day
        for canvas, line in ((axes, 0.2), (_oslo_inset(axes), 0.4)):
            drawn = PolyCollection(outlines, array=np.ma.masked_invalid(day), lw=line, **look)
            canvas.add_collection(drawn)
        for name in LANDMARKS:
            _name(axes, name, points[places.names.index(name)])
        axes.set(title=f"{_title(exam, case)}: {day.count()} of {len(day)} reached", aspect=1)
        axes.set(xlabel="East of Oslo (km)", xlim=(-440, 770), ylim=(-330, 1380))
    grid[0].set_ylabel("North of Oslo (km)")
    parts.letter_panels(grid)
    label = f"Median first day with $I+I_a$ > {exam.norway.infected_above}"
    figure.colorbar(drawn, ax=grid, label=label, location="bottom", shrink=0.6, aspect=35, pad=0.02)
    never = Patch(color=style.PALE, label=f"Not reached by day {exam.days} in most runs")
    parts.legend_below(figure, [never, parts.note("Positions © Kartverket, CC BY 4.0")])
    return figure


def _oslo_inset(axes: Axes) -> Axes:
    inset, reach = axes.inset_axes((200, -290, 560, 560), transform=axes.transData), INSET_KM
    inset.set(xlim=(-reach, reach), ylim=(-reach, reach), xticks=[], yticks=[])
    inset.spines[:].set(visible=True, color=style.INK)
    inset.plot(0, 0, color="white", **style.POINTS)
    inset.set_title("Around Oslo (dot)", fontsize=8, pad=3)
    axes.indicate_inset_zoom(inset, edgecolor=style.INK, alpha=1, linewidth=0.6)
    return inset


def _counts(results: Results) -> Ints:
    return matrix_from_table(results.tables["norway_matrix"], len(municipalities().names))


def _of_case(table: pd.DataFrame, case: str) -> pd.DataFrame:
    return table[table.case == case]


def _title(exam: Exam, case: str) -> str:
    cut = 100 * (1 - 1 / exam.norway.travel_divisor)
    return "Normal travel" if case == "normal" else f"Travel cut by {cut:.3g} %"


def _take_off_days(results: Results) -> pd.Series:
    return _of_case(results.tables["outcomes"], "normal").set_index("run").take_off_day


def _draw_spread(axes: Axes, exam: Exam, results: Results, case: str, key: str) -> pd.DataFrame:
    """Returns the runs that it has drawn."""
    peak, towns = results.answers[key], len(municipalities().names)
    verb = "reaches" if peak.details["day"] == exam.days else "peaks at"  # it may rise further
    title = f"{_title(exam, case)}: the mean {verb} {peak.value:.0f}"
    ylabel = f"Municipalities with $I+I_a$ > {exam.norway.infected_above}"
    axes.set(xlabel=style.TIME, ylabel=ylabel, title=title, ylim=(-0.01 * towns, 1.03 * towns))
    pieces = (_of_case(piece, case) for piece in results.tables.pieces("counts"))
    runs = pd.concat(
        one for piece in pieces if len(one := parts.first_runs(piece, exam.runs_drawn))
    )
    parts.draw_runs(axes, runs, "towns", style.SIMULATED)
    axes.lines[0].set_label(f"{runs.run.nunique()} runs")
    band = _of_case(results.tables["bands"], case)
    axes.plot(band.time, band["mean"], color=style.INK, label=f"Mean of {exam.norway.runs:,} runs")
    parts.draw_band(axes, band, style.SIMULATED, f"Middle 95 % of {exam.norway.runs:,} runs")
    return runs


def _name(axes: Axes, name: str, point: complex) -> None:
    pointer = {"arrowstyle": "-", "color": style.INK, "linewidth": 0.5, "shrinkA": 1, "shrinkB": 0}
    place, offset = (point.real, point.imag), LANDMARKS[name]
    axes.annotate(
        name, place, offset, textcoords="offset points", ha="center", fontsize=8, arrowprops=pointer
    )
