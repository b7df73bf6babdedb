"""Tasks 2D and 2E a: the metapopulation model on a few towns."""

import math

import numpy as np
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from epipipe.assignments.tfy4235.settings import Exam, Towns
from epipipe.io.matrix_table import matrix_to_table
from epipipe.models.parameters import COMPARTMENTS
from epipipe.plotting import parts, style
from epipipe.plotting.network import draw_network
from epipipe.plotting.protocol import Data, Results

MOST_COLUMNS = 5
TITLES = {
    "one_town": "One town",
    "no_commuters": "No commuters",
    "everyone_commutes": "Everyone commutes: two towns swap by day",
    "evenly_mixed": "Evenly mixed: ten towns, equal cells",
}


def two_towns(exam: Exam, results: Results) -> Figure:
    """The five states over time among the residents of each town of task 2D, in several runs."""
    return town_panels("two_towns", exam.two_towns, results, exam.runs_drawn)


def ten_towns_network(exam: Exam, results: Results) -> Figure:
    """The towns of task 2E as boxes with their residents, and the commuters as arrows."""
    return draw_network(np.array(exam.ten_towns.matrix), exam.ten_towns.labels)


def ten_towns_network_data(exam: Exam, results: Results) -> Data:
    cells, names = matrix_to_table(np.array(exam.ten_towns.matrix)), np.array(exam.ten_towns.labels)
    return {"matrix": cells.assign(home=names[cells.home], work=names[cells.work])}


def ten_towns(exam: Exam, results: Results) -> Figure:
    """The five states over time among the residents of each town of task 2E, in several runs."""
    return town_panels("ten_towns", exam.ten_towns, results, exam.runs_drawn)


def town_panels(study: str, towns: Towns, results: Results, runs_drawn: int) -> Figure:
    """All five states, and below them E, I and Ia again, which are small beside S and R."""
    runs = parts.first_runs(results.tables["runs"], runs_drawn)
    columns = min(len(towns.matrix), MOST_COLUMNS)
    rows, is_roomy = math.ceil(len(towns.matrix) / columns), columns <= 2
    figure = Figure(figsize=(style.WIDE, rows * (3.9 if is_roomy else 3.0) + 0.6))
    grid = figure.subplots(
        2 * rows, columns, squeeze=False, sharey="row", height_ratios=[1.6, 1] * rows
    )
    pairs = list(zip(grid[0::2].flat, grid[1::2].flat, strict=True))
    for town, residents in enumerate(map(sum, towns.matrix)):
        whole, enlarged = pairs[town]
        of_town, percent = runs[runs.town == town], max(residents, 1) / 100
        parts.draw_compartments(whole, of_town, COMPARTMENTS, percent)
        parts.draw_compartments(enlarged, of_town, ["E", "I", "Ia"], percent)
        day = results.answers[f"{study}_peak_day_{town + 1}"].value
        peak = "no peak" if day is None else f"peak on day {day:.0f}"
        title = (", " if is_roomy else "\n").join([f"{residents:,} residents", peak])
        name = parts.town(towns.labels[town], 24 if is_roomy else 14)
        whole.set_title(f"{name}\n{title}", fontsize=9 if is_roomy else 8)
        whole.tick_params(labelbottom=False)
        enlarged.set_xlabel(style.TIME)
        for axes in (whole, enlarged):
            axes.xaxis.set_major_locator(MaxNLocator(6 if is_roomy else 3, steps=[1, 2, 3, 5, 6]))
    for unused in pairs[len(towns.matrix) :]:
        for axes in unused:
            axes.remove()
    for whole, enlarged in pairs[::columns]:
        whole.set_ylabel("Residents (%)")
        enlarged.set_ylabel("Enlarged (%)")
    note = f"{runs.run.nunique()} runs drawn; peak of $I+I_a$: median of {towns.runs:,} runs"
    parts.legend_below(figure, [*parts.compartment_keys(COMPARTMENTS), parts.note(note)])
    return figure


def commuter_checks(exam: Exam, results: Results) -> Figure:
    """The infected over time for four special matrices, each beside the one-population model."""
    figure, grid = parts.panel_pairs(height=2.1, rows=2, sharey=True)
    bands, colour = results.tables["bands"], style.SIMULATED
    single = bands[bands.case == "one_population"]
    for axes, (case, title) in zip(grid, TITLES.items(), strict=True):
        reached, cut_off = (
            bands[(bands.case == case) & (bands.cut_off == c)] for c in (False, True)
        )
        label = f"Commuter model: mean of {exam.commuter_checks.runs:,} runs"
        axes.plot(
            reached.time, reached["mean"], color=colour, alpha=0.6, linewidth=2.6, label=label
        )
        parts.draw_band(axes, reached, colour, "Middle 95 % of those runs")
        axes.plot(single.time, single["mean"], label="One population (2C): mean", **style.THEORY)
        if len(cut_off):
            label = "Second town, which must stay uninfected"
            axes.plot(cut_off.time, cut_off["mean"], color=style.GREY, label=label)
        axes.set(title=title, xlabel=style.TIME, xlim=(0, exam.days))
        parts.count_people(axes)
    for axes in grid[::2]:
        axes.set_ylabel("Infected, $I+I_a$ (people)")
    parts.legend_below(figure, columns=2)
    return figure
