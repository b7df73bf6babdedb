"""2D b."""

from matplotlib.figure import Figure

from epipipe.assignments.tfy4235.settings import Exam
from epipipe.plotting import parts, style
from epipipe.plotting.protocol import Results

TITLES = {
    "one_town": "One town",
    "no_commuters": "No commuters",
    "everyone_commutes": "Everyone commutes: two towns swap by day",
    "evenly_mixed": "Evenly mixed: ten towns, equal cells",
}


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
