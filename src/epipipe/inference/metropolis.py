"""The Metropolis–Hastings step, for many walkers side by side.

With an unbiased estimate in place of the likelihood it is pseudo-marginal (Andrieu and Roberts
2009), and still has the exact posterior as its stationary distribution.
"""

from typing import NamedTuple

import numpy as np
from scipy import special

from epipipe.arrays import Bools, Floats, Ints
from epipipe.inference.methods import ALL_PARTICLES, ESTIMATED_SETS, EXACT_SETS, Control, Likelihood
from epipipe.inference.priors import Priors

# The posterior as one chain sees it: each evaluation has a run number and uses up budget.

FEWEST_PARTICLES, MOST_PARTICLES = 64, 16_384


class BudgetEnded(Exception):
    pass


class Walkers(NamedTuple):
    """States of Markov chains. Each keeps the estimate with which it was accepted, and its run."""

    unconstrained: Floats  # [walker, parameter]
    log_prior: Floats
    log_likelihood: Floats
    run: Ints

    def at(self, index: Ints | Bools) -> "Walkers":
        return Walkers._make(field[index] for field in self)

    def replaced(self, where: Bools, others: "Walkers") -> "Walkers":
        pairs = zip(others, self, strict=True)
        return Walkers._make(np.where(where, new.T, old.T).T for new, old in pairs)


def joined(groups: list[Walkers]) -> Walkers:
    return Walkers._make(np.concatenate(fields) for fields in zip(*groups, strict=True))


