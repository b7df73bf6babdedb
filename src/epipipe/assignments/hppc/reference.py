"""A fit of β and γ by other means: SciPy's solver, and Nelder and Mead's simplex."""

from collections.abc import Sequence

import numpy as np
import pandas as pd
from scipy.optimize import minimize
from scipy.special import xlogy

from epipipe.arrays import Floats
from epipipe.models.reference_ode import scipy_sir


def reference_fit(
    data: pd.DataFrame, start: Sequence[float], start_time: float, noise: str, guess: Floats
) -> dict[str, float]:
    """The most likely rates for data with the columns time, compartment and observed."""
    time, row = np.unique([start_time, *data.time], return_inverse=True)
    column, observed = data.compartment.map("SIR".index), data.observed.to_numpy()

    def misfit(log_rates: Floats) -> float:
        beta, gamma = np.exp(log_rates)
        model = np.maximum(scipy_sir(start, beta, gamma, time)[row[1:], column], 1e-290)
        if noise == "poisson":
            return float(np.sum(model - xlogy(observed, model)))
        gaps = np.log(observed) - np.log(model) if noise == "relative" else observed - model
        return float(np.sum(gaps**2))

    options = {"xatol": 1e-7, "fatol": np.inf}
    beta, gamma = np.exp(minimize(misfit, np.log(guess), method="Nelder-Mead", options=options).x)
    return {"beta": beta, "gamma": gamma, "r0": beta / gamma}
