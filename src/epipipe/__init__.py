"""Epidemic models behind four university assignments.

The names in `__all__` are the public interface. Everything in the submodules is internal.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from epipipe.version import __version__ as __version__

if TYPE_CHECKING:
    from epipipe.classic.fit import fit_sir
    from epipipe.classic.ode import integrate_system
    from epipipe.classic.parameters import SEIIaR
    from epipipe.classic.stochastic import simulate_commuter, simulate_sir
    from epipipe.classic.walk import simulate_walk
    from epipipe.engines.simulate import simulate
    from epipipe.forecasts.fits import forecast
    from epipipe.forecasts.results import Forecasts
    from epipipe.inference.calibrate import calibrate
    from epipipe.inference.likelihood import log_likelihood
    from epipipe.inference.posterior import Posterior, load_posterior
    from epipipe.io.matrix import read_matrix
    from epipipe.model.loading import load_model
    from epipipe.plotting.fit import plot_fit
    from epipipe.plotting.one_call import plot_posterior, plot_simulation

__all__ = [
    "Forecasts",
    "Posterior",
    "SEIIaR",
    "calibrate",
    "fit_sir",
    "forecast",
    "integrate_system",
    "load_model",
    "load_posterior",
    "log_likelihood",
    "plot_fit",
    "plot_posterior",
    "plot_simulation",
    "read_matrix",
    "simulate",
    "simulate_commuter",
    "simulate_sir",
    "simulate_walk",
]

# Loaded on first use, so that the Snakefile and the drawing jobs never import Numba.
_MODULES = {
    "Forecasts": "epipipe.forecasts.results",
    "Posterior": "epipipe.inference.posterior",
    "SEIIaR": "epipipe.classic.parameters",
    "calibrate": "epipipe.inference.calibrate",
    "fit_sir": "epipipe.classic.fit",
    "forecast": "epipipe.forecasts.fits",
    "integrate_system": "epipipe.classic.ode",
    "load_model": "epipipe.model.loading",
    "load_posterior": "epipipe.inference.posterior",
    "log_likelihood": "epipipe.inference.likelihood",
    "plot_fit": "epipipe.plotting.fit",
    "plot_posterior": "epipipe.plotting.one_call",
    "plot_simulation": "epipipe.plotting.one_call",
    "read_matrix": "epipipe.io.matrix",
    "simulate": "epipipe.engines.simulate",
    "simulate_commuter": "epipipe.classic.stochastic",
    "simulate_sir": "epipipe.classic.stochastic",
    "simulate_walk": "epipipe.classic.walk",
}


def __getattr__(name: str) -> Any:
    if name not in _MODULES:
        raise AttributeError(f"module 'epipipe' has no attribute {name!r}")
    return getattr(import_module(_MODULES[name]), name)


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
