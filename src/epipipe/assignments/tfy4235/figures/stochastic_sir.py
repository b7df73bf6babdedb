"""2B a and b."""

from matplotlib.figure import Figure

from epipipe.assignments.tfy4235.figures.sir_panels import draw_eq_2, rates
from epipipe.assignments.tfy4235.settings import Exam
from epipipe.plotting import parts, style
from epipipe.plotting.protocol import Results


def stochastic_sir(exam: Exam, results: Results) -> Figure:
    """S, I and R over time in several stochastic runs, under the deterministic solution."""
    runs = parts.first_runs(results.tables["runs"], exam.runs_drawn)
    title = rf"{runs.run.nunique()} runs with {rates(exam.sir)}, $\Delta t$ = {exam.dt:g} days"
    figure, axes = parts.one_panel(style.TIME, "People", title)
    parts.draw_compartments(axes, runs, "SIR")
    parts.draw_ode_over_runs(axes, results.tables["ode"], exam.stochastic_sir.population, "SIR")
    parts.count_people(axes)
    ode = parts.key("Deterministic model", **style.THEORY)
    parts.legend_below(figure, [*parts.compartment_keys("SIR"), ode])
    return figure


def stochastic_early_growth(exam: Exam, results: Results) -> Figure:
    """I over time in several stochastic runs on a logarithmic axis, beside the line of Eq. 2."""
    figure, axes = parts.one_panel(style.TIME, "Infected, $I$ (people)")
    runs = parts.first_runs(results.tables["runs"], exam.runs_drawn)
    parts.draw_runs(axes, runs.assign(I=runs.I.where(runs.I > 0)), "I", style.COLOUR["I"])
    axes.lines[0].set_label(f"{runs.run.nunique()} of {exam.stochastic_sir.runs:,} runs")
    growth = results.answers["stochastic_growth_rate"]
    draw_eq_2(axes, exam, results.tables["early_growth"], growth)
    parts.legend_below(figure)
    return figure
