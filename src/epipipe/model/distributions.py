"""One record for each distribution that an observation or a prior may have.

An observation's density is compiled, and stands under the same name in kernels/densities.py.
SciPy is imported only for a prior, so that the Snakefile can check a model without it.
"""

from collections.abc import Callable, Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np

from epipipe.arrays import Bools, Floats
from epipipe.errors import InputError
from epipipe.model.expressions import (
    Tree,
    check_length,
    named_arguments,
    parse_call,
    plain_number,
)

LARGEST = 1e15  # NumPy's samplers refuse a mean that is much larger

Function = Callable[[Floats], Floats]


class Bounds(NamedTuple):
    """Of an argument, or of the values that a distribution gives."""

    low: float
    high: float
    in_words: str
    is_whole: bool = False

    def hold(self, values: Any) -> Bools:
        is_inside = (values >= self.low) & (values <= self.high)
        return np.asarray(is_inside & (values % 1 == 0) if self.is_whole else is_inside)


AT_LEAST_0 = Bounds(0, LARGEST, "from 0 to 10¹⁵")
ABOVE_0 = Bounds(float(np.finfo(float).tiny), LARGEST, "above 0, and at most 10¹⁵")
PROBABILITY = Bounds(0, 1, "from 0 to 1")
FINITE = Bounds(-LARGEST, LARGEST, "a finite number")
LOGARITHM = Bounds(-np.inf, LARGEST, "a number")  # that of 0 gives the observation 0

NUMBERS = Bounds(-np.inf, np.inf, "numbers")
POSITIVE_NUMBERS = Bounds(ABOVE_0.low, np.inf, "numbers above 0")
COUNTS = Bounds(0, np.inf, "whole numbers, at least 0", is_whole=True)


class Continuous(NamedTuple):
    """A prior before it is truncated. SciPy's own distributions cost too much for each call."""

    low: float
    high: float
    # Takes x, log(x) and log(1 − x): the logarithms stay exact where x is rounded to 0 or to 1.
    log_density: Callable[[Floats, Floats, Floats], Floats]
    cdf: Function
    quantile: Function
    survival: Function  # 1 − cdf, which stays exact far out in the upper tail
    inverse_survival: Function


class Distribution(NamedTuple):
    """One with `draw` may be an observation, and one with `prior` may be a prior."""

    arguments: Mapping[str, Bounds]  # in their order
    support: Bounds = NUMBERS
    draw: Callable[..., Any] | None = None  # takes a NumPy generator, and then the arguments
    mean: Callable[..., Any] = lambda mean, *_: mean
    spread: Sequence[str] = ()  # the arguments that leave its centre alone
    prior: Callable[..., Continuous] | None = None


def _uniform(low: float, high: float) -> Continuous:
    width = high - low
    return Continuous(
        low,
        high,
        lambda x, *_: np.full_like(x, -np.log(width)),
        lambda x: (x - low) / width,
        lambda p: low + p * width,
        lambda x: (high - x) / width,
        lambda p: high - p * width,
    )


def _normal(mean: float, sd: float) -> Continuous:
    from scipy import special

    constant = np.log(sd * np.sqrt(2 * np.pi))
    return Continuous(
        -np.inf,
        np.inf,
        lambda x, *_: -0.5 * ((x - mean) / sd) ** 2 - constant,
        lambda x: special.ndtr((x - mean) / sd),
        lambda p: mean + sd * special.ndtri(p),
        lambda x: special.ndtr((mean - x) / sd),
        lambda p: mean - sd * special.ndtri(p),
    )


def _log_normal(meanlog: float, sdlog: float) -> Continuous:
    of_log = _normal(meanlog, sdlog)
    return Continuous(
        0.0,
        np.inf,
        lambda x, log_x, _: of_log.log_density(log_x, x, x) - log_x,
        lambda x: of_log.cdf(np.log(x)),
        lambda p: np.exp(of_log.quantile(p)),
        lambda x: of_log.survival(np.log(x)),
        lambda p: np.exp(of_log.inverse_survival(p)),
    )


def _exponential(rate: float) -> Continuous:
    return Continuous(
        0.0,
        np.inf,
        lambda x, *_: np.log(rate) - rate * x,
        lambda x: -np.expm1(-rate * x),
        lambda p: -np.log1p(-p) / rate,
        lambda x: np.exp(-rate * x),
        lambda p: -np.log(p) / rate,
    )


def _gamma(shape: float, rate: float) -> Continuous:
    from scipy import special

    constant = shape * np.log(rate) - special.gammaln(shape)
    return Continuous(
        0.0,
        np.inf,
        lambda x, log_x, _: (shape - 1) * log_x - rate * x + constant,
        lambda x: special.gammainc(shape, rate * x),
        lambda p: special.gammaincinv(shape, p) / rate,
        lambda x: special.gammaincc(shape, rate * x),
        lambda p: special.gammainccinv(shape, p) / rate,
    )


