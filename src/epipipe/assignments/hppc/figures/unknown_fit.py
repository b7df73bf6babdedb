"""Task 4."""

from matplotlib.figure import Figure

from epipipe.assignments.hppc.fit_tables import fit_from_tables
from epipipe.assignments.hppc.settings import Hppc
from epipipe.plotting import style
from epipipe.plotting.fit import fit_data, plot_fit
from epipipe.plotting.protocol import Data, Results


def sir_fit(hppc: Hppc, results: Results) -> Figure:
    """The observed S, I and R as points with the fitted curves, and the residuals below."""
    figure = plot_fit(fit_from_tables(results.tables))
    figure.axes[-1].set_xlabel(style.TIME)
    return figure


def sir_fit_data(hppc: Hppc, results: Results) -> Data:
    return fit_data(results)
