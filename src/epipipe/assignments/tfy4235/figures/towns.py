"""A panel a town, for the studies of two and of ten towns."""

import math

from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from epipipe.assignments.tfy4235.settings import Towns
from epipipe.models.parameters import COMPARTMENTS
from epipipe.plotting import parts, style
from epipipe.plotting.protocol import Results

MOST_COLUMNS = 5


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
