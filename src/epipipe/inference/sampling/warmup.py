"""A chain's warm-up: sequential Monte Carlo from the prior to the posterior.

The likelihood is raised to a power that grows from 0 to 1 (Del Moral, Doucet and Jasra 2006).
That finds the modes, the scales, the proposals and the number of particles.
"""

from collections.abc import Callable

import numpy as np
from scipy import optimize, special

from epipipe.arrays import Floats, Ints
from epipipe.inference.sampling.interface import NoFiniteLikelihood
from epipipe.inference.sampling.metropolis import Metropolis
from epipipe.inference.sampling.target import (
    FEWEST_PARTICLES,
    MOST_PARTICLES,
    BudgetEnded,
    Target,
    Walkers,
    joined,
)

SEARCHES, FILTERED_SEARCHES, SEARCHING_PARTICLES = 100, 10, 1024  # populations from the prior
FAIR_TRY = 500  # impossible sets, after which the data are blamed and not a small budget
MOST_STEPS = 40  # at one power
# The best variance of a log-likelihood's estimate is near 1 (Doucet et al. 2015). Just after a
# change of the particles it is measured too low, so the aim is lower.
BEST_NOISE = 0.65
HOPELESS_NOISE = 6.0


class TooNoisy(Exception):
    """Even the most particles would leave the chain stuck, so hours of filtering are spared."""


class WarmUp:
    """`walkers` is the population so far, even after the budget has ended."""

    def __init__(self, target: Target, size: int, rng: np.random.Generator) -> None:
        self._target, self._size, self._rng = target, min(size, target.left), rng
        self.walkers = self._from_prior()
        self.metropolis = Metropolis(target, self.walkers.free.var(axis=0), rng)
        self.noise = 0.0  # the variance of the log-likelihood's estimate, when last measured
        self._draws = self.walkers  # from the posterior, in the end

    def run(self, report: Callable[[float], None]) -> None:
        self._find_possible_values()
        power = 0.0
        while True:
            rise, weights = _next_rise(self.walkers.log_likelihood, 1 - power)
            power = 1.0 if rise >= 1 - power else power + rise
            self.walkers = self.walkers.at(_resampled(weights, self._size, self._rng))
            if power == 1:
                break
            self._move(power, until=0.35, report=report)
            if self._target.chooses_particles and self._measure_noise(power) > 3:
                self._set_particles(2 * self._target.particles)
        for _ in range(6):
            # Estimates take longer to settle, and their noise is underrated until they have.
            self._draws = self._move(1.0, 0.1 if self._target.is_estimated else 0.2, report)
            if not self._adjust_particles():
                break
        self.metropolis.fit(self._draws, rounds=12)

    def learn_from(self, draws: Walkers) -> None:
        """Fits the proposals anew, with these further draws from the posterior."""
        self._draws = joined([self._draws, draws])
        self.metropolis.fit(self._draws, rounds=25)
        self.metropolis.tune()

    def _from_prior(self) -> Walkers:
        priors = self._target.priors
        free = priors.to_free(priors.draw(self._rng, self._size))
        return self._target.evaluate(free, priors.log_density_of_free(free))

    def _find_possible_values(self) -> None:
        """Draws from the prior until a quarter of a population can give the data."""
        target = self._target
        found = self.walkers.at(np.isfinite(self.walkers.log_likelihood))
        for search in range(1, SEARCHES):
            if len(found.run) >= self._size / 4:
                break
            if target.is_estimated and search >= FILTERED_SEARCHES * (4 if len(found.run) else 1):
                break
            if target.chooses_particles and not len(found.run):
                target.particles = min(2 * target.particles, SEARCHING_PARTICLES)
            if target.left < self._size and target.tried >= FAIR_TRY and not len(found.run):
                break
            more = self._from_prior()
            found = joined([found, more.at(np.isfinite(more.log_likelihood))])
            self.walkers = found if len(found.run) else more
        if not len(found.run):
            central = self.walkers.free[np.argmax(self.walkers.log_prior)]
            raise NoFiniteLikelihood(target.priors.from_free(central))
        self.walkers = found

    def _move(self, power: float, until: float, report: Callable[[float], None]) -> Walkers:
        """Until the walkers' correlation with their start is that low. Returns all their states."""
        states, correlation = [], 1.0
        for step in range(MOST_STEPS):
            if step % 8 == 0:
                self.metropolis.fit(self.walkers, rounds=4)
            self.walkers, kept = self.metropolis.step(self.walkers, power)
            self.metropolis.tune()
            report(power**0.25)
            states.append(self.walkers)
            if (correlation := correlation * kept) < until:
                break
        return joined(states)

    def _measure_noise(self, power: float) -> float:
        """A new estimate at the same values is accepted with probability 2 Φ(−σ/√2).

        Unlike the sample variance, that stays finite if some estimates are 0.
        """
        now = self.walkers
        again = self._target.evaluate(now.free, now.log_prior)
        accepted = np.exp(np.minimum(power * (again.log_likelihood - now.log_likelihood), 0))
        self.noise = float(2 * special.ndtri(max(accepted.mean(), 1e-3) / 2) ** 2)
        is_at_most = self._target.chooses_particles and self._target.particles == MOST_PARTICLES
        if is_at_most and self.noise > HOPELESS_NOISE:
            raise TooNoisy
        return self.noise

    def _adjust_particles(self) -> bool:
        """Says whether their number has changed."""
        if not self._target.is_estimated:
            return False
        excess = self._measure_noise(1.0) / BEST_NOISE
        if not self._target.chooses_particles or 0.5 < excess < 1.25:
            return False
        return self._set_particles(self._target.particles * min(max(excess, 0.5), 4))

    def _set_particles(self, wanted: float) -> bool:
        target, before = self._target, self._target.particles
        target.particles = min(FEWEST_PARTICLES * -int(-wanted // FEWEST_PARTICLES), MOST_PARTICLES)
        if target.particles == before:
            return False
        if target.left >= self._size:
            again = target.evaluate(self.walkers.free, self.walkers.log_prior)
            if (possible := np.isfinite(again.log_likelihood)).any():
                self.walkers = again.at(_resampled(1.0 * possible, self._size, self._rng))
                return True
        target.particles = before  # with which the walkers' estimates were made
        if target.left < self._size:
            raise BudgetEnded
        return False


def _next_rise(log_likelihood: Floats, most: float) -> tuple[float, Floats]:
    """The rise of the power that halves the effective size of the population, and its weights."""
    below_best = np.maximum(log_likelihood - log_likelihood.max(), -1e300)

    def surplus(log_rise: float) -> float:
        weights = np.exp(np.exp(log_rise) * below_best)
        return float(weights.sum() ** 2 / (weights @ weights) - len(weights) / 2)

    rise = most
    if surplus(np.log(most)) < 0:
        rise = np.exp(optimize.brentq(surplus, -700, np.log(most), xtol=0.02))
    return rise, np.exp(rise * below_best)


def _resampled(weights: Floats, size: int, rng: np.random.Generator) -> Ints:
    """Systematic resampling."""
    cumulative = np.cumsum(weights)
    return np.searchsorted(
        cumulative / cumulative[-1], (np.arange(1, size + 1) - rng.random()) / size
    )
