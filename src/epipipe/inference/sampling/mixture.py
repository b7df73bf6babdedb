"""A mixture of Student's t distributions, which is fitted to draws and then makes proposals."""

import numpy as np
from scipy import special

from epipipe.arrays import Floats

POINTS_FOR_EACH_NUMBER = 5  # a component has a weight, a mean and a covariance to fit
MOST_COMPONENTS = 10
TWIN_WEIGHT, TWIN_VARIANCE = 0.15, 15.0
BROAD_WEIGHT, BROAD_VARIANCE = 0.02, 4.0  # of the component that covers what the others miss


class Mixture:
    def __init__(self, weights: Floats, means: Floats, covariances: Floats) -> None:
        self._means = means
        self._dimension = means.shape[1]
        # Tails much heavier than these would waste most proposals in many dimensions.
        self._freedom = self._dimension + 4
        self._roots = np.linalg.cholesky(covariances)
        self._whitening = np.linalg.inv(self._roots).transpose(0, 2, 1)
        log_volumes = np.log(np.diagonal(self._roots, axis1=1, axis2=2)).sum(axis=1)
        self._log_heights = (np.log(weights) - log_volumes)[:, None]
        self._cumulative_weights = np.cumsum(weights / weights.sum())[:, None]

    def _distances(self, points: Floats) -> Floats:
        """Mahalanobis's, squared: [component, point]."""
        white = (points - self._means[:, None]) @ self._whitening
        return np.asarray(np.einsum("kpd,kpd->kp", white, white))

    def _log_terms(self, distances: Floats) -> Floats:
        power = (self._freedom + self._dimension) / 2
        return np.asarray(self._log_heights - power * np.log1p(distances / self._freedom))

    def responsibilities(self, points: Floats) -> Floats:
        """The probability that each point came from each component: [component, point]."""
        return np.asarray(special.softmax(self._log_terms(self._distances(points)), axis=0))

    def propose(
        self, points: Floats, correlations: Floats, rng: np.random.Generator
    ) -> tuple[Floats, Floats]:
        """New points, and the logarithm of q(old | new) / q(new | old).

        A correlation of 0 gives an independent draw. Any other gives a preconditioned
        Crank–Nicolson step within the point's component, whose t distribution is a normal one
        with a random variance. Both leave the mixture invariant, so the ratio is of its densities.
        """
        each, is_local = np.arange(len(points)), correlations > 0
        distances = self._distances(points)
        terms = self._log_terms(distances)
        log_density = np.logaddexp.reduce(terms)
        own = np.cumsum(np.exp(terms - log_density), axis=0)
        cumulative = np.where(is_local, own, self._cumulative_weights)
        component = (cumulative[:-1] < rng.random(len(points))).sum(axis=0)
        squares = self._freedom + is_local * distances[component, each]
        variance = squares / rng.chisquare(self._freedom + is_local * self._dimension)
        noise = np.einsum("pij,pj->pi", self._roots[component], rng.standard_normal(points.shape))
        noise *= np.sqrt(variance * (1 - correlations**2))[:, None]
        mean = self._means[component]
        new = mean + correlations[:, None] * (points - mean) + noise
        return new, log_density - np.logaddexp.reduce(self._log_terms(self._distances(new)))


def covariance_of(points: Floats, counts: Floats, earlier: Floats) -> Floats:
    """A trace of an earlier covariance keeps it positive definite, even for a single point."""
    centred = points - counts @ points / counts.sum()
    covariance = (centred.T * counts) @ centred / counts.sum() + earlier * 0.01 / len(points)
    floor = 1e-12 * np.diag(covariance) + (1e-14 * (1 + np.abs(points[0]))) ** 2
    return np.asarray(covariance + np.diag(floor))


def fit_mixture(
    points: Floats, counts: Floats, covariance: Floats, rounds: int, rng: np.random.Generator
) -> Mixture:
    """By expectation–maximisation, for distinct points that were each drawn `counts` times."""
    size, dimension = points.shape
    numbers = (dimension + 1) * (dimension + 2) // 2
    components = min(max(size // (POINTS_FOR_EACH_NUMBER * numbers), 1), MOST_COMPONENTS)
    means = points[rng.choice(size, components, replace=False)]
    weights, covariances = np.ones(components), np.array([covariance / components] * components)
    for _ in range(rounds if components > 1 else 1):
        shares = Mixture(weights, means, covariances).responsibilities(points)
        sizes = shares.sum(axis=1)[:, None, None]
        shares = shares * counts / counts.sum() + 1e-100
        weights = shares.sum(axis=1)
        means = shares @ points / weights[:, None]
        centred = points - means[:, None]
        scatter = (centred.transpose(0, 2, 1) * shares[:, None]) @ centred
        # Two points' worth of the pooled covariance keep a component from collapsing.
        pooled = scatter.sum(axis=0) + covariance / size
        covariances = (sizes * scatter / weights[:, None, None] + 2 * pooled) / (sizes + 2)
    # Each component gets a twin that is drawn out along its longest axis, to follow a ridge on.
    variances, axes = np.linalg.eigh(covariances)
    longest = axes[:, :, -1] * np.sqrt(variances[:, -1:])
    twins = covariances + TWIN_VARIANCE * longest[:, :, None] * longest[:, None]
    return Mixture(
        np.concatenate([weights, np.full(components, TWIN_WEIGHT / components), [BROAD_WEIGHT]]),
        np.vstack([means, means, weights @ means]),
        np.concatenate([covariances, twins, [BROAD_VARIANCE * covariance]]),
    )