def _beta(a: float, b: float) -> Continuous:
    from scipy import special

    constant = special.betaln(a, b)
    return Continuous(
        0.0,
        1.0,
        lambda _, log_x, log_rest: (a - 1) * log_x + (b - 1) * log_rest - constant,
        lambda x: special.betainc(a, b, x),
        lambda p: special.betaincinv(a, b, p),
        lambda x: special.betaincc(a, b, x),
        lambda p: special.betainccinv(a, b, p),
    )


def _mean_above_0(mean: Floats, sd: Floats) -> Floats:
    """Of a normal variate that counts as 0 where it is negative. Rounding hardly changes it."""
    from scipy import special

    z = mean / np.maximum(sd, ABOVE_0.low)
    return np.asarray(mean * special.ndtr(z) + sd * np.exp(-z * z / 2) / np.sqrt(2 * np.pi))


DISTRIBUTIONS = {
    "Poisson": Distribution({"mean": AT_LEAST_0}, COUNTS, lambda rng, mean: rng.poisson(mean)),
    "NegativeBinomial": Distribution(
        {"mean": AT_LEAST_0, "size": ABOVE_0},
        COUNTS,
        lambda rng, mean, size: rng.poisson(np.minimum(rng.gamma(size, mean / size), LARGEST)),
        spread=["size"],
    ),
    "Binomial": Distribution(
        {"n": AT_LEAST_0, "p": PROBABILITY},
        COUNTS,
        lambda rng, n, p: rng.binomial(np.rint(n).astype(np.int64), p),
        mean=lambda n, p: np.rint(n) * p,
    ),
    "RoundedNormal": Distribution(
        {"mean": FINITE, "sd": AT_LEAST_0},
        COUNTS,
        lambda rng, mean, sd: np.maximum(np.floor(rng.normal(mean, sd) + 0.5), 0),
        mean=_mean_above_0,
        spread=["sd"],
    ),
    "Uniform": Distribution({"low": FINITE, "high": FINITE}, prior=_uniform),
    "Normal": Distribution(
        {"mean": FINITE, "sd": AT_LEAST_0},
        draw=lambda rng, mean, sd: rng.normal(mean, sd),
        spread=["sd"],
        prior=_normal,
    ),
    "LogNormal": Distribution(
        {"meanlog": LOGARITHM, "sdlog": AT_LEAST_0},
        POSITIVE_NUMBERS,
        lambda rng, meanlog, sdlog: rng.lognormal(meanlog, sdlog),
        mean=lambda meanlog, sdlog: np.exp(meanlog + sdlog**2 / 2),
        spread=["sdlog"],
        prior=_log_normal,
    ),
    "Exponential": Distribution({"rate": ABOVE_0}, prior=_exponential),
    "Gamma": Distribution({"shape": ABOVE_0, "rate": ABOVE_0}, prior=_gamma),
    "Beta": Distribution({"a": ABOVE_0, "b": ABOVE_0}, prior=_beta),
}
OBSERVATIONS = [name for name, one in DISTRIBUTIONS.items() if one.draw]
PRIORS = [name for name, one in DISTRIBUTIONS.items() if one.prior]


class DeclaredDistribution(NamedTuple):
    """As a model declares it, with an expression for each argument."""

    name: str
    arguments: Mapping[str, Tree]

    @property
    def family(self) -> Distribution:
        return DISTRIBUTIONS[self.name]

    def __str__(self) -> str:
        return f"{self.name}({', '.join(f'{k}={tree}' for k, tree in self.arguments.items())})"


def read_distribution(text: str, names: Sequence[str], *optional: str) -> DeclaredDistribution:
    name, by_position, by_keyword = parse_call(text)
    if name not in names:
        raise InputError(f"{name} is no distribution here; use one of {', '.join(names)}")
    needed = list(DISTRIBUTIONS[name].arguments)
    further = dict.fromkeys(key for key in optional if key not in needed)
    arguments = named_arguments(name, needed, further, by_position, by_keyword)
    check_length(str(distribution := DeclaredDistribution(name, arguments)))
    return distribution


def read_prior(text: str) -> DeclaredDistribution:
    prior = read_distribution(text, PRIORS, "low", "high")
    values = {name: plain_number(tree) for name, tree in prior.arguments.items()}
    for name, bounds in sorted(prior.family.arguments.items()):
        if values[name] <= 0 <= bounds.low:
            raise InputError(f"{name} must be above 0; got {values[name]:g}")
    if {"low", "high"} <= values.keys() and values["low"] >= values["high"]:
        raise InputError("low must be below high")
    return prior
