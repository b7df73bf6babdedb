"""Proposals on whichever scales make the posterior most nearly normal.

Data often fix only a product or a sum of parameters. That ridge is straight for their logarithms
or their plain values, but the free scale bends it near each bound, and chains miss its end.
"""

import numpy as np

from epipipe.arrays import Floats, Ints
from epipipe.inference.sampling.mixture import covariance_of, fit_mixture
from epipipe.inference.sampling.priors import Priors

FREE, LOGARITHM, PLAIN = range(3)
LEAST_GAIN = 0.15  # in the mean log density of a fitted normal distribution


def _on_each_scale(priors: Priors, free: Floats) -> tuple[Floats, Floats]:
    """The points and their log slopes against the free ones: [scale, point, parameter]."""
    values, slopes = priors.from_free(free), priors.log_slopes(free)
    logs = np.log(np.where(priors.lows >= 0, values, 1))
    points = np.array([free, np.where(priors.lows >= 0, logs, values), values])
    return points, np.array([np.zeros_like(free), slopes - logs, slopes])


def best_scales(priors: Priors, free: Floats, counts: Floats) -> Ints:
    """One for each parameter. They stay free unless others are clearly better."""
    size, dimension = free.shape
    each, stay_free = np.arange(dimension), np.full(dimension, FREE)
    if size < 10 * dimension:
        return stay_free
    points, slopes = _on_each_scale(priors, free)
    mean_slopes = counts @ slopes / counts.sum()

    def misfit(scales: Ints) -> float:
        own = scales * dimension + each
        log_volume = np.linalg.slogdet(covariance[own[:, None], own])[1] / 2
        found = log_volume - mean_slopes[scales, each].sum()
        return float(found) if np.isfinite(found) else np.inf

    with np.errstate(all="ignore"):  # plain values may be too large to be squared
        covariance = np.cov(np.hstack(list(points)).T, aweights=counts)
        best = min((np.full(dimension, one) for one in (FREE, LOGARITHM, PLAIN)), key=misfit)
        for column in each:
            changes = (np.where(each == column, one, best) for one in (FREE, LOGARITHM, PLAIN))
            best = min(changes, key=misfit)
        return best if misfit(best) < misfit(stay_free) - LEAST_GAIN else stay_free


class Rescaled:
    """A mixture on the given scales, which takes and proposes free points."""

    def __init__(
        self,
        priors: Priors,
        scales: Ints,
        free: Floats,
        counts: Floats,
        rounds: int,
        rng: np.random.Generator,
    ) -> None:
        self._priors, self._scales = priors, scales
        self._is_log = (scales == LOGARITHM) & (priors.lows >= 0)
        points, _ = self._rescaled(free)
        covariance = covariance_of(points, counts, earlier=np.zeros(1))
        self._mixture = fit_mixture(points, counts, covariance, rounds, rng)

    def _rescaled(self, free: Floats) -> tuple[Floats, Floats]:
        """With the logarithm of the Jacobian."""
        points, slopes = _on_each_scale(self._priors, free)
        return np.choose(self._scales, points), np.choose(self._scales, slopes).sum(axis=1)

    def propose(
        self, free: Floats, correlations: Floats, rng: np.random.Generator
    ) -> tuple[Floats, Floats]:
        """As `Mixture.propose`. The ratio is 0 for a proposal beyond the priors' bounds."""
        priors, is_free = self._priors, self._scales == FREE
        points, log_jacobian = self._rescaled(free)
        points, log_ratio = self._mixture.propose(points, correlations, rng)
        with np.errstate(over="ignore"):
            values = np.where(self._is_log, np.exp(points), points)
        is_inside = (is_free | ((priors.lows < values) & (values < priors.highs))).all(axis=1)
        new = np.where(is_inside[:, None], np.where(is_free, points, priors.to_free(values)), free)
        return new, np.where(is_inside, log_ratio + log_jacobian - self._rescaled(new)[1], -np.inf)
