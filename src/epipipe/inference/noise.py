"""The kinds of noise. Each has residuals whose sum of squares is its likelihood's deviance."""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from scipy.optimize import minimize_scalar
from scipy.special import gammaln

from epipipe.arrays import Floats

TINY = 1e-290  # in place of a model value of 0
NEGATIVE_BINOMIAL = "negative-binomial"
LEAST_SIZE = 0.01
AS_POISSON = 1000  # a size of this many times the largest count leaves no overdispersion


class Noise(NamedTuple):
    residuals: Callable[..., Floats]  # of (observed, model), and the negative binomial's size
    power: float  # the noise goes as the count to this power


def _relative(observed: Floats, model: Floats) -> Floats:
    return np.log(observed) - np.log(np.maximum(model, TINY))


def _absolute(observed: Floats, model: Floats) -> Floats:
    return observed - model


def _poisson(observed: Floats, model: Floats) -> Floats:
    """Deviance residuals, in a form that keeps its digits where the model meets the data."""
    model = np.maximum(model, TINY)
    log_ratio = np.log(model / np.where(observed > 0, observed, 1))
    half_deviance = np.where(observed > 0, observed * (np.expm1(log_ratio) - log_ratio), model)
    residuals: Floats = np.copysign(np.sqrt(2 * half_deviance), observed - model)
    return residuals


def _negative_binomial(observed: Floats, model: Floats, size: float) -> Floats:
    """Deviance residuals, for a variance of model + model²/size."""
    model = np.maximum(model, TINY)
    half_deviance = (observed + size) * np.log1p((model - observed) / (observed + size))
    half_deviance -= observed * np.log(model / np.maximum(observed, 1))
    residuals: Floats = np.copysign(np.sqrt(2 * np.maximum(half_deviance, 0)), observed - model)
    return residuals


NOISES = {
    "relative": Noise(_relative, 1),
    "absolute": Noise(_absolute, 0),
    "poisson": Noise(_poisson, 0.5),
    NEGATIVE_BINOMIAL: Noise(_negative_binomial, 0.5),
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
    if noise in ("poisson", NEGATIVE_BINOMIAL) and (odd := values[values % 1 != 0]).size:
        return f"{noise} noise gives whole numbers, and the data have {odd[0]:g}"
    return None


def log_likelihood(noise: str, observed: Floats, residuals: Floats) -> float:
    """Of the positive observations, on which the first three kinds can be compared."""
    observed, residuals = observed[observed > 0], residuals[observed > 0]
    mean_square = float(np.mean(residuals**2))
    variance = max(mean_square, 1.0 if noise == "poisson" and not (observed % 1).any() else TINY)
    per_value = np.log(variance) + mean_square / variance
    return float(-len(observed) / 2 * per_value - NOISES[noise].power * np.log(observed).sum())


def likeliest_size(observed: Floats, model: Floats, slopes: Floats) -> float:
    """The negative binomial's, or ∞ if the counts vary no more than Poisson's.

    `slopes` is [observation, unknown], of the model. A fitted curve lies closer to the data than
    the true one, which Cox and Reid's adjustment (J. R. Stat. Soc. B 49:1, 1987) allows for.
    """
    model = np.maximum(model, TINY)
    axes = np.linalg.svd(slopes / np.sqrt(model)[:, None], full_matrices=False)[0]

    def misfit(log_size: float) -> float:
        size = math.exp(log_size)
        terms = gammaln(observed + size) - gammaln(size) - observed * log_size
        terms -= (observed + size) * np.log1p(model / size)
        information = axes.T * (size / (size + model)) @ axes
        return float(np.linalg.slogdet(information)[1] / 2 - terms.sum())

    bounds = math.log(LEAST_SIZE), math.log(AS_POISSON * observed.max())
    log_size = minimize_scalar(misfit, bounds=bounds, method="bounded").x
    return math.exp(log_size) if log_size < bounds[1] - 2 else math.inf
