"""The posterior as one chain sees it: each evaluation has a run number and uses up budget."""

from typing import NamedTuple

import numpy as np

from epipipe.arrays import Bools, Floats, Ints
from epipipe.inference.sampling.effort import Effort
from epipipe.inference.sampling.interface import Likelihood
from epipipe.inference.sampling.priors import Priors

FEWEST_PARTICLES, MOST_PARTICLES = 64, 16_384
# Without a budget from the user, each chain may try so many parameter sets, and filter so many
# particles if it chooses their number.
EXACT_SETS, ESTIMATED_SETS, ALL_PARTICLES = 1_000_000, 200_000, 200_000_000


class BudgetEnded(Exception):
    pass


class Walkers(NamedTuple):
    """States of Markov chains. Each keeps the estimate with which it was accepted, and its run."""

    free: Floats  # [walker, parameter]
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
    def __init__(self, priors: Priors, likelihood: Likelihood, effort: Effort, chain: int) -> None:
        self.priors, self._likelihood, self._effort, self._chain = priors, likelihood, effort, chain
        self.is_estimated = likelihood.is_estimated
        self.chooses_particles = self.is_estimated and effort.particles is None
        self.particles = (effort.particles or FEWEST_PARTICLES) if self.is_estimated else 0
        self.tried = self._filtered = 0
        by_default = ESTIMATED_SETS if self.is_estimated else EXACT_SETS
        self._budget = max(effort.budget // effort.chains, 1) if effort.budget else by_default

    @property
    def left(self) -> int:
        """The parameter sets that may still be tried."""
        sets = self._budget - self.tried
        if self._effort.budget or not self.chooses_particles:
            return sets
        return min(sets, (ALL_PARTICLES - self._filtered) // self.particles)

    def evaluate(self, free: Floats, log_prior: Floats) -> Walkers:
        """The likelihood is worked out only where the prior is above 0."""
        if len(free) > self.left:
            raise BudgetEnded
        runs = (self.tried + np.arange(len(free))) * self._effort.chains + self._chain
        self.tried += len(free)
        self._filtered += len(free) * self.particles
        found = np.full(len(free), -np.inf)
        if (wanted := np.isfinite(log_prior)).any():
            values = self.priors.from_free(free[wanted])
            found[wanted] = self._likelihood(values, runs[wanted], self.particles)
        return Walkers(free, log_prior, np.where(np.isfinite(found), found, -np.inf), runs)
