"""The fit under each kind of noise that the data leave plausible."""

import math
from typing import NamedTuple

import numpy as np
from scipy.special import chdtri, ndtri, stdtrit

from epipipe.errors import InputError
from epipipe.inference.noise import (
    AS_POISSON,
    NEGATIVE_BINOMIAL,
    NOISES,
    likeliest_size,
    log_likelihood,
    objection,
)
from epipipe.inference.observations import Observations
from epipipe.inference.problem import Optimum, Problem
from epipipe.inference.unknowns import Unknowns
from epipipe.statistics.estimates import INTERVAL_TAIL

# With fewer than this, a wrong kind can fit closely by chance.
LEAST_DEGREES_OF_FREEDOM = 10
PLAUSIBLE = 2.0  # how far a kind's log-likelihood may lie below the best one's
SOLVER_ERROR = 1e-6  # relative; data without noise are taken to have this much
OVERDISPERSION_LEVEL = 0.01
FIRST_SIZE, MOST_ROUNDS = 10.0, 8  # of the negative binomial, whose size is refined in rounds


class Dispersion(NamedTuple):
    """Of the data around the best fit. It sets the width of the intervals."""

    level: float  # the standard deviation of a residual
    cutoff: float  # how far the sum of squares rises to the ends of a 95 % interval
    is_noise: bool  # rather than the solver's own error


class Candidate(NamedTuple):
    problem: Problem
    optima: list[Optimum]  # the lowest first
    log_likelihood: float = math.nan  # where kinds are compared

    @property
    def dispersion(self) -> Dispersion:
        """Poisson noise has a known size, unless the data refute it. Other noise is measured."""
        problem, best = self.problem, self.optima[0]
        dof = len(problem.observed) - len(best.x)  # degrees of freedom
        if dof <= 0:
            return Dispersion(math.nan, math.inf, False)
        level, floor = math.sqrt(best.squares / dof), SOLVER_ERROR * problem.unit
        is_noise = level > 10 * floor
        is_poisson = problem.noise == "poisson" and problem.are_whole
        if is_poisson and best.squares < chdtri(dof, OVERDISPERSION_LEVEL):
            return Dispersion(1.0, float(ndtri(INTERVAL_TAIL)) ** 2, is_noise)
        level = 1.0 if problem.noise == NEGATIVE_BINOMIAL else max(level, floor)
        return Dispersion(level, float(level * stdtrit(dof, INTERVAL_TAIL)) ** 2, is_noise)


def candidates(data: Observations, unknowns: Unknowns, noise: str) -> list[Candidate]:
    """The most likely first. A kind that the user names is the only one."""
    values = data.counts[~np.isnan(data.counts)]
    if reason := objection(noise, values):
        raise InputError(reason)
    are_case_counts = data.is_incidence and not objection(NEGATIVE_BINOMIAL, values)
    if noise == NEGATIVE_BINOMIAL or (noise == "auto" and are_case_counts):
        first = Problem(data, unknowns, NEGATIVE_BINOMIAL, FIRST_SIZE)
        return [with_likeliest_size(Candidate(first, first.optima()), noise == "auto")]
    kinds = [kind for kind in NOISES if noise in (kind, "auto") and kind != NEGATIVE_BINOMIAL]
    # Rates of new cases, such as those per 100,000, have Poisson noise on another scale.
    as_counts = np.rint(values) if data.is_incidence and values.min() >= 0 else values
    kinds = [kind for kind in kinds if not objection(kind, as_counts)]
    found = [_solved(Problem(data, unknowns, kind)) for kind in kinds]
    found.sort(key=lambda one: -one.log_likelihood)
    if (values > 0).sum() - len(unknowns.names) < LEAST_DEGREES_OF_FREEDOM:
        return found
    return [one for one in found if one.log_likelihood > found[0].log_likelihood - PLAUSIBLE]


def _solved(problem: Problem) -> Candidate:
    optima = problem.optima()
    residuals = problem.residuals(optima[0].x[:, None])[:, 0]
    return Candidate(problem, optima, log_likelihood(problem.noise, problem.observed, residuals))


def with_likeliest_size(first: Candidate, may_be_poisson: bool) -> Candidate:
    """The curve and the size are fitted in turns. Poisson noise is the limit of an endless size."""
    problem, optima, _ = first
    data, unknowns = problem.data, problem.unknowns
    largest = AS_POISSON * float(problem.observed.max())
    for _ in range(MOST_ROUNDS):
        x, before = optima[0].x, problem.size
        slopes = problem.derivatives(x, np.eye(len(x)), of=problem.expected)
        size = likeliest_size(problem.observed, problem.expected(x[:, None])[:, 0], slopes)
        is_poisson = size == math.inf and may_be_poisson
        problem = Problem(
            data, unknowns, "poisson" if is_poisson else NEGATIVE_BINOMIAL, min(size, largest)
        )
        different = {tuple(one.x.round(1)): one.x for one in reversed(optima)}
        optima = sorted(map(problem.descend, different.values()), key=lambda one: one.squares)
        if math.isclose(problem.size, before, rel_tol=0.01):
            break
    return Candidate(problem, optima)
