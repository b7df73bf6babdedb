"""Task 1."""

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from epipipe.assignments.hppc.settings import Hppc
from epipipe.io.outputs import Answer
from epipipe.plotting import parts, style
from epipipe.plotting.saving import Results

# The last two panels compare methods, so they use none of the compartments' colours.
METHODS = {"euler": ("Euler", style.SIMULATED), "rk4": ("Runge–Kutta", style.CONTRAST)}
THICK = 2.2  # so that a curve shows beneath the dashes of the exact one
NEAR_THE_PEAK = 0.98


def sir_limits(hppc: Hppc, results: Results) -> Figure:
    """Eight panels that compare Euler's method with exact results in limiting cases."""
    figure, panels = parts.panel_pairs(height=1.5, rows=4)
    curves = dict(list(results.tables["curves"].groupby("case")))
    answers = {key.removeprefix("limit_"): answer for key, answer in results.answers.items()}
    exact, N = results.tables["exact"], hppc.outbreak.population
    for axes in panels:
        axes.set(xlabel=style.TIME, ylabel=style.PEOPLE, xlim=(0, hppc.days))
    decay, growth, still, fading, one_step, total, peak, orbit = panels

    for axes, name, title in (
        (decay, "no_transmission", r"$\beta$ = 0: $I$ decays exponentially"),
        (growth, "no_recovery", r"$\gamma$ = 0: $I$ is logistic"),
    ):
        axes.plot(curves[name].time, curves[name].I, color=style.COLOUR["I"], linewidth=THICK)
        axes.plot(exact.time, exact[name], **style.THEORY)
        axes.set_title(title)

    parts.draw_curves(still, curves["no_infected"], linewidth=THICK)
    for level in (0, N):
        still.axhline(level, **style.THEORY)
    still.set_title("$I(0)$ = 0: nothing changes, and $I$ = $R$ = 0")

    curve = curves["subcritical"]
    fading.plot(curve.time, curve.S, color=style.COLOUR["S"], linewidth=THICK)
    fading.axhline(answers["subcritical"].reference or 0, **style.THEORY)
    fading.set_title(r"$\beta/\gamma$ < 1: $S$ settles at its exact final value")

    _draw_one_step(one_step, {name: answers[f"one_step_{name.lower()}"] for name in "SIR"})

    euler = curves["usual"]
    total.plot(
        euler.time, 1e12 * (euler.S + euler.I + euler.R - N), color=style.GREY, linewidth=0.8
    )
    total.axhline(0, **style.THEORY)
    total.set(title="$S + I + R - N$: only rounding errors", ylabel="$10^{-12}$ people")

    _draw_peak(peak, {"euler": euler, "rk4": curves["rk4"]}, answers["rk4"])
    _draw_orbit(orbit, results.tables["orbit"])
    parts.letter_panels(panels)
    methods = [
        parts.key(f"{name}, in (g) and (h)", color=colour) for name, colour in METHODS.values()
    ]
    keys = [*parts.compartment_keys("SIR"), parts.key("Exact", **style.THEORY), *methods]
    parts.legend_below(figure, keys)
    return figure


def _draw_one_step(axes: Axes, changes: dict[str, Answer]) -> None:
    for place, (name, answer) in enumerate(changes.items()):
        axes.bar(place, answer.value or 0, width=0.5, color=style.COLOUR[name])
        axes.plot([place - 0.4, place + 0.4], np.full(2, answer.reference), **style.THEORY)
    axes.axhline(0, color=style.GREY, linewidth=0.5)
    axes.set_xticks(range(3), [style.SYMBOL[name] for name in changes])
    axes.set(xlim=(-0.6, 2.6), xlabel="Compartment", title="The change in the first step")


def _draw_peak(axes: Axes, curves: dict[str, pd.DataFrame], peak: Answer) -> None:
    exact = peak.reference or 0
    for method, curve in curves.items():
        is_high = NEAR_THE_PEAK * min(exact, curve.I.max()) <= curve.I
        top = curve[is_high.rolling(3, center=True, min_periods=1).max() > 0]
        axes.plot(top.time, top.I, color=METHODS[method][1])
    axes.axhline(exact, **style.THEORY)
    axes.autoscale(axis="x")
    axes.set_title("$I$ near its peak, by both methods")


def _draw_orbit(axes: Axes, orbit: pd.DataFrame) -> None:
    orbit = orbit[orbit.distance.between(1e-300, 1e300)]
    for method, rows in orbit.groupby("method"):
        axes.semilogy(rows.time, rows.distance.cummax(), color=METHODS[method][1])
    axes.set_title("Largest error so far in $I$ for a given $S$")
