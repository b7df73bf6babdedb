"""Task 4: fitting the rates to the assignment's outbreak, and to a real one."""

from matplotlib.figure import Figure

from epipipe.assignments.hppc.fit_tables import fit_from_tables
from epipipe.assignments.hppc.settings import Hppc
from epipipe.datasets.boarding_school import FELL_ILL
from epipipe.plotting import parts, style
from epipipe.plotting.fit import draw_fit, room_for_warnings
from epipipe.plotting.saving import Data, Results


def sir_fit(hppc: Hppc, results: Results) -> Figure:
    """The observed S, I and R as points with the fitted curves, and the residuals below."""
    fit = fit_from_tables(results.tables)
    figure = Figure(figsize=(style.WIDE, 4.1 + room_for_warnings(fit)))
    curves, residuals = figure.subplots(2, sharex=True, height_ratios=[2, 1])
    draw_fit(curves, residuals, fit)
    residuals.set(xlabel=style.TIME, title="Residuals")
    parts.letter_panels([curves, residuals])
    parts.legend_below(figure)
    return figure


def boarding_school_fit(hppc: Hppc, results: Results) -> Figure:
    """The boys in bed with the fit, its residuals, and the model's total beside the real one."""
    fit = fit_from_tables(results.tables)
    figure = Figure(figsize=(style.WIDE, 4.4 + room_for_warnings(fit)))
    curves, residuals, total = figure.subplot_mosaic("aa;bc", height_ratios=[4, 3]).values()
    draw_fit(curves, residuals, fit)
    days = residuals.get_xlabel()
    curves.set(xlabel=f"{days} (data: BMJ 1978;1:578)", ylabel="Boys in bed")
    residuals.set(title="Residuals", xlim=curves.get_xlim())

    ever = fit.curve.I + fit.curve.R
    total.plot(fit.curve.time, ever, color=style.SIMULATED, label="Infected so far, fitted")
    total.axhline(FELL_ILL, label=f"Fell ill in all: {FELL_ILL}", **style.THEORY)
    total.set(title="Cumulative infections", xlabel=days, ylabel="Boys", ylim=(0, None))
    parts.letter_panels([curves, residuals, total])
    parts.legend_below(figure)
    return figure


def sir_fit_data(hppc: Hppc, results: Results) -> Data:
    return {name: results.tables[name] for name in ("intervals", "residuals", "curve")}


boarding_school_fit_data = sir_fit_data
