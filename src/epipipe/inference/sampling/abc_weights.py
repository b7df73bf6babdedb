"""The proposals and the importance weights of ABC.

Parameters are normal scores here, Φ⁻¹(the prior's distribution function), so the prior is N(0, 1).
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from scipy import special, stats

from epipipe.arrays import Floats
from epipipe.inference.sampling.abc_summaries import Neighbours

FREEDOM = 10  # of the proposals' t distribution, whose tails keep the weights bounded
TEMPERING = 2.0  # a proposal counts the data as so many times less informative


class Proposal(NamedTuple):
    """Student's t distribution, or else the prior."""

    mean: Floats
    root: Floats  # of the scale matrix
    is_prior: bool = False

    @classmethod
    def prior(cls, parameters: int) -> "Proposal":
        return cls(np.zeros(parameters), np.eye(parameters), is_prior=True)

    def draw(self, rng: np.random.Generator, count: int) -> Floats:
        steps = np.einsum("ij,nj->ni", self.root, rng.standard_normal((count, len(self.mean))))
        if not self.is_prior:
            steps /= np.sqrt(rng.chisquare(FREEDOM, (count, 1)) / FREEDOM)
        return np.asarray(self.mean + steps)

    def log_density(self, scores: Floats) -> Floats:
        if self.is_prior:
            return np.asarray(stats.norm.logpdf(scores).sum(axis=1))
        steps = np.einsum("ij,nj->ni", np.linalg.inv(self.root), scores - self.mean)
        standard = stats.multivariate_t(np.zeros(len(self.mean)), df=FREEDOM)
        return np.atleast_1d(standard.logpdf(steps)) - np.log(np.diag(self.root)).sum()

    def to_bytes(self) -> bytes:
        """Single precision drops the last digits, in which processors may differ."""
        return b"" if self.is_prior else np.vstack([self.mean, self.root]).astype("<f4").tobytes()

    @classmethod
    def from_bytes(cls, stored: bytes, parameters: int) -> "Proposal":
        rows = np.frombuffer(stored, "<f4").astype(float).reshape(-1, parameters)
        return cls(rows[0], rows[1:]) if stored else cls.prior(parameters)


def importance(scores: Floats, proposals: Sequence[tuple[Proposal, int]]) -> Floats:
    """The prior over the mixture of all proposals, each with its number of draws.

    These are the deterministic-mixture weights of Owen and Zhou (2000) and Cornuet et al. (2012).
    """
    mixture = [one.log_density(scores) + np.log(count) for one, count in proposals]
    logs = Proposal.prior(scores.shape[1]).log_density(scores) - special.logsumexp(mixture, axis=0)
    return np.asarray(np.exp(logs - logs.max()))


def effective_size(weights: Floats) -> float:
    """Kish's."""
    return float(weights.sum() ** 2 / (weights**2).sum()) if weights.max() > 1e-150 else 0.0


def within_tolerance(near: Neighbours, weights: Floats, wanted: float) -> Floats:
    """Times Epanechnikov's kernel, at the least tolerance that leaves this effective size.

    If none does, it is the one that comes closest.
    """
    distances, best = near.distances, weights
    ordered = np.sort(distances)
    ranks = np.geomspace(min(wanted, len(ordered)), len(ordered), 200).astype(int) - 1
    # Counts can be matched exactly, and the tolerance must then stay above 0.
    for tolerance in np.append(ordered[ranks], ordered[-1] * np.array([1.2, 1.5, 2, 4])) + 1e-12:
        kept = weights * np.maximum(1 - distances / tolerance, 0)
        if (size := effective_size(kept)) >= wanted:
            return np.asarray(kept / kept.sum())
        best = kept if size > effective_size(best) else best
    return np.asarray(best / best.sum())


def adjusted(scores: Floats, near: Neighbours, weights: Floats) -> Floats:
    """Where each run's parameters would lie at a tolerance of 0 (Beaumont et al. 2002)."""
    mean, covariance = moments(np.hstack([near.offsets, scores]), weights)
    count = near.offsets.shape[1]
    among, between = covariance[:count, :count], covariance[:count, count:]
    slopes = np.linalg.solve(among + 1e-3 * np.eye(count), between)
    residuals = scores - np.einsum("ni,ij->nj", near.offsets, slopes)
    centre = mean[count:] - np.einsum("i,ij->j", mean[:count], slopes)
    # The fit has used up some degrees of freedom.
    size = max(effective_size(weights), 2.0 * count)
    return np.asarray(centre + (residuals - centre) * np.sqrt(size / (size - count)))


def moments(points: Floats, weights: Floats) -> tuple[Floats, Floats]:
    """The mean and the covariance, for weights that sum to 1."""
    mean = np.einsum("n,ni->i", weights, points)
    return mean, np.einsum("ni,nj->ij", weights[:, None] * (points - mean), points - mean)


def proposal_around(sharp: Floats, scores: Floats, weights: Floats) -> Proposal:
    """Covers the adjusted posterior, `sharp`, and reaches back to the runs that it came from."""
    (mean, covariance), (unadjusted, wide) = moments(sharp, weights), moments(scores, weights)
    # The fewer the runs, the less is known of the covariance.
    doubt = len(mean) / effective_size(weights)
    covariance += doubt * wide + np.outer(mean - unadjusted, mean - unadjusted) / 4
    variances, axes = np.linalg.eigh(covariance + doubt**2 * np.diag(np.diag(wide)))
    variances = np.maximum(variances, 1e-12)
    # Only what the data have narrowed is widened again.
    tempered = TEMPERING * variances / (1 + (TEMPERING - 1) * np.minimum(variances, 1))
    return Proposal(mean, np.linalg.cholesky(np.einsum("ik,k,jk->ij", axes, tempered, axes)))
