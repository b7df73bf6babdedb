"""The proposals and the importance weights of ABC.

Parameters are normal scores here, Φ⁻¹(the prior's distribution function), so the prior is N(0, 1).
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from scipy import special

from epipipe.arrays import Floats
from epipipe.inference.sampling.abc_weights import Weighted

TEMPERING = 3.0  # a proposal counts the data as so many times less informative


class Proposal(NamedTuple):
    """A normal distribution."""

    mean: Floats
    root: Floats  # Cholesky's, of the covariance

    @classmethod
    def prior(cls, parameters: int) -> "Proposal":
        return cls(np.zeros(parameters), np.eye(parameters))

    def draw(self, rng: np.random.Generator, count: int) -> Floats:
        steps = rng.standard_normal((count, len(self.mean)))
        return np.asarray(self.mean + np.einsum("ij,nj->ni", self.root, steps))

    def log_density(self, scores: Floats) -> Floats:
        """Up to a constant that all proposals share."""
        steps = np.einsum("ij,nj->ni", np.linalg.inv(self.root), scores - self.mean)
        return np.asarray(-(steps**2).sum(axis=1) / 2 - np.log(np.diag(self.root)).sum())

    def to_bytes(self) -> bytes:
        """Single precision drops the last digits, in which processors may differ."""
        return np.vstack([self.mean, self.root]).astype("<f4").tobytes()

    @classmethod
    def from_bytes(cls, stored: bytes, parameters: int) -> "Proposal":
        rows = np.frombuffer(stored, "<f4").astype(float).reshape(-1, parameters)
        return cls(rows[0], rows[1:])


def log_importance(scores: Floats, proposals: Sequence[tuple[Proposal, int]]) -> Floats:
    """The prior over the mixture of all proposals, each with its number of draws.

    These are deterministic-mixture weights (Owen and Zhou 2000). The first round draws from the
    prior itself, which keeps them bounded.
    """
    mixture = [one.log_density(scores) + np.log(count) for one, count in proposals]
    prior = Proposal.prior(scores.shape[1]).log_density(scores)
    return np.asarray(prior - special.logsumexp(mixture, axis=0))


def proposal_around(sharp: Weighted, near: Weighted) -> Proposal:
    """Covers the adjusted posterior, and reaches back to the runs that it was found from."""
    (mean, covariance), (unadjusted, wide) = sharp.moments(), near.moments()
    doubt = len(mean) / sharp.effective_size  # the fewer the runs, the less is known of its shape
    covariance += doubt * wide + np.outer(mean - unadjusted, mean - unadjusted) / 4
    variances, axes = np.linalg.eigh(covariance + doubt**2 * np.diag(np.diag(wide)))
    variances = np.maximum(variances, 1e-12)
    # Only what the data have narrowed is widened again.
    towards_prior = 1 / (1 + (TEMPERING - 1) * np.minimum(variances, 1))
    tempered, most = TEMPERING * variances * towards_prior, np.sqrt(variances)
    # The mean moves back to the prior's too, but by no more than a standard deviation.
    back = np.clip(np.einsum("i,ik->k", mean, axes) * (1 - towards_prior), -most, most)
    mean = mean - np.einsum("ik,k->i", axes, back)
    return Proposal(mean, np.linalg.cholesky(np.einsum("ik,k,jk->ij", axes, tempered, axes)))
