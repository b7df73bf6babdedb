"""Fig. 1."""

from matplotlib.figure import Figure

from epipipe.assignments.tfy4235.figures.sir_panels import FRACTION, draw_outbreak
from epipipe.assignments.tfy4235.settings import Exam
from epipipe.plotting import parts
from epipipe.plotting.protocol import Results


def flatten_curve(exam: Exam, results: Results) -> Figure:
    """Two panels of S, I and R over time, for a higher and a lower β, with dashed limits."""
    figure, grid = parts.panel_pairs(height=2.5, sharey=True)
    curves = results.tables["curves"]
    for axes, limit in zip(grid, results.tables["limits"].itertuples(), strict=True):
        draw_outbreak(axes, curves[curves.case == limit.case], {"S": limit.S, "R": limit.R})
        peak = results.answers[f"flatten_curve_peak_{limit.case}"].value
        axes.set_title(rf"$\beta$ = {limit.beta:g}/day: the highest $I/N$ is {peak:.3g}")
    grid[0].set_ylabel(FRACTION)
    parts.legend_below(figure)
    return figure
