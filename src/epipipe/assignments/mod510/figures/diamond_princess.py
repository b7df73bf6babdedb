"""The ship's reports beside the walkers, and what the reports leave open."""

import textwrap
from datetime import timedelta

from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from epipipe.assignments.mod510.figures.bands import draw_spread, spread_key
from epipipe.assignments.mod510.settings import Mod510, Ship
from epipipe.assignments.mod510.ship import (
    ABOARD,
    FEWEST_TESTS,
    FIRST_REPORT,
    MOST_TESTS,
    POSITIVE_IN_THE_END,
)
from epipipe.plotting import parts, style
from epipipe.plotting.protocol import Results

PANELS = {
    "total": ("Positive tests so far", "Diamond Princess: $q$ is fitted to the last total"),
    "new": ("New positive tests", "Reports by day"),
    "cases": ("Infected so far, found or not", "What the reports leave open"),
}


def walk_diamond_princess(project: Mod510, results: Results) -> Figure:
    """The ship's reported cases beside those of two walker scenarios, with their assumptions."""
    ship, reports = project.diamond_princess, results.tables["reports"]
    spreads = results.tables["spreads"].rename(columns={"time": "step"})
    figure, (*panels, words) = parts.panel_pairs(2.6, rows=2)
    cases = {
        "found": (ship.days_until_found, style.SIMULATED, "-"),
        "found_sooner": (ship.days_until_found_sooner, style.CONTRAST, "--"),
    }
    for axes, (name, (ylabel, title)) in zip(panels, PANELS.items(), strict=True):
        is_reported = name in reports
        shown = spreads[spreads.step >= -1] if is_reported else spreads
        for case, (days, colour, dashes) in cases.items():
            q = results.answers[f"ship_{case}_q"].value
            fit = f"no fit up to $q$ = {ship.largest_q:g}" if q is None else f"$q$ = {q:.3f}"
            look = {
                "color": colour,
                "ls": dashes,
                "label": f"Wait of {_days(days)} for a test, {fit}",
            }
            draw_spread(axes, shown[shown.case == case], name, ABOARD, **look)
        if is_reported:
            dots = style.POINTS | {"color": style.INK, "clip_on": False}
            axes.plot(reports.time, reports[name], label="Reported", **dots)
        axes.xaxis.set_major_locator(MaxNLocator(5, integer=True))
        axes.xaxis.set_major_formatter(lambda time, _: _date(time))
        axes.set(xlabel="Date, 2020", ylabel=ylabel, title=title)
        parts.count_people(axes)
    if any(results.answers[f"ship_{case}_q"].value is None for case in cases):
        panels[0].set_title("Diamond Princess: no fit, so raise largest_q")
    label = f"All who tested positive in the end, {POSITIVE_IN_THE_END}"
    final = panels[-1].axhline(POSITIVE_IN_THE_END, label=label, **style.GUIDE)
    words.set_axis_off()
    words.text(-0.15, 1.08, _assumptions(ship), va="top", fontsize=8, in_layout=False)
    runs = parts.note(f"{project.runs:,} runs of each")
    parts.legend_below(figure, [*panels[0].lines, final, spread_key(), runs], columns=2)
    return figure


def _days(days: float) -> str:
    return f"{days:g} day{'s' * (days != 1)}"


def _date(days_after_first_report: float) -> str:
    day = FIRST_REPORT + timedelta(days_after_first_report)
    return f"{day.day}\N{NO-BREAK SPACE}{day:%b}"


def _assumptions(ship: Ship) -> str:
    paragraphs = [
        f"Assumed: {ABOARD:,} walkers on {ship.nx} × {ship.ny} sites take "
        f"{ship.steps_per_day} steps a day. The outbreak starts from {ship.infected:,} ill on "
        f"{_date(-ship.days_before_first_report)}. Incubation lasts {_days(ship.incubation_days)}, "
        f"and illness {_days(ship.infectious_days)} on average. From {_date(0)} tests find the "
        "infectious, with symptoms or without, after a mean wait that is given below. Those "
        "found are taken off. The rest keep walking, though the real ship was under quarantine.",
        "The reports cannot show when people were infected, nor how many were missed. They go by "
        f"the day of the report, and the tests varied from {FEWEST_TESTS} to "
        f"{MOST_TESTS} a day.",
        "Daily reports: Mizumoto et al., Euro Surveill 2020.",
    ]
    return "\n\n".join(textwrap.fill(paragraph, 52) for paragraph in paragraphs)
