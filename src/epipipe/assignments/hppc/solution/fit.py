"""Fits β and γ to observed counts with Nelder and Mead's simplex method."""

from collections.abc import Callable

import numpy as np
from scipy.optimize import minimize
from scipy.special import xlogy

Model = Callable[[float, float], np.ndarray]  # from β and γ to the counts that they predict


def euler_model(
    integrate: Callable[..., np.ndarray], start: tuple[float, ...], times: np.ndarray, dt: float
) -> Model:
    """Predicts S, I and R at the `times`, which need not be multiples of the step."""

    def model(beta: float, gamma: float) -> np.ndarray:
        t, *counts = integrate(*start, beta, gamma, dt, int(times[-1] / dt) + 1, 1).T
        return np.column_stack([np.interp(times, t, count) for count in counts])

    return model


def fit_rates(
    model: Model, observed: np.ndarray, noise: str, guess: tuple[float, float] = (0.5, 0.2)
) -> np.ndarray:
    """The most likely β and γ, if the noise is "relative", "absolute" or "poisson"."""
    used = observed > 0 if noise == "relative" else ~np.isnan(observed)
    data = observed[used]

    def misfit(log_rates: np.ndarray) -> float:  # logarithms keep the rates positive
        predicted = np.maximum(model(*np.exp(log_rates))[used], 1e-290)
        if noise == "poisson":
            return float(np.sum(predicted - xlogy(data, predicted)))
        residuals = np.log(data) - np.log(predicted) if noise == "relative" else data - predicted
        return float(np.sum(residuals**2))

    options = {"xatol": 1e-7, "fatol": np.inf}  # stop once the rates have settled to 7 digits
    best = minimize(misfit, np.log(guess), method="Nelder-Mead", options=options)
    return np.asarray(np.exp(best.x))
