"""The fit of task 4 on a real outbreak."""

from matplotlib.figure import Figure

from epipipe.assignments.hppc.fit_tables import fit_from_tables
from epipipe.assignments.hppc.settings import Hppc
from epipipe.plotting.fit import fit_data, plot_fit
from epipipe.plotting.protocol import Data, Results


def boarding_school_fit(hppc: Hppc, results: Results) -> Figure:
    """The boys in bed each day as points with the fitted curve, and the residuals below."""
    fit = fit_from_tables(results.tables)
    figure = plot_fit(fit)
    curves, residuals = figure.axes
    curves.set_ylabel(f"Boys in bed, of {fit.population:g}")
    residuals.set_xlabel(f"{residuals.get_xlabel()} (data: BMJ 1978;1:578)")
    return figure


def boarding_school_fit_data(hppc: Hppc, results: Results) -> Data:
    return fit_data(results)
