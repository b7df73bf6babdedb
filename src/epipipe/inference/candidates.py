"""The fit under each kind of noise that the data leave plausible."""

from typing import NamedTuple

import numpy as np

from epipipe.arrays import Floats
from epipipe.errors import InputError
from epipipe.inference.noise import NOISES, log_likelihood, objection
from epipipe.inference.problem import Optimum, Problem
from epipipe.inference.unknowns import Unknowns

# With fewer than this, a wrong kind can fit closely by chance.
LEAST_DEGREES_OF_FREEDOM = 10
PLAUSIBLE = 2.0  # how far a kind's log-likelihood may lie below the best one's


class Candidate(NamedTuple):
    problem: Problem
    optima: list[Optimum]  # the lowest first
    log_likelihood: float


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
