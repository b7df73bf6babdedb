"""A panel for each extension, with the baseline behind it."""

from typing import Any, NamedTuple

import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from epipipe.assignments.mod510.figures.bands import draw_spread, spread_key
from epipipe.assignments.mod510.settings import Mod510
from epipipe.plotting import parts, style
from epipipe.plotting.saving import Results

SCENARIO: dict[str, Any] = {"color": style.COLOUR["I"], "label": "Prevalence in the scenario"}
BASELINE: dict[str, Any] = {"color": style.GREY, "ls": "--", "label": "Prevalence in the baseline"}
COMPARTMENTS = {"D": "Deaths so far", "E": "Incubating"}


class Panel(NamedTuple):
    title: str
    variant: tuple[str, str] | None = None  # the scenario with one assumption changed, and a label
    compartment: str | None = None


PANELS = {
    "waves": Panel("Waves and vaccination", ("waves_unvaccinated", "Without vaccination")),
    "deaths": Panel("Deaths", compartment="D"),
    "ages": Panel("Old and young", ("ages_mobile", "Equal mobility"), "D"),
    "incubation": Panel("Incubation", compartment="E"),
    "quarantine": Panel("Quarantine", ("quarantine_symptomatic", "No asymptomatic cases")),
    "together": Panel("Combined: (c), (d) and (e)", ("together_no_pauses", "Without pauses")),
}


def walk_scenarios(project: Mod510, results: Results) -> Figure:
    """Six panels of the mean prevalence at each step: each scenario beside its baseline."""
    figure, panels = parts.panel_pairs(1.75, rows=3)
    for axes, case in zip(panels, PANELS, strict=True):
        _draw_case(axes, results.tables["spreads"], case, project.lattice.population)
    top = max(axes.get_ylim()[1] for axes in panels[1:])
    for axes in panels:
        height = axes.get_ylim()[1] if axes is panels[0] else top
        axes.set_ylim(-0.03 * height, 1.2 * height)  # with room for the panel's legend
    parts.letter_panels(panels)
    parts.legend_below(figure, [parts.key(**SCENARIO), spread_key(), parts.key(**BASELINE)])
    return figure


def _draw_case(axes: Axes, spreads: pd.DataFrame, case: str, population: int) -> None:
    def draw_mean(source: str, name: str, **look: Any) -> list[Line2D]:
        rows = spreads[(spreads.case == source) & (spreads.name == name)]
        return axes.plot(rows.step, rows["mean"], linewidth=1.1, **look)

    title, variant, name = PANELS[case]
    draw_spread(axes, spreads[spreads.case == case], "ill", population, **SCENARIO)
    draw_mean("waves_baseline" if case == "waves" else "baseline", "ill", **BASELINE)
    lines = []
    if variant:
        lines += draw_mean(variant[0], "ill", color=style.SIMULATED, label=variant[1])
    if name:
        lines += draw_mean(case, name, color=style.COLOUR[name], ls="-.", label=COMPARTMENTS[name])
    axes.legend(handles=lines, loc="upper right", borderaxespad=0, borderpad=0, labelspacing=0.2)
    axes.set(ylabel=style.WALKERS, title=title)
