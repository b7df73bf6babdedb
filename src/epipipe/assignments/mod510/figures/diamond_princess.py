"""The ship's reports beside the walkers, and what the reports leave open."""

from datetime import timedelta

from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from epipipe.assignments.mod510.figures.bands import draw_spread, spread_key
from epipipe.assignments.mod510.settings import Mod510
from epipipe.assignments.mod510.ship import ABOARD, FIRST_REPORT, POSITIVE_IN_THE_END
from epipipe.plotting import parts, style
from epipipe.plotting.saving import Results

PANELS = {
    "total": "Positive tests so far",
    "new": "Positive tests per day",
    "cases": "All infections so far",
}


def walk_diamond_princess(project: Mod510, results: Results) -> Figure:
    """The ship's reported cases beside those of two walker scenarios, and their infections."""
    ship, reports = project.diamond_princess, results.tables["reports"]
    spreads = results.tables["spreads"].rename(columns={"time": "step"})
    figure = Figure(figsize=(style.WIDE, 3.1))
    panels = figure.subplots(1, len(PANELS))
    cases = {
        "found": (ship.days_until_found, style.SIMULATED, "-"),
        "found_sooner": (ship.days_until_found_sooner, style.CONTRAST, "--"),
    }
    for axes, (name, title) in zip(panels, PANELS.items(), strict=True):
        is_reported = name in reports
        shown = spreads[spreads.step >= -1] if is_reported else spreads
        for case, (days, colour, dashes) in cases.items():
            q = results.answers[f"ship_{case}_q"].value
            fit = f"$q$ = {parts.three_digits(q)}" if q is not None else "no $q$ fits"
            look = {"color": colour, "ls": dashes, "label": f"Detected after {_days(days)}, {fit}"}
            draw_spread(axes, shown[shown.case == case], name, ABOARD, **look)
        if is_reported:
            dots = style.POINTS | {"color": style.INK, "clip_on": False}
            axes.plot(reports.time, reports[name], label="Reported", **dots)
        axes.xaxis.set_major_locator(MaxNLocator(3, integer=True, steps=[1, 2, 3, 5, 7, 10]))
        axes.xaxis.set_major_formatter(lambda time, _: _date(time))
        axes.set(xlabel="Date, 2020", title=title)
        parts.count_people(axes)
    panels[0].set_ylabel(style.PEOPLE)
    label = f"All who tested positive in the end, {POSITIVE_IN_THE_END}"
    final = panels[-1].axhline(POSITIVE_IN_THE_END, label=label, **style.GUIDE)
    parts.letter_panels(panels)
    parts.legend_below(figure, [*panels[0].lines, final, spread_key()], columns=2)
    return figure


def _days(days: float) -> str:
    return f"{days:g} day{'s' * (days != 1)}"


def _date(days_after_first_report: float) -> str:
    day = FIRST_REPORT + timedelta(days_after_first_report)
    return f"{day.day}\N{NO-BREAK SPACE}{day:%b}"
