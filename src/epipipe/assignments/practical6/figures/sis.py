"""The SIS model on both sides of its threshold."""

import numpy as np
from matplotlib.figure import Figure

from epipipe.assignments.practical6.settings import Practical6, Sis
from epipipe.io.answers import Answer
from epipipe.plotting import parts, style
from epipipe.plotting.protocol import Results


def sis_endemic(practical: Practical6, results: Results) -> Figure:
    """The infected fraction of the SIS model over time for the first α, with its equilibrium."""
    sis = practical.sis
    return _draw(sis, results, "endemic", sis.endemic_alpha, results.answers["sis_equilibrium"])


def sis_extinct(practical: Practical6, results: Results) -> Figure:
    """The infected fraction of the SIS model over time for the second α, with its equilibrium."""
    sis, answer = practical.sis, results.answers["sis_extinct_equilibrium"]
    return _draw(sis, results, "extinct", sis.extinct_alpha, answer)


def _draw(sis: Sis, results: Results, case: str, alpha: float, limit: Answer) -> Figure:
    found = "does not settle" if limit.value is None else f"settles at {abs(limit.value):.4f}"
    title = rf"$\rho$ = {sis.rho:g}, $\alpha$ = {alpha:g}: $I$ {found}"
    figure, axes = parts.one_panel("$t$", "Infected fraction, $I$", title)
    curves = results.tables["curves"]
    curve = curves[(curves.case == case) & (curves.I.abs() < 10)]  # an unstable one runs away
    label = f"Euler, $h$ = {sis.step:g}"
    axes.plot(curve.time, curve.I, color=style.COLOUR["I"], label=label, **style.STEPS)
    label = f"Equilibrium by theory, $I^*$ = {limit.reference:.4g}"
    axes.plot([0, sis.t_end], np.full(2, limit.reference), label=label, **style.THEORY)
    parts.legend_below(figure)
    return figure