class Target:
    def __init__(
        self, priors: Priors, likelihood: Likelihood, control: Control, chain: int
    ) -> None:
        self.priors = priors
        self._likelihood = likelihood
        self._control = control
        self._chain = chain
        self.is_estimated = likelihood.is_estimated
        self.chooses_particles = self.is_estimated and control.particles is None
        self.particles = (control.particles or FEWEST_PARTICLES) if self.is_estimated else 0
        self.tried = self._filtered = 0
        by_default = ESTIMATED_SETS if self.is_estimated else EXACT_SETS
        self._budget = max(control.budget // control.chains, 1) if control.budget else by_default

    @property
    def left(self) -> int:
        """The parameter sets that may still be tried."""
        sets = self._budget - self.tried
        if self._control.budget or not self.chooses_particles:
            return sets
        return min(sets, (ALL_PARTICLES - self._filtered) // self.particles)

    def evaluate(self, unconstrained: Floats, log_prior: Floats) -> Walkers:
        """The likelihood is worked out only where the prior is above 0."""
        if len(unconstrained) > self.left:
            raise BudgetEnded
        runs = (self.tried + np.arange(len(unconstrained))) * self._control.chains + self._chain
        self.tried += len(unconstrained)
        self._filtered += len(unconstrained) * self.particles
        found = np.full(len(unconstrained), -np.inf)
        if (wanted := np.isfinite(log_prior)).any():
            values = self.priors.from_unconstrained(unconstrained[wanted])
            found[wanted] = self._likelihood(values, runs[wanted], self.particles)
        return Walkers(unconstrained, log_prior, np.where(np.isfinite(found), found, -np.inf), runs)


# A mixture of Student's t distributions, which is fitted to draws and then makes proposals.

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
        """The squared Mahalanobis distances: [component, point]."""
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


# Proposals on whichever scales make the posterior most nearly normal. Data often fix only a product
# or a sum of parameters. That ridge is straight for their logarithms or their plain values, but the
# unconstrained scale bends it near each bound, and chains miss its end.

UNCONSTRAINED, LOGARITHM, PLAIN = range(3)
LEAST_GAIN = 0.15  # in the mean log density of a fitted normal distribution


def _on_each_scale(priors: Priors, unconstrained: Floats) -> tuple[Floats, Floats]:
    """The points and their log slopes against the unconstrained ones: [scale, point, parameter]."""
    values, slopes = priors.from_unconstrained(unconstrained), priors.log_slopes(unconstrained)
    logs = np.log(np.where(priors.lows >= 0, values, 1))
    points = np.array([unconstrained, np.where(priors.lows >= 0, logs, values), values])
    return points, np.array([np.zeros_like(unconstrained), slopes - logs, slopes])


def best_scales(priors: Priors, unconstrained: Floats, counts: Floats) -> Ints:
    """One for each parameter. They stay unconstrained unless others are clearly better."""
    size, dimension = unconstrained.shape
    each, unchanged = np.arange(dimension), np.full(dimension, UNCONSTRAINED)
    if size < 10 * dimension:
        return unchanged
    points, slopes = _on_each_scale(priors, unconstrained)
    mean_slopes = counts @ slopes / counts.sum()

    def misfit(scales: Ints) -> float:
        own = scales * dimension + each
        log_volume = np.linalg.slogdet(covariance[own[:, None], own])[1] / 2
        found = log_volume - mean_slopes[scales, each].sum()
        return float(found) if np.isfinite(found) else np.inf

    with np.errstate(all="ignore"):  # plain values may be too large to be squared
        covariance = np.cov(np.hstack(list(points)).T, aweights=counts)
        best = min(
            (np.full(dimension, one) for one in (UNCONSTRAINED, LOGARITHM, PLAIN)), key=misfit
        )
        for column in each:
            changes = (
                np.where(each == column, one, best) for one in (UNCONSTRAINED, LOGARITHM, PLAIN)
            )
            best = min(changes, key=misfit)
        return best if misfit(best) < misfit(unchanged) - LEAST_GAIN else unchanged


class Rescaled:
    """A mixture on the given scales, which takes and proposes unconstrained points."""

    def __init__(
        self,
        priors: Priors,
        scales: Ints,
        unconstrained: Floats,
        counts: Floats,
        rounds: int,
        rng: np.random.Generator,
    ) -> None:
        self._priors, self._scales = priors, scales
        self._is_log = (scales == LOGARITHM) & (priors.lows >= 0)
        points, _ = self._rescaled(unconstrained)
        covariance = covariance_of(points, counts, earlier=np.zeros(1))
        self._mixture = fit_mixture(points, counts, covariance, rounds, rng)

    def _rescaled(self, unconstrained: Floats) -> tuple[Floats, Floats]:
        """With the logarithm of the Jacobian."""
        points, slopes = _on_each_scale(self._priors, unconstrained)
        return np.choose(self._scales, points), np.choose(self._scales, slopes).sum(axis=1)

    def propose(
        self, unconstrained: Floats, correlations: Floats, rng: np.random.Generator
    ) -> tuple[Floats, Floats]:
        """As `Mixture.propose`. The ratio is 0 for a proposal beyond the priors' bounds."""
        priors, is_unconstrained = self._priors, self._scales == UNCONSTRAINED
        points, log_jacobian = self._rescaled(unconstrained)
        points, log_ratio = self._mixture.propose(points, correlations, rng)
        with np.errstate(over="ignore"):
            values = np.where(self._is_log, np.exp(points), points)
        is_inside = (is_unconstrained | ((priors.lows < values) & (values < priors.highs))).all(
            axis=1
        )
        new = np.where(
            is_inside[:, None],
            np.where(is_unconstrained, points, priors.to_unconstrained(values)),
            unconstrained,
        )
        return new, np.where(is_inside, log_ratio + log_jacobian - self._rescaled(new)[1], -np.inf)


# Of a proposal with the walker's state: from an independent draw to a short step.
CORRELATIONS = np.array([0, 0.6, 0.9, 0.98, 0.998])
LEAST_SHARES = np.array([0.2, 0.06, 0.06, 0.02, 0.01])
RESCALED_SHARE = (
    0.8  # the other steps stay on the unconstrained scale, which serves best close to a bound
)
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
        points, counts = draws.unconstrained[first], repeats.astype(float)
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
        unconstrained, log_hastings = proposal.propose(
            walkers.unconstrained, CORRELATIONS[kinds], self._rng
        )
        log_prior = self._target.priors.log_density_of_unconstrained(unconstrained)
        # Delayed acceptance (Christen and Fox 2005) spares the model absurd values, which are slow.
        rise = np.maximum(log_prior - walkers.log_prior, -1e300)
        gentle = np.clip(rise, -STEEP_FALL, STEEP_FALL)
        is_worth_running = (first <= rise - gentle) & (log_hastings > -np.inf)
        new = self._target.evaluate(unconstrained, np.where(is_worth_running, log_prior, -np.inf))
        log_ratio = power * (new.log_likelihood - walkers.log_likelihood) + gentle + log_hastings
        accepted = second < log_ratio
        self._proposed += np.bincount(kinds, minlength=len(CORRELATIONS))
        self._accepted += np.bincount(kinds, accepted, minlength=len(CORRELATIONS))
        moved = accepted @ (1 - CORRELATIONS[kinds]) / len(kinds)
        return walkers.replaced(accepted, new), 1 - float(moved)
