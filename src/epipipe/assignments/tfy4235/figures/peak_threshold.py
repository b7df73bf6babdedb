"""2A c."""

from matplotlib.figure import Figure

from epipipe.assignments.tfy4235.settings import Exam
from epipipe.plotting import parts, style
from epipipe.plotting.protocol import Results


def peak_threshold(exam: Exam, results: Results) -> Figure:
    """The highest infected fraction against β: points by simulation, a line by closed form."""
    figure, axes = parts.one_panel(r"Transmission rate, $\beta$ (1/day)", "Peak of $I/N$")
    sweep, theory = results.tables["sweep"], results.tables["theory"]
    axes.plot(sweep.beta, sweep.peak, color=style.COLOUR["I"], label="Simulated", **style.POINTS)
    axes.plot(theory.beta, theory.peak, label="Closed form", **style.THEORY)
    answer = results.answers["peak_threshold_beta"]
    parts.mark_threshold(axes, answer, exam.peak_threshold.limit, r"$\beta$", digits=6)
    parts.legend_below(figure)
    return figure
