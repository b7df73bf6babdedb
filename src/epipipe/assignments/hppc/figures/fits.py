"""Task 4: fitting the rates to the assignment's outbreak, and to a real one."""

from matplotlib.figure import Figure

from epipipe.assignments.hppc.fit_tables import fit_from_tables
from epipipe.assignments.hppc.settings import Hppc
from epipipe.plotting import style
from epipipe.plotting.fit import plot_fit
from epipipe.plotting.protocol import Data, Results


def sir_fit(hppc: Hppc, results: Results) -> Figure:
    """The observed S, I and R as points with the fitted curves, and the residuals below."""
    figure = plot_fit(fit_from_tables(results.tables))
    figure.axes[-1].set_xlabel(style.TIME)
    return figure


def boarding_school_fit(hppc: Hppc, results: Results) -> Figure:
    """The boys in bed each day as points with the fitted curve, and the residuals below."""
    fit = fit_from_tables(results.tables)
    figure = plot_fit(fit)
    curves, residuals = figure.axes
    curves.set_ylabel(f"Boys in bed, of {fit.population:g}")
    residuals.set_xlabel(f"{residuals.get_xlabel()} (data: BMJ 1978;1:578)")
    return figure


def sir_fit_data(hppc: Hppc, results: Results) -> Data:
    return {name: results.tables[name] for name in ("intervals", "residuals", "curve")}


boarding_school_fit_data = sir_fit_data
