"""Fig. 3, 2E b and c, and the map."""

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.colors import LogNorm, Normalize
from matplotlib.figure import Figure

from epipipe.arrays import Ints
from epipipe.assignments.tfy4235.settings import Exam
from epipipe.datasets.municipalities import municipalities
from epipipe.io.matrix_table import matrix_from_table
from epipipe.plotting import parts, style
from epipipe.plotting.protocol import Data, Results

# With the offset of each name from its point, in typographic points.
LANDMARKS = {
    "Oslo": (42, -14),
    "Stavanger": (-24, -12),
    "Bergen": (-25, 6),
    "Trondheim": (-26, 20),
    "Tromsø": (-22, 14),
}


def norway_matrix(exam: Exam, results: Results) -> Figure:
    """Norway's commuter matrix as an image, with a logarithmic colour for the people in a cell."""
    figure = Figure(figsize=(5.6, 4.9))
    axes = figure.subplots()
    counts = _counts(results)
    image = axes.imshow(
        np.ma.masked_equal(counts, 0), cmap=style.SEQUENTIAL, norm=LogNorm(), interpolation="none"
    )
    figure.colorbar(image, label="People (white: none)", shrink=0.85)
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
    """Municipalities above the limit of infected, over time: single runs, their mean and a band."""
    figure = _spread(exam, results, "normal", "norway_peak_towns")
    parts.legend_below(figure)
    return figure


def norway_home_office(exam: Exam, results: Results) -> Figure:
    """Municipalities above the limit over time with travel cut, beside normal travel's mean."""
    figure = _spread(exam, results, "home_office", "norway_home_office_peak_towns")
    normal = _of_case(results.tables["bands"], "normal")
    figure.axes[0].plot(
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
    """Maps of Norway for normal and cut travel, coloured by the day each place is reached."""
    figure, grid = parts.panel_pairs(height=3.15, sharey=True)
    arrival, scale = results.tables["arrival"], Normalize(0, exam.days)
    for axes, case in zip(grid, ("normal", "home_office"), strict=True):
        towns = _of_case(arrival, case)
        reached, spared = towns[towns.day.notna()], towns[towns.day.isna()]
        dots = axes.scatter(
            reached.longitude,
            reached.latitude,
            13,
            reached.day,
            cmap=style.SEQUENTIAL,
            norm=scale,
            linewidths=0,
        )
        label = f"Not by day {exam.days} in most runs"
        axes.scatter(
            spared.longitude,
            spared.latitude,
            10,
            style.GREY,
            marker="x",
            linewidths=0.7,
            label=label,
        )
        _name_landmarks(axes, towns)
        axes.set(title=f"{_title(exam, case)}: {len(reached)} of {len(towns)} reached")
        axes.set(xlabel="Longitude (°E)", xlim=(-3, 32), ylim=(57, 71.8))
        axes.set_aspect(1 / np.cos(np.radians(towns.latitude.mean())))
    grid[0].set_ylabel("Latitude (°N)")
    label = f"Median day of passing {exam.norway.infected_above} infected"
    figure.colorbar(dots, ax=grid, label=label, shrink=0.75)
    credit = parts.note("Positions © Kartverket, CC BY 4.0")
    parts.legend_below(figure, [*axes.get_legend_handles_labels()[0], credit])
    return figure


def _counts(results: Results) -> Ints:
    return matrix_from_table(results.tables["norway_matrix"], len(municipalities().names))


def _of_case(table: pd.DataFrame, case: str) -> pd.DataFrame:
    return table[table.case == case]


def _title(exam: Exam, case: str) -> str:
    cut = 100 * (1 - 1 / exam.norway.travel_divisor)
    return "Normal travel" if case == "normal" else f"Travel cut by {cut:.3g} %"


def _spread(exam: Exam, results: Results, case: str, peak_key: str) -> Figure:
    peak, towns = results.answers[peak_key], len(municipalities().names)
    verb = "reaches" if peak.details["day"] == exam.days else "peaks at"  # it may rise further
    title = f"{_title(exam, case)}: the mean {verb} {peak.value:.0f} of {towns}"
    title += f" on day {peak.details['day']:.0f}" if peak.value else ""
    ylabel = f"Municipalities with $I+I_a$ > {exam.norway.infected_above}"
    figure, axes = parts.one_panel(style.TIME, ylabel, title)
    pieces = (_of_case(piece, case) for piece in results.tables.pieces("counts"))
    runs = pd.concat(
        one for piece in pieces if len(one := parts.first_runs(piece, exam.runs_drawn))
    )
    parts.draw_runs(axes, runs, "towns", style.SIMULATED)
    axes.lines[0].set_label(f"{runs.run.nunique()} runs")
    band = _of_case(results.tables["bands"], case)
    axes.plot(band.time, band["mean"], color=style.INK, label=f"Mean of {exam.norway.runs:,} runs")
    parts.draw_band(axes, band, style.SIMULATED, f"Middle 95 % of {exam.norway.runs:,} runs")
    axes.set_ylim(-0.01 * towns, 1.03 * towns)
    return figure


def _name_landmarks(axes: Axes, towns: pd.DataFrame) -> None:
    pointer = {"arrowstyle": "-", "color": style.INK, "linewidth": 0.5, "shrinkA": 1, "shrinkB": 1}
    for town in towns[towns.name.isin(LANDMARKS)].itertuples():
        point, offset = (town.longitude, town.latitude), LANDMARKS[town.name]
        axes.annotate(
            town.name,
            point,
            offset,
            textcoords="offset points",
            ha="center",
            fontsize=7,
            arrowprops=pointer,
        )
