"""Weights the nearest runs: by their distance, and so as to undo what the tolerance adds."""

from typing import NamedTuple

import numpy as np
from scipy import linalg

from epipipe.arrays import Floats

NEWTON_STEPS = 30
# Added to correlations, since a run's last state may all but follow from its parameters.
LEAST_VARIANCE = 0.02


class Weighted(NamedTuple):
    points: Floats  # [run, dimension]
    weights: Floats  # their sum is 1

    @classmethod
    def by_logs(cls, points: Floats, logs: Floats) -> "Weighted":
        weights = np.exp(logs - logs.max())
        return cls(points, weights / weights.sum())

    @property
    def effective_size(self) -> float:
        """Kish's."""
        return float(1 / (self.weights**2).sum())

    def moments(self) -> tuple[Floats, Floats]:
        """The mean and the covariance."""
        mean = np.einsum("n,ni->i", self.weights, self.points)
        centred = self.points - mean
        return mean, np.einsum("ni,nj->ij", self.weights[:, None] * centred, centred)

    def first(self, dimensions: int) -> "Weighted":
        return Weighted(self.points[:, :dimensions], self.weights)


def log_kernel(distances: Floats, count: int) -> Floats:
    """Epanechnikov's, for squared distances, at the tolerance that takes in so many runs."""
    # Counts can be matched exactly, and the tolerance must then stay above 0.
    tolerance = np.sort(distances)[min(count, len(distances)) - 1] * (1 + 1e-6) + 1e-12
    with np.errstate(divide="ignore"):
        return np.asarray(np.log(np.maximum(1 - distances / tolerance, 0)))


def adjusted(near: Weighted, offsets: Floats) -> Floats:
    """Where each point would lie if its summaries were the observed (Beaumont et al. 2002)."""
    mean, covariance = Weighted(np.hstack([offsets, near.points]), near.weights).moments()
    count = offsets.shape[1]
    among, between = covariance[:count, :count], covariance[:count, count:]
    slopes = np.linalg.solve(among + 1e-3 * np.eye(count), between)
    centre = mean[count:] - np.einsum("i,ij->j", mean[:count], slopes)
    residuals = near.points - np.einsum("ni,ij->nj", offsets, slopes) - centre
    size = max(near.effective_size, 2.0 * count)  # the fit has used up some degrees of freedom
    return np.asarray(centre + residuals * np.sqrt(size / (size - count)))


def imbalances(near: Weighted, goal: Weighted) -> Floats:
    """[run, moment], whose weighted means are 0 where the runs have the goal's mean and spread.

    The spread is taken along each dimension, and along the axes in which the two differ most.
    """
    (mean, covariance), wide = goal.moments(), near.moments()[1]
    scale = np.sqrt(np.diag(covariance)) + 1e-9
    covariance, wide = (one / np.outer(scale, scale) for one in (covariance, wide))
    axes = linalg.eigh(wide, covariance + LEAST_VARIANCE * np.eye(len(mean)))[1]

    def moments(points: Floats) -> Floats:
        scaled = (points - mean) / scale
        turned = np.einsum("ni,ij->nj", scaled, axes)
        return np.hstack([turned, turned**2 / 2, scaled**2 / 2])

    return np.asarray(
        moments(near.points) - np.einsum("n,ni->i", goal.weights, moments(goal.points))
    )


def balanced(imbalance: Floats, logs: Floats, slack: float) -> Floats:
    """The weights nearest to exp(logs) that leave little imbalance; with no slack, none.

    This is entropy balancing (Hainmueller 2012) with a ridge, by Newton's method on its dual.
    """

    def dual(tilt: Floats) -> tuple[float, Weighted]:
        tilted = logs + np.einsum("ni,i->n", imbalance, tilt)
        value = tilted.max() + np.log(np.exp(tilted - tilted.max()).sum())
        return value + slack * (tilt**2).sum() / 2, Weighted.by_logs(imbalance, tilted)

    tilt = np.zeros(imbalance.shape[1])
    value, found = dual(tilt)
    for _ in range(NEWTON_STEPS):
        mean, covariance = found.moments()
        slope = mean + slack * tilt
        step = np.linalg.solve(covariance + slack * np.eye(len(tilt)), slope)
        if (slope * step).sum() < 1e-4:
            break
        while (tried := dual(tilt - step))[0] > value:
            step /= 2
        tilt, (value, found) = tilt - step, tried
    return found.weights
