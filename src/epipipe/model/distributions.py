"""The families of priors, without bounds. SciPy's own distributions cost too much for each call."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from scipy import special

from epipipe.arrays import Floats

Function = Callable[[Floats], Floats]


class Family(NamedTuple):
    low: float
    high: float
    # Takes x, log(x) and log(1 − x): the logarithms stay exact where x is rounded to 0 or to 1.
    log_density: Callable[[Floats, Floats, Floats], Floats]
    cdf: Function
    quantile: Function
    survival: Function  # 1 − cdf, which stays exact far out in the upper tail
    inverse_survival: Function


def uniform(low: float, high: float) -> Family:
    width = high - low
    return Family(
        low,
        high,
        lambda x, *_: np.full_like(x, -np.log(width)),
        lambda x: (x - low) / width,
        lambda p: low + p * width,
        lambda x: (high - x) / width,
        lambda p: high - p * width,
    )


def normal(mean: float, sd: float) -> Family:
    constant = np.log(sd * np.sqrt(2 * np.pi))
    return Family(
        -np.inf,
        np.inf,
        lambda x, *_: -0.5 * ((x - mean) / sd) ** 2 - constant,
        lambda x: special.ndtr((x - mean) / sd),
        lambda p: mean + sd * special.ndtri(p),
        lambda x: special.ndtr((mean - x) / sd),
        lambda p: mean - sd * special.ndtri(p),
    )


def log_normal(meanlog: float, sdlog: float) -> Family:
    of_log = normal(meanlog, sdlog)
    return Family(
        0.0,
        np.inf,
        lambda x, log_x, _: of_log.log_density(log_x, x, x) - log_x,
        lambda x: of_log.cdf(np.log(x)),
        lambda p: np.exp(of_log.quantile(p)),
        lambda x: of_log.survival(np.log(x)),
        lambda p: np.exp(of_log.inverse_survival(p)),
    )


def exponential(rate: float) -> Family:
    return Family(
        0.0,
        np.inf,
        lambda x, *_: np.log(rate) - rate * x,
        lambda x: -np.expm1(-rate * x),
        lambda p: -np.log1p(-p) / rate,
        lambda x: np.exp(-rate * x),
        lambda p: -np.log(p) / rate,
    )


def gamma(shape: float, rate: float) -> Family:
    constant = shape * np.log(rate) - special.gammaln(shape)
    return Family(
        0.0,
        np.inf,
        lambda x, log_x, _: (shape - 1) * log_x - rate * x + constant,
        lambda x: special.gammainc(shape, rate * x),
        lambda p: special.gammaincinv(shape, p) / rate,
        lambda x: special.gammaincc(shape, rate * x),
        lambda p: special.gammainccinv(shape, p) / rate,
    )


def beta(a: float, b: float) -> Family:
    constant = special.betaln(a, b)
    return Family(
        0.0,
        1.0,
        lambda _, log_x, log_rest: (a - 1) * log_x + (b - 1) * log_rest - constant,
        lambda x: special.betainc(a, b, x),
        lambda p: special.betaincinv(a, b, p),
        lambda x: special.betaincc(a, b, x),
        lambda p: special.betainccinv(a, b, p),
    )


FAMILIES: dict[str, Callable[..., Family]] = {
    "Uniform": uniform,
    "Normal": normal,
    "LogNormal": log_normal,
    "Exponential": exponential,
    "Gamma": gamma,
    "Beta": beta,
}
