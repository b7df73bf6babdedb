"""Tasks 1.2 to 2.4: ensembles of SI and SIR walkers, beside the ODE."""

from typing import Any

import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from epipipe.assignments.mod510.figures.bands import (
    draw_compartment_spreads,
    draw_spread,
    spread_key,
)
from epipipe.assignments.mod510.settings import Mod510
from epipipe.io.answers import Answer
from epipipe.plotting import parts, style
from epipipe.plotting.protocol import Results

BETAS = {
    "mean": ("Mean over all steps", style.SIMULATED, (0, (4, 2))),
    "median": ("Median over all steps", style.CONTRAST, (0, (5, 1.5, 1, 1.5))),
    "first_step": ("Well mixed, as at the start", style.GREY, ":"),
}
FEWEST_RUNS = 0.1  # the share of runs that a step's mean term must rest on to be drawn


def walk_si_one(project: Mod510, results: Results) -> Figure:
    """The walkers' mean S and I over the steps, with their spread, for ever more runs."""
    ensembles = list(results.tables["spreads"].query("case == 'one'").groupby("runs"))
    figure = Figure(figsize=(style.WIDE, 3.1))
    panels = figure.subplots(1, len(ensembles), sharey=True, squeeze=False)[0]
    for axes, (runs, spreads) in zip(panels, ensembles, strict=True):
        draw_compartment_spreads(axes, spreads, "SI")
        axes.set_title(f"{runs:,} runs")
    panels[0].set_ylabel(style.WALKERS)
    half = _half(project.si.fewer_infected, results.answers["walk_half_infected_step_one"])
    remark = f"{half}, over all runs"
    parts.legend_below(figure, [*parts.compartment_keys("SI"), spread_key(), parts.note(remark)])
    return figure


def walk_si_ten(project: Mod510, results: Results) -> Figure:
    """The mean S and I from more first cases, and the spread between runs for both starts."""
    figure, (counts, scatter) = parts.panel_pairs(2.6)
    spreads = results.tables["spreads"].query(f"runs == {project.runs}")
    ten, one = spreads.query("case == 'ten'"), spreads.query("case == 'one' and name == 'I'")
    draw_compartment_spreads(counts, ten, "SI")
    title = _half(project.si.more_infected, results.answers["walk_half_infected_step_ten"])
    counts.set(ylabel=style.WALKERS, title=title)
    label = f"$I$ with $I(0)$ = {project.si.fewer_infected}"
    (other,) = counts.plot(one.step, one["mean"], color=style.GREY, linestyle="--", label=label)
    scatter.plot(one.step, one.sd, color=style.GREY, linestyle="--")
    scatter.plot("step", "sd", data=ten.query("name == 'I'"), color=style.COLOUR["I"])
    scatter.set(xlabel=style.STEP, ylabel="Standard deviation of $I$", xlim=counts.get_xlim())
    scatter.set_title(f"How far the {project.runs:,} runs differ")
    parts.legend_below(figure, [*parts.compartment_keys("SI"), spread_key(), other])
    return figure


def _half(infected: int, answer: Answer) -> str:
    when = "not reached" if answer.value is None else f"at step {answer.value:.0f}"
    return f"$I(0)$ = {infected}: half infected {when}"


def walk_beta(project: Mod510, results: Results) -> Figure:
    """The estimate of β at each step, and the logistic curves of three β beside the walkers' I."""
    figure, (rates, curves) = parts.panel_pairs(2.8)
    _draw_terms(rates, results.tables["terms"], project.runs)
    spreads = results.tables["spreads"].query("case == 'ten'")
    walkers = {"color": style.COLOUR["I"], "label": "Walkers' $I$, mean ± 1 s.d."}
    draw_spread(curves, spreads, "I", project.lattice.population, **walkers)
    for kind, logistic in results.tables["logistic"].groupby("beta", sort=False):
        if (beta := results.answers[f"walk_beta_{kind}"].value) is not None:
            words, colour, dashes = BETAS[kind]
            look: dict[str, Any] = {"color": colour, "linestyle": dashes, "linewidth": 1.3}
            rates.axhline(beta, **look)
            curves.plot(logistic.step, logistic.I, label=f"{words}: {beta:.3f}", **look)
    rates.set_xlim(curves.get_xlim())
    rates.set_ylim(bottom=0)
    curves.set(ylabel="Infected", title=r"The logistic curve for each $\beta$")
    remark = f"$I(0)$ = {project.si.more_infected:,}, {project.runs:,} runs"
    figure.suptitle(remark, fontsize=9)
    parts.legend_below(figure, columns=3)
    return figure


def _draw_terms(axes: Axes, terms: pd.DataFrame, runs: int) -> None:
    terms = terms[terms.runs >= FEWEST_RUNS * runs]
    label = "Eq. 4, mean over the runs"
    axes.plot(terms.step, terms["mean"], color=style.INK, linewidth=0.9, label=label, zorder=3)
    title = f"Eq. 4, until it is undefined in {100 * (1 - FEWEST_RUNS):g} % of the runs"
    axes.set(xlabel="Step, $n$", ylabel=r"$\beta_n \Delta t$", title=title)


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
