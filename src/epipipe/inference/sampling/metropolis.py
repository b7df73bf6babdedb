"""The Metropolis–Hastings step, for many walkers side by side.

With an unbiased estimate in place of the likelihood it is pseudo-marginal (Andrieu and Roberts
2009), and still has the exact posterior as its stationary distribution.
"""

import numpy as np

from epipipe.arrays import Floats
from epipipe.inference.sampling.mixture import Mixture, covariance_of, fit_mixture
from epipipe.inference.sampling.scales import Rescaled, best_scales
from epipipe.inference.sampling.target import Target, Walkers

# Of a proposal with the walker's state: from an independent draw to a short step.
CORRELATIONS = np.array([0, 0.6, 0.9, 0.98, 0.998])
LEAST_SHARES = np.array([0.2, 0.06, 0.06, 0.02, 0.01])
RESCALED_SHARE = 0.8  # the other steps stay on the free scale, which serves best close to a bound
STEEP_FALL = 20.0  # of the log prior, beyond which a proposal may be refused without being run


class Metropolis:
    """Its proposals change only in `fit` and `tune`."""

    def __init__(self, target: Target, variances: Floats, rng: np.random.Generator) -> None:
        self._target, self._rng = target, rng
        self._covariance: Floats = np.diag(variances)
        self._mixture: Mixture
        self._rescaled: Rescaled | None = None
        self._shares = np.array([0.6, 0.2, 0.1, 0.05, 0.05])
        self._proposed, self._accepted = np.zeros((2, len(CORRELATIONS)))

    def fit(self, draws: Walkers, rounds: int) -> None:
        _, first, repeats = np.unique(draws.run, return_index=True, return_counts=True)
        points, counts = draws.free[first], repeats.astype(float)
        self._covariance = covariance_of(points, counts, self._covariance)
        self._mixture = fit_mixture(points, counts, self._covariance, rounds, self._rng)
        priors, self._rescaled = self._target.priors, None
        if (scales := best_scales(priors, points, counts)).any():
            self._rescaled = Rescaled(priors, scales, points, counts, rounds, self._rng)

    def tune(self) -> None:
        """Favours the lengths of step that have lately moved the walkers furthest."""
        gains = ((self._accepted + 0.01) / (self._proposed + 1) * (1 - CORRELATIONS)) ** 2
        self._shares = LEAST_SHARES + (1 - LEAST_SHARES.sum()) * gains / gains.sum()
        self._proposed /= 2
        self._accepted /= 2

    def step(self, walkers: Walkers, power: float = 1.0) -> tuple[Walkers, float]:
        """For prior × likelihood ** power. Also gives about the lag-one autocorrelation."""
        chances = self._rng.random((3, len(walkers.run)))
        kinds = np.searchsorted(np.cumsum(self._shares[:-1]), chances[0])
        first, second = np.log1p(-chances[1:])
        is_rescaled = self._rng.random() < RESCALED_SHARE
        proposal = self._rescaled if self._rescaled and is_rescaled else self._mixture
        free, log_hastings = proposal.propose(walkers.free, CORRELATIONS[kinds], self._rng)
        log_prior = self._target.priors.log_density_of_free(free)
        # Delayed acceptance (Christen and Fox 2005) spares the model absurd values, which are slow.
        rise = np.maximum(log_prior - walkers.log_prior, -1e300)
        gentle = np.clip(rise, -STEEP_FALL, STEEP_FALL)
        is_worth_running = (first <= rise - gentle) & (log_hastings > -np.inf)
        new = self._target.evaluate(free, np.where(is_worth_running, log_prior, -np.inf))
        log_ratio = power * (new.log_likelihood - walkers.log_likelihood) + gentle + log_hastings
        accepted = second < log_ratio
        self._proposed += np.bincount(kinds, minlength=len(CORRELATIONS))
        self._accepted += np.bincount(kinds, accepted, minlength=len(CORRELATIONS))
        moved = accepted @ (1 - CORRELATIONS[kinds]) / len(kinds)
        return walkers.replaced(accepted, new), 1 - float(moved)
