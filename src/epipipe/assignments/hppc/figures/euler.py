"""Tasks 1 and 2: Euler's method on the SIR model."""

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from epipipe.assignments.hppc.settings import Hppc
from epipipe.io.answers import Answer
from epipipe.plotting import parts, style
from epipipe.plotting.protocol import Results


def sir_limits(hppc: Hppc, results: Results) -> Figure:
    """Eight panels that set Euler's method against exact results in limiting cases."""
    figure, panels = parts.panel_pairs(height=1.9, rows=4)
    curves = dict(list(results.tables["curves"].groupby("case")))
    answers = {key.removeprefix("limit_"): answer for key, answer in results.answers.items()}
    exact, N = results.tables["exact"], hppc.outbreak.population
    for axes in panels:
        axes.set(xlabel=style.TIME, ylabel=style.PEOPLE, xlim=(0, hppc.days))
    decay, growth, still, fading, one_step, total, methods, orbit = panels

    for axes, name, title in (
        (decay, "no_transmission", r"$\beta$ = 0: $I$ decays exponentially"),
        (growth, "no_recovery", r"$\gamma$ = 0: $I$ is logistic"),
    ):
        axes.plot(curves[name].time, curves[name].I, color=style.COLOUR["I"], linewidth=2.2)
        axes.plot(exact.time, exact[name], **style.THEORY)
        axes.set_title(f"{title}\nAt worst {_compared(answers[name])}")

    parts.draw_curves(still, curves["no_infected"], linewidth=2.2)
    for level in (0, N):
        still.axhline(level, **style.THEORY)
    still.set_title(
        f"$I(0)$ = 0: nothing happens\nLargest change {_compared(answers['no_infected'])}"
    )

    curve, answer = curves["subcritical"], answers["subcritical"]
    fading.plot(curve.time, curve.S, color=style.COLOUR["S"], linewidth=2.2)
    fading.axhline(answer.reference or 0, **style.THEORY)
    fading.set_title(
        f"$\\beta/\\gamma$ < 1: no outbreak\n$S(\\infty)$ = {_compared(answer, '.3f')}"
    )

    _draw_one_step(one_step, {name: answers[f"one_step_{name.lower()}"] for name in "SIR"})

    euler, rk4 = curves["usual"], curves["rk4"]
    drift = (euler.S + euler.I + euler.R - N) / N
    total.plot(euler.time, 1e15 * drift, color=style.GREY, linewidth=0.8)
    total.axhline(0, **style.THEORY)
    total.set_title(f"Nobody is lost\nAt worst {_compared(answers['conservation'], '.1e')}")
    total.set_ylabel(r"$S+I+R-N$ ($10^{-15}N$)")

    methods.plot(euler.time, euler.I, color=style.COLOUR["I"], linewidth=2.2)
    methods.plot(rk4.time, rk4.I, color=style.SIMULATED, linewidth=0.9)
    methods.axhline(answers["rk4"].reference or 0, **style.THEORY)
    methods.set_title(
        f"Peak by Euler: {_compared(answers['euler'], '.3f')}\n"
        f"By Runge–Kutta: {_compared(answers['rk4'], '.3f')}"
    )
    _draw_orbit(orbit, results.tables["orbit"])
    keys = [
        *parts.compartment_keys("SIR"),
        parts.key("Runge–Kutta", color=style.SIMULATED),
        parts.key("Exact", **style.THEORY),
        parts.note(f"All else by Euler, {parts.step_label(hppc.dt)}"),
    ]
    parts.legend_below(figure, keys)
    return figure


def _compared(answer: Answer, form: str = ".4g") -> str:
    exact = f"{answer.reference:{form}}" if answer.reference else "0"
    return f"{answer.value:{form}} (exact: {exact})"


def _draw_one_step(axes: Axes, changes: dict[str, Answer]) -> None:
    for place, (name, answer) in enumerate(changes.items()):
        axes.bar(place, answer.value or 0, width=0.5, color=style.COLOUR[name])
        axes.plot([place - 0.4, place + 0.4], np.full(2, answer.reference), **style.THEORY)
    axes.axhline(0, color=style.GREY, linewidth=0.5)
    axes.set_xticks(range(3), [f"${name}$: ${one.value:.4g}$" for name, one in changes.items()])
    axes.set(xlim=(-0.6, 2.6), xlabel="", ylabel="Change (people)")
    by_hand = ", ".join(f"${answer.reference:.4g}$" for answer in changes.values())
    axes.set_title(f"One step\nBy hand: {by_hand}")


def _draw_orbit(axes: Axes, orbit: pd.DataFrame) -> None:
    orbit = orbit[orbit.distance.between(1e-300, 1e300)]
    for method, rows in orbit.groupby("method"):
        colour = style.COLOUR["I"] if method == "euler" else style.SIMULATED
        axes.semilogy(rows.time, rows.distance.cummax(), color=colour)
    axes.set_title("Euler against Runge–Kutta\nLargest distance so far from the exact $I(S)$")


def sir_baseline(hppc: Hppc, results: Results) -> Figure:
    """S, I and R over time by Euler's method, with the highest I and the exact final S marked."""
    euler, answers = results.tables["euler"], results.answers
    day, peak, spared = (
        answers[f"baseline_euler_{name}"] for name in ("peak_day", "peak", "never_infected")
    )
    rates = rf"$\beta$ = {hppc.outbreak.beta:g}/day, $\gamma$ = {hppc.outbreak.gamma:g}/day"
    title = (
        f"{rates}, Euler with {parts.step_label(hppc.dt)}\n"
        f"Most infected on day {day.value:.1f} (exact: {day.reference:.1f})\n"
        f"Never infected: {spared.value:,.1f} (exact: {spared.reference:,.1f})"
    )
    figure, axes = parts.one_panel(style.TIME, style.PEOPLE, title)
    parts.draw_curves(axes, euler[euler.step == "fine"])
    axes.plot(np.array(day.value), np.array(peak.value), label="Most infected", **style.RING)
    axes.plot(
        [0, hppc.days], np.full(2, spared.reference), label=r"Exact $S(\infty)$", **style.THEORY
    )
    parts.legend_below(figure)
    return figure


def sir_timestep(hppc: Hppc, results: Results) -> Figure:
    """S, I and R over time by Euler's method with a fine and a coarse step, over Runge–Kutta's."""
    figure, panels = parts.panel_pairs(height=2.8, sharey=True)
    N, euler, rk4 = hppc.outbreak.population, results.tables["euler"], results.tables["rk4"]
    euler[[*"SIR"]] = euler[[*"SIR"]].clip(-10 * N, 10 * N)  # an unstable step leaves the panel
    steps = {"fine": hppc.dt, "coarse": hppc.coarse_dt}
    for axes, (name, dt) in zip(panels, steps.items(), strict=True):
        look = style.STEPS if name == "coarse" else {}
        parts.draw_curves(axes, euler[euler.step == name], **look)
        axes.plot(rk4.time, rk4[[*"SIR"]], **style.THEORY)
        error = results.answers[f"euler_error_{name}"].value
        verdict = "unstable" if error is None or error > N else f"off by up to {error:,.1f}"
        axes.set(title=f"Euler, {parts.step_label(dt)}: {verdict}", xlim=(0, hppc.days))
    panels[0].set(ylabel=style.PEOPLE, ylim=(-0.04 * N, 1.04 * N))
    reference = parts.key(f"Runge–Kutta, {parts.step_label(hppc.dt)}", **style.THEORY)
    parts.legend_below(figure, [*parts.compartment_keys("SIR"), reference])
    return figure
