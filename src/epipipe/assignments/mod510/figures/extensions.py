"""A panel for each extension, with the baseline behind it."""

from typing import Any

import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from epipipe.assignments.mod510.figures.bands import draw_spread, spread_key
from epipipe.assignments.mod510.settings import Mod510
from epipipe.io.answers import Answer
from epipipe.plotting import parts, style
from epipipe.plotting.protocol import Results

ILL: dict[str, Any] = {"color": style.COLOUR["I"], "label": "Ill, $I + I_a + Q$"}
BASELINE: dict[str, Any] = {"color": style.GREY, "linestyle": "--", "label": "Ill in the baseline"}
LOOKS: dict[str, dict[str, Any]] = {
    "E": {"color": style.COLOUR["E"], "label": "Incubating, $E$"},
    "Ia": {"color": style.COLOUR["Ia"], "label": "Without symptoms, $I_a$"},
    "Q": {"color": style.COLOUR["Q"], "label": "In quarantine, $Q$"},
    "D": {"color": style.COLOUR["D"], "label": "Dead"},
    "old_deaths": {"color": style.COLOUR["D"], "linestyle": "-.", "label": "Dead, old"},
    "young_deaths": {"color": style.COLOUR["D"], "linestyle": ":", "label": "Dead, young"},
}
ALSO_SHOWN = {
    "waves": [],
    "deaths": ["D"],
    "ages": ["old_deaths", "young_deaths"],
    "incubation": ["E"],
    "quarantine": ["Ia", "Q"],
    "together": ["E", "D"],
}
CONTRASTS = {
    "waves": ("waves_unvaccinated", "Ill without vaccination"),
    "ages": ("ages_mobile", "Ill if the old move as the young"),
    "quarantine": ("quarantine_symptomatic", "Ill if all have symptoms"),
}


def walk_scenarios(project: Mod510, results: Results) -> Figure:
    """Six panels of the ill over the steps, one for each extension, each beside the baseline."""
    figure, panels = parts.panel_pairs(2.8, rows=3)
    spreads, titles = results.tables["spreads"], _titles(project)
    for axes, case in zip(panels, ALSO_SHOWN, strict=True):
        _draw_case(axes, spreads, case, project.lattice.population)
        steps = spreads.step[spreads.case == case].max()
        outcome = _outcome(results.answers[f"walk_{case}_cases"], steps)
        axes.set_title(f"{titles[case]}\n{outcome}", fontsize=8)
    top = max(axes.get_ylim()[1] for axes in panels[1:])
    for axes in panels:
        height = axes.get_ylim()[1] if axes is panels[0] else top
        axes.set_ylim(-0.03 * height, 1.12 * height)  # with room for the panel's legend
    ill, *rest = (parts.key(**look) for look in (ILL, BASELINE, *LOOKS.values()))
    parts.legend_below(figure, [ill, spread_key(), *rest], columns=5)
    outcome = _outcome(results.answers["walk_baseline_cases"], project.lattice.steps)
    sir = f"$I(0)$ = {project.sir.infected:,} and recovery {project.sir.p_recover:g}"
    heading = f"Chances are for one step. {project.runs:,} runs of each. The baseline has {sir}:"
    figure.suptitle(f"{heading}\n{' '.join(outcome.splitlines())}", fontsize=8)
    return figure


def _draw_case(axes: Axes, spreads: pd.DataFrame, case: str, population: int) -> None:
    def draw_mean(source: str, name: str, **look: Any) -> list[Line2D]:
        rows = spreads[(spreads.case == source) & (spreads.name == name)]
        return axes.plot(rows.step, rows["mean"], linewidth=1.1, **look)

    draw_spread(axes, spreads[spreads.case == case], "ill", population, **ILL)
    draw_mean("waves_baseline" if case == "waves" else "baseline", "ill", **BASELINE)
    for name in ALSO_SHOWN[case]:
        draw_mean(case, name, **LOOKS[name])
    if case in CONTRASTS:
        contrast, label = CONTRASTS[case]
        lines = draw_mean(contrast, "ill", color=style.SIMULATED)
        axes.legend(lines, [label], loc="upper right", borderaxespad=0)
    axes.set_ylabel(style.WALKERS)


def _outcome(answer: Answer, steps: int) -> str:
    peak, step, deaths = (answer.details[key] for key in ("peak_of_ill", "peak_step", "deaths"))
    top = "Still rising" if step == steps else f"Peak {peak:,.0f} at step {step:,.0f}"
    dead = f" and {deaths:,.0f} dead" if deaths else ""
    return f"{top};\n{answer.value:,.0f} cases{dead} by step {steps:,}"


def _titles(project: Mod510) -> dict[str, str]:
    extensions = project.extensions
    waves, ages, quarantine = extensions.waves, extensions.ages, extensions.quarantine
    imports = f"{waves.reintroduced:,} brought in every {waves.reintroduce_every:,} steps"
    return {
        "waves": f"(a) Waves: {imports if waves.reintroduce_every else 'none brought in'},\n"
        f"waning {waves.p_wane:g}, vaccination {waves.p_vaccinate:g} from step "
        f"{waves.vaccinate_from:,},\nrecovery {waves.p_recover:g} here and in its own baseline",
        "deaths": f"(b) Death: {extensions.deaths.p_death:g}",
        "ages": f"(c) {ages.old:,} old: death {ages.p_death_old:g}, move {ages.p_move_old:g}.\n"
        f"The young: death {ages.p_death:g}, move {ages.p_move:g}.\n"
        "Pauses let the checkerboard's two colours meet.",
        "incubation": f"(d) Incubation: {extensions.incubation.incubation:,} steps",
        "quarantine": f"(e) Quarantine: {quarantine.p_quarantine:g} from step "
        f"{quarantine.quarantine_from:,}.\n{100 * quarantine.p_asymptomatic:g} % have no symptoms, "
        f"and {quarantine.infectiousness_asymptomatic:g} times the $q$",
        "together": "(f) Panels c, d and e together",
    }
