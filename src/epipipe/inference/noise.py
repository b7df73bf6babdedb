"""The kinds of noise. Each has residuals whose sum of squares is its likelihood's deviance."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from epipipe.arrays import Floats

TINY = 1e-290  # in place of a model value of 0


class Noise(NamedTuple):
    residuals: Callable[[Floats, Floats], Floats]  # of (observed, model)
    power: float  # the noise goes as the count to this power


def _relative(observed: Floats, model: Floats) -> Floats:
    return np.log(observed) - np.log(np.maximum(model, TINY))


def _absolute(observed: Floats, model: Floats) -> Floats:
    return observed - model


def _poisson(observed: Floats, model: Floats) -> Floats:
    """Deviance residuals, in a form that keeps its digits where the model meets the data."""
    model = np.maximum(model, TINY)
    log_ratio = np.log(model / np.maximum(observed, 1))
    half_deviance = np.where(observed > 0, observed * (np.expm1(log_ratio) - log_ratio), model)
    residuals: Floats = np.copysign(np.sqrt(2 * half_deviance), observed - model)
    return residuals


NOISES = {
    "relative": Noise(_relative, 1),
    "absolute": Noise(_absolute, 0),
    "poisson": Noise(_poisson, 0.5),
}


def objection(noise: str, values: Floats) -> str | None:
    """Why this noise cannot have given these values, if it cannot."""
    negative = values[values < 0]
    if noise == "auto":  # a whole number is more likely a code for a gap than noise
        negative = negative[negative % 1 == 0]
    if noise != "absolute" and negative.size:
        return (
            f"the data have a count of {negative[0]:g}, which only absolute noise can give; name "
            "that noise, or if the value marks a gap, leave its cell empty"
        )
    if noise == "poisson" and (odd := values[values % 1 != 0]).size:
        return f"Poisson noise gives whole numbers, and the data have {odd[0]:g}"
    return None


def log_likelihood(noise: str, observed: Floats, residuals: Floats) -> float:
    """Of the positive observations, on which all three kinds can be compared."""
    observed, residuals = observed[observed > 0], residuals[observed > 0]
    mean_square = float(np.mean(residuals**2))
    variance = max(mean_square, 1.0 if noise == "poisson" else TINY)
    per_value = np.log(variance) + mean_square / variance
    return float(-len(observed) / 2 * per_value - NOISES[noise].power * np.log(observed).sum())
