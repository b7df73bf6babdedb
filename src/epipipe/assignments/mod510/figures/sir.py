"""Tasks 2.3 and 2.4: an ensemble of SIR walkers, beside the ODE."""

from matplotlib.figure import Figure

from epipipe.assignments.mod510.figures.bands import (
    BETA_LOOKS,
    draw_compartment_spreads,
    draw_spread,
    spread_key,
)
from epipipe.assignments.mod510.settings import Mod510
from epipipe.plotting import parts, style
from epipipe.plotting.saving import Results

METHODS = {"fit": "least squares", "mean": "mean of Eq. 4", "median": "median of Eq. 4"}


def walk_sir(project: Mod510, results: Results) -> Figure:
    """The walkers' mean S, I and R beside the fitted ODE, and their I beside three ODEs."""
    figure, (counts, prevalence) = parts.panel_pairs(2.6)
    spreads, odes = results.tables["spreads"], results.tables["ode"]
    draw_compartment_spreads(counts, spreads, "SIR")
    fitted = odes[odes.beta == "fit"]
    counts.plot(fitted.step, fitted[["S", "I", "R"]], **BETA_LOOKS["fit"])
    counts.set(ylabel=style.WALKERS, title=f"Mean of {project.runs:,} runs, and the fitted ODE")

    draw_spread(prevalence, spreads, "I", project.lattice.population, color=style.COLOUR["I"])
    keys = [*parts.compartment_keys("SIR"), spread_key()]
    for kind, method in METHODS.items():
        if (beta := results.answers[f"walk_sir_beta_{kind}"].value) is not None:
            ode = odes[odes.beta == kind]
            label = rf"ODE, $\beta \Delta t$ = {parts.three_digits(beta)} ({method})"
            keys += prevalence.plot(ode.step, ode.I, label=label, **BETA_LOOKS[kind])
    prevalence.set(ylabel="Infected walkers, $I$", title=r"Prevalence for each estimate of $\beta$")
    parts.letter_panels((counts, prevalence))
    parts.legend_below(figure, keys, columns=2)
    return figure
