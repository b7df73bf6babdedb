"""2A d."""

from matplotlib.figure import Figure

from epipipe.assignments.tfy4235.settings import Exam
from epipipe.plotting import parts, style
from epipipe.plotting.protocol import Results


def vaccination_threshold(exam: Exam, results: Results) -> Figure:
    """The initial growth rate of I against the vaccinated fraction, with its zero, if any."""
    figure, axes = parts.one_panel(
        "Vaccinated fraction, $R(0)/N$", "Initial growth rate of $I$ (1/day)"
    )
    sweep, theory = results.tables["sweep"], results.tables["theory"]
    colour = style.COLOUR["I"]
    axes.plot(sweep.vaccinated, sweep.growth, color=colour, label="Simulated", **style.POINTS)
    axes.plot(theory.vaccinated, theory.growth, label=r"$\beta S(0)/N-1/\tau$", **style.THEORY)
    parts.mark_threshold(axes, results.answers["vaccination_threshold"], 0, "$R(0)/N$", digits=4)
    parts.legend_below(figure)
    return figure
