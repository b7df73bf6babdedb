"""2B a: the choice of step."""

import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import NullLocator

from epipipe.assignments.tfy4235.settings import Exam
from epipipe.plotting import parts, style
from epipipe.plotting.protocol import Results


def stochastic_timestep(exam: Exam, results: Results) -> Figure:
    """The stochastic model's bias and the ODE solver's error, each against the step."""
    figure, (stochastic, ode) = parts.panel_pairs(height=2.8)
    bias = results.tables["bias"].set_index("dt") * 100
    stochastic.axhline(0, color=style.PALE, linewidth=0.8, zorder=0)
    colour, quartiles = style.COLOUR["I"], (bias.lower_quartile, bias.upper_quartile)
    stochastic.fill_between(
        bias.index, *quartiles, color=colour, label="Middle half of the runs", **style.BAND
    )
    label = f"Median of {exam.timestep.runs:,} runs, 95 % interval"
    parts.draw_intervals(
        stochastic,
        bias.index,
        bias.bias,
        bias.low,
        bias.high,
        color=colour,
        label=label,
        **style.POINTS,
    )
    stochastic.plot(bias.theory, label="Eqs. 4–6 without noise", **style.THEORY)
    stochastic.set(title="Stochastic model", ylabel="Peak of $I$ above the ODE's (%)")
    _step_axis(stochastic, bias.index, exam.dt)

    error = results.tables["ode_error"]
    ode.plot(
        error.dt,
        error.change_on_halving,
        color=style.SIMULATED,
        label="Runge–Kutta",
        **style.POINTS,
    )
    fourth_order = error.change_on_halving.iloc[-1] * (error.dt / error.dt.iloc[-1]) ** 4
    ode.plot(
        error.dt, fourth_order, color=style.SIMULATED, linewidth=0.8, label=r"$\propto\Delta t^4$"
    )
    ode.set(title="Deterministic model", ylabel=r"Largest change in $I/N$ on halving $\Delta t$")
    if error.change_on_halving.any():
        ode.set_yscale("log")
    _step_axis(ode, error.dt, exam.ode.dt)
    parts.legend_below(figure, columns=3)
    return figure


def _step_axis(axes: Axes, steps: pd.Series, chosen: float) -> None:
    axes.axvline(chosen, label="Chosen step", **style.GUIDE)
    axes.set(xscale="log", xlabel=r"Step, $\Delta t$ (days)")
    axes.set_xticks(steps, [f"{dt:g}" for dt in steps])
    axes.xaxis.set_minor_locator(NullLocator())
