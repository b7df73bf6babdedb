"""2B c."""

from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from epipipe.assignments.tfy4235.settings import Exam
from epipipe.plotting import parts, style
from epipipe.plotting.protocol import Results


def extinction(exam: Exam, results: Results) -> Figure:
    """The chance of dying out against the first number of infected, by simulation and theory."""
    figure, (linear, log) = parts.panel_pairs(height=2.6)
    table = results.tables["probability"]
    label = f"{exam.extinction.runs:,} runs each, 95 % interval"
    for axes in (linear, log):
        points = (table.initial, table.chance, table.low, table.high)
        parts.draw_intervals(
            axes, *points, color=style.SIMULATED, label=label, capsize=2, **style.POINTS
        )
        theory = f"Branching theory: ${table.theory[0]:.4f}^{{\\,I(0)}}$"
        axes.plot(table.initial, table.theory, label=theory, **style.THEORY)
        axes.set(xlabel="Infected at the start, $I(0)$ (people)", ylabel="Chance of dying out")
        axes.xaxis.set_major_locator(MaxNLocator(12, integer=True))
    linear.set(title="Linear scale", ylim=(-0.03 * table.high.max(), 1.1 * table.high.max()))
    log.set(title="Logarithmic scale", yscale="log")
    parts.legend_below(figure)
    return figure
