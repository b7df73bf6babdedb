"""Task 2."""

import numpy as np
from matplotlib.figure import Figure

from epipipe.assignments.hppc.settings import Hppc
from epipipe.plotting import parts, style
from epipipe.plotting.saving import Results


def sir_baseline(hppc: Hppc, results: Results) -> Figure:
    """S, I and R over time by Euler's method, with the peak of I and the exact final S marked."""
    euler, answers = results.tables["euler"], results.answers
    day, peak, spared = (
        answers[f"baseline_euler_{name}"] for name in ("peak_day", "peak", "never_infected")
    )
    rates = rf"$\beta$ = {hppc.outbreak.beta:g}/day, $\gamma$ = {hppc.outbreak.gamma:g}/day"
    title = f"{rates}, Euler's method with {parts.step_label(hppc.dt)}"
    figure, axes = parts.one_panel(style.TIME, style.PEOPLE, title)
    figure.set_figheight(2.9)
    parts.draw_curves(axes, euler[euler.step == "fine"])
    axes.plot(np.array(day.value), np.array(peak.value), label="Peak prevalence", **style.RING)
    axes.plot([0, hppc.days], np.full(2, spared.reference), label="Exact final $S$", **style.THEORY)
    parts.legend_below(figure)
    return figure


def sir_timestep(hppc: Hppc, results: Results) -> Figure:
    """S, I and R over time by Euler's method with a short and a long step, and by Runge–Kutta."""
    figure, panels = parts.panel_pairs(height=2.2, sharey=True)
    N, euler, rk4 = hppc.outbreak.population, results.tables["euler"], results.tables["rk4"]
    euler[[*"SIR"]] = euler[[*"SIR"]].clip(-10 * N, 10 * N)  # an unstable step leaves the panel
    steps = {"fine": hppc.dt, "coarse": hppc.coarse_dt}
    for axes, (name, dt) in zip(panels, steps.items(), strict=True):
        look = style.STEPS if name == "coarse" else {}
        parts.draw_curves(axes, euler[euler.step == name], **look)
        axes.plot(rk4.time, rk4[[*"SIR"]], **style.THEORY)
        error = results.answers[f"euler_error_{name}"].value
        verdict = (
            "unstable"
            if error is None or error > N
            else f"largest error {parts.three_digits(error)}"
        )
        axes.set(title=f"Euler, {parts.step_label(dt)}: {verdict}", xlim=(0, hppc.days))
    panels[0].set(ylabel=style.PEOPLE, ylim=(-0.04 * N, 1.04 * N))
    parts.letter_panels(panels)
    reference = parts.key(f"Runge–Kutta, {parts.step_label(hppc.dt)}", **style.THEORY)
    parts.legend_below(figure, [*parts.compartment_keys("SIR"), reference])
    return figure
