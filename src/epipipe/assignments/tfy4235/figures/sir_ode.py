"""2A a and b."""

from matplotlib.figure import Figure

from epipipe.assignments.tfy4235.figures.sir_panels import FRACTION, draw_eq_2, draw_outbreak, rates
from epipipe.assignments.tfy4235.settings import Exam
from epipipe.plotting import parts, style
from epipipe.plotting.protocol import Results


def sir_final_size(exam: Exam, results: Results) -> Figure:
    """The fractions S, I and R over time, with the final values of Eqs. 3 as dashed lines."""
    S, R = (results.answers[name].value for name in ("final_susceptible", "final_recovered"))
    title = rf"{rates(exam.sir)}: $S(\infty)$ = {S:.4f}, $R(\infty)$ = {R:.4f}"
    figure, axes = parts.one_panel(style.TIME, FRACTION, title)
    draw_outbreak(axes, results.tables["curve"], {"S": S, "R": R})
    parts.legend_below(figure)
    return figure


def sir_early_growth(exam: Exam, results: Results) -> Figure:
    """The infected fraction over time on a logarithmic axis, beside the straight line of Eq. 2."""
    figure, axes = parts.one_panel(style.TIME, "Infected fraction, $I/N$")
    curve, growth = results.tables["curve"], results.answers["early_growth_rate"]
    axes.plot(curve.time, curve.I, color=style.COLOUR["I"], label="SIR model, Eqs. 1")
    draw_eq_2(axes, exam, results.tables["early_growth"], growth)
    parts.legend_below(figure)
    return figure
