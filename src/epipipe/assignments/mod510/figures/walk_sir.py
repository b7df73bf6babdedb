"""Walkers who recover, beside the ODE."""

from matplotlib.figure import Figure

from epipipe.assignments.mod510.figures.bands import draw_compartment_spreads, spread_key
from epipipe.assignments.mod510.settings import Mod510
from epipipe.plotting import parts, style
from epipipe.plotting.protocol import Results


def walk_sir(project: Mod510, results: Results) -> Figure:
    """The walkers' mean S, I and R with their spread, beside the ODE for two estimates of β."""
    figure, panels = parts.panel_pairs(2.8, sharey=True)
    odes, tau = results.tables["ode"], results.answers["walk_sir_tau"].value
    for axes, kind in zip(panels, ("median", "mean"), strict=True):
        draw_compartment_spreads(axes, results.tables["spreads"], "SIR")
        ode = odes[odes.beta == kind]
        for name in "SIR":
            axes.plot(ode.step, ode[name], **style.THEORY | {"color": style.COLOUR[name]})
        beta = results.answers[f"walk_sir_beta_{kind}"].value
        title = "Eq. 4 is never defined"
        if beta is not None:
            title = rf"ODE with the {kind} of Eq. 4, $\beta \Delta t$ = {beta:.3f}"
        axes.set_title(title)
    panels[0].set_ylabel(style.WALKERS)
    keys = [*parts.compartment_keys("SIR"), spread_key(), parts.key("ODE", **style.THEORY)]
    parts.legend_below(figure, keys)
    sir, sick = project.sir, "∞" if tau is None else f"{tau:.1f}"
    setting = rf"$I(0)$ = {sir.infected:,}, $p_\mathrm{{recover}}$ = {sir.p_recover:g}"
    figure.suptitle(rf"{setting}: {project.runs:,} runs give $\tau$ = {sick} steps", fontsize=9)
    return figure
