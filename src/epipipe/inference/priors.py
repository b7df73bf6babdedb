"""Independent priors, and the unconstrained scale on which samplers move.

A parameter with one bound is unconstrained as a logarithm, and one with two as a probit. A logit
would have longer tails, in which chains stick.
"""

from collections.abc import Callable, Mapping

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from epipipe.arrays import Floats
from epipipe.errors import InputError
from epipipe.model.distributions import DeclaredDistribution
from epipipe.model.expressions import evaluate

TINY = float(np.finfo(float).tiny)


class _Prior:
    """One family, truncated to its bounds."""

    def __init__(self, name: str, distribution: DeclaredDistribution) -> None:
        given = {key: float(evaluate(tree, {})) for key, tree in distribution.arguments.items()}
        assert distribution.family.prior, "only such a family can be a prior"
        family = distribution.family.prior(*(given[key] for key in distribution.family.arguments))
        self._log_density = family.log_density
        self.low = max(family.low, given.get("low", -np.inf))
        self.high = min(family.high, given.get("high", np.inf))
        self._inside = np.nextafter([self.low, self.high], [self.high, self.low])
        self._inside[0] = TINY if self.low == 0 else self._inside[0]
        ends = np.array([self.low, self.high])
        self._share, self._inverse = family.cdf, family.quantile
        if family.cdf(ends)[0] > 0.5:
            self._share, self._inverse = family.survival, family.inverse_survival
        self._first, last = self._share(ends)
        self._span = last - self._first  # negative if shares are counted from above
        if not (self.low < self.high and abs(self._span) > TINY):
            raise InputError(
                f"the prior of {name}, {distribution}, has no probability between its bounds; "
                "change low or high"
            )
        self._log_mass = np.log(abs(self._span))

    def cdf(self, x: Floats) -> Floats:
        share = self._share(np.clip(x, self.low, self.high))
        return np.asarray(abs((share - self._first) / self._span))

    def quantile(self, share: Floats) -> Floats:
        return self._kept_inside(self._inverse(self._first + share * self._span))

    def density(self, x: Floats) -> Floats:
        inside = self._kept_inside(x)
        log_density = self._log_density(inside, np.log(inside), np.log1p(-inside))
        return np.where((x < self.low) | (x > self.high), 0, np.exp(log_density - self._log_mass))

    def to_unconstrained(self, x: Floats) -> Floats:
        if self.low == -np.inf and self.high == np.inf:
            return x
        x = self._kept_inside(x)
        above, below = x - self.low, self.high - x
        if self.high == np.inf:
            return np.asarray(np.log(above))
        if self.low == -np.inf:
            return np.asarray(-np.log(below))
        nearest = special.ndtri(np.minimum(above, below) / (self.high - self.low))
        return np.asarray(np.copysign(nearest, above - below))

    def from_unconstrained(self, z: Floats) -> Floats:
        if self.high == np.inf:
            return self._kept_inside(z if self.low == -np.inf else self.low + np.exp(z))
        if self.low == -np.inf:
            return self._kept_inside(self.high - np.exp(-z))
        return self._kept_inside(self.low + (self.high - self.low) * special.ndtr(z))

    def log_slope(self, z: Floats) -> Floats:
        if self.high == np.inf:
            return np.zeros_like(z) if self.low == -np.inf else z
        if self.low == -np.inf:
            return -z
        return np.asarray(np.log((self.high - self.low) / np.sqrt(2 * np.pi)) - z**2 / 2)

    def log_density_of_unconstrained(self, z: Floats) -> Floats:
        x = self.from_unconstrained(z)
        above, below = z, -z  # the logarithms of the distances to the bounds
        if np.isfinite(log_width := np.log(self.high - self.low)):
            above, below = log_width + special.log_ndtr(z), log_width + special.log_ndtr(-z)
        log_x = above if self.low == 0 else np.log(x)
        log_rest = below if self.high == 1 else np.log1p(-x)
        return self._log_density(x, log_x, log_rest) + self.log_slope(z) - float(self._log_mass)

    def _kept_inside(self, x: Floats) -> Floats:
        """Rounding must not put a value on its bound, where a model may divide by zero."""
        return np.asarray(np.minimum(np.maximum(x, self._inside[0]), self._inside[1]))


class Priors:
    """The last axis of each array runs over `names`."""

    def __init__(self, distributions: Mapping[str, DeclaredDistribution]) -> None:
        self.names = tuple(distributions)
        with np.errstate(all="ignore"):
            self._each = [_Prior(name, one) for name, one in distributions.items()]
        self.lows = np.array([one.low for one in self._each])
        self.highs = np.array([one.high for one in self._each])

    def draw(self, rng: np.random.Generator, n: int) -> Floats:
        return self.quantile(rng.random((n, len(self.names))))

    def from_unconstrained(self, z: ArrayLike) -> Floats:
        return self._by_column(_Prior.from_unconstrained, z)

    def to_unconstrained(self, values: ArrayLike) -> Floats:
        return self._by_column(_Prior.to_unconstrained, values)

    def log_slopes(self, z: ArrayLike) -> Floats:
        """The logarithms of the derivatives of `from_unconstrained`."""
        return self._by_column(_Prior.log_slope, z)

    def log_density_of_unconstrained(self, z: ArrayLike) -> Floats:
        """Of all parameters together, with the Jacobian of `from_unconstrained`."""
        return np.asarray(self._by_column(_Prior.log_density_of_unconstrained, z).sum(axis=-1))

    def cdf(self, values: ArrayLike) -> Floats:
        return self._by_column(_Prior.cdf, values)

    def quantile(self, shares: ArrayLike) -> Floats:
        """A single share, or a column of shares, serves all parameters."""
        return self._by_column(_Prior.quantile, np.asarray(shares) + np.zeros(len(self.names)))

    def density(self, name: str, x: ArrayLike) -> Floats:
        with np.errstate(all="ignore"):
            return self._each[self.names.index(name)].density(np.asarray(x, dtype=float))

    def _by_column(self, function: Callable[[_Prior, Floats], Floats], given: ArrayLike) -> Floats:
        table = np.asarray(given, dtype=float)
        result = np.empty_like(table)
        with np.errstate(all="ignore"):
            for column, prior in enumerate(self._each):
                result[..., column] = function(prior, table[..., column])
        return result
