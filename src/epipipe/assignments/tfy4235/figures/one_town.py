"""2C a."""

from matplotlib.figure import Figure

from epipipe.assignments.tfy4235.figures.sir_panels import rates
from epipipe.assignments.tfy4235.settings import Exam
from epipipe.models.parameters import COMPARTMENTS
from epipipe.plotting import parts, style
from epipipe.plotting.protocol import Results


def seiiar(exam: Exam, results: Results) -> Figure:
    """The five states of the SEIIaR model over time in several runs, beside the SIR solution."""
    figure, (everyone, ill) = parts.panel_pairs(height=2.8)
    runs = parts.first_runs(results.tables["runs"], exam.runs_drawn)
    ode, N = results.tables["ode"], exam.one_town.population
    parts.draw_compartments(everyone, runs, COMPARTMENTS)
    parts.draw_ode_over_runs(everyone, ode, N, "SIR")
    everyone.set_title(f"All five states, {runs.run.nunique()} runs")
    parts.draw_compartments(ill, runs, ["E", "I", "Ia"])
    parts.draw_ode_over_runs(ill, ode, N, "I")
    ill.set_title("The exposed and the infected, enlarged")
    for axes in (everyone, ill):
        axes.set(xlabel=style.TIME, ylabel="People")
        parts.count_people(axes)
    sir = parts.key(f"Deterministic SIR, {rates(exam.sir)}", **style.THEORY)
    parts.legend_below(figure, [*parts.compartment_keys(COMPARTMENTS), sir])
    return figure
