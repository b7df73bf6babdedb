"""Epidemic models behind four university assignments.

The names in `__all__` are the public interface. Everything in the submodules is internal.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from epipipe.version import __version__ as __version__

if TYPE_CHECKING:
    from epipipe.inference.calibration.calibrate import calibrate
    from epipipe.inference.calibration.likelihood import log_likelihood
    from epipipe.inference.calibration.posterior import Posterior, load_posterior
    from epipipe.inference.fit import fit_sir
    from epipipe.io.matrix import read_matrix
    from epipipe.models.commuter import simulate_commuter
    from epipipe.models.declared.loading import load_model
    from epipipe.models.parameters import SEIIaR
    from epipipe.models.sir import simulate_sir
    from epipipe.models.sir_ode import integrate_system
    from epipipe.models.walk import simulate_walk
    from epipipe.plotting.fit import plot_fit
    from epipipe.simulation.simulate import simulate

__all__ = [
    "Posterior",
    "SEIIaR",
    "calibrate",
    "fit_sir",
    "integrate_system",
    "load_model",
    "load_posterior",
    "log_likelihood",
    "plot_fit",
    "read_matrix",
    "simulate",
    "simulate_commuter",
    "simulate_sir",
    "simulate_walk",
]

# Loaded on first use, so that the Snakefile and the drawing jobs never import Numba.
_MODULES = {
    "Posterior": "epipipe.inference.calibration.posterior",
    "SEIIaR": "epipipe.models.parameters",
    "calibrate": "epipipe.inference.calibration.calibrate",
    "fit_sir": "epipipe.inference.fit",
    "integrate_system": "epipipe.models.sir_ode",
    "load_model": "epipipe.models.declared.loading",
    "load_posterior": "epipipe.inference.calibration.posterior",
    "log_likelihood": "epipipe.inference.calibration.likelihood",
    "plot_fit": "epipipe.plotting.fit",
    "read_matrix": "epipipe.io.matrix",
    "simulate": "epipipe.simulation.simulate",
    "simulate_commuter": "epipipe.models.commuter",
    "simulate_sir": "epipipe.models.sir",
    "simulate_walk": "epipipe.models.walk",
}


def __getattr__(name: str) -> Any:
    if name not in _MODULES:
        raise AttributeError(f"module 'epipipe' has no attribute {name!r}")
    return getattr(import_module(_MODULES[name]), name)


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
