"""The fit under each kind of noise that the data leave plausible."""

import math
from typing import NamedTuple

import numpy as np
from scipy.special import chdtri, ndtri, stdtrit

from epipipe.arrays import Floats
from epipipe.errors import InputError
from epipipe.inference.noise import NOISES, log_likelihood, objection
from epipipe.inference.problem import Optimum, Problem
from epipipe.inference.unknowns import Unknowns
from epipipe.statistics.estimates import INTERVAL_TAIL

# With fewer than this, a wrong kind can fit closely by chance.
LEAST_DEGREES_OF_FREEDOM = 10
PLAUSIBLE = 2.0  # how far a kind's log-likelihood may lie below the best one's
SOLVER_ERROR = 1e-6  # relative; data without noise are taken to have this much
OVERDISPERSION_LEVEL = 0.01


class Dispersion(NamedTuple):
    """Of the data around the best fit. It sets the width of the intervals."""

    level: float  # the standard deviation of a residual
    cutoff: float  # how far the sum of squares rises to the ends of a 95 % interval
    is_noise: bool  # rather than the solver's own error


class Candidate(NamedTuple):
    problem: Problem
    optima: list[Optimum]  # the lowest first
    log_likelihood: float

    @property
    def dispersion(self) -> Dispersion:
        """Poisson noise has a known size, unless the data refute it. Other noise is measured."""
        problem, best = self.problem, self.optima[0]
        dof = len(problem.observed) - len(best.x)  # degrees of freedom
        if dof <= 0:
            return Dispersion(math.nan, math.inf, False)
        level, floor = math.sqrt(best.squares / dof), SOLVER_ERROR * problem.unit
        is_noise = level > 10 * floor
        if problem.noise == "poisson" and best.squares < chdtri(dof, OVERDISPERSION_LEVEL):
            return Dispersion(1.0, float(ndtri(INTERVAL_TAIL)) ** 2, is_noise)
        level = max(level, floor)
        return Dispersion(level, float(level * stdtrit(dof, INTERVAL_TAIL)) ** 2, is_noise)


def candidates(time: Floats, counts: Floats, unknowns: Unknowns, noise: str) -> list[Candidate]:
    """The most likely first. A kind that the user names is the only one."""
    values = counts[~np.isnan(counts)]
    if reason := objection(noise, values):
        raise InputError(reason)
    kinds = [kind for kind in NOISES if noise in (kind, "auto") and not objection(kind, values)]
    found = [_solved(Problem(time, counts, unknowns, kind)) for kind in kinds]
    found.sort(key=lambda one: -one.log_likelihood)
    if (values > 0).sum() - len(unknowns.names) < LEAST_DEGREES_OF_FREEDOM:
        return found
    return [one for one in found if one.log_likelihood > found[0].log_likelihood - PLAUSIBLE]


def _solved(problem: Problem) -> Candidate:
    optima = problem.optima()
    residuals = problem.residuals(optima[0].x[:, None])[:, 0]
    return Candidate(problem, optima, log_likelihood(problem.noise, problem.observed, residuals))
