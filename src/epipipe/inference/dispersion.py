"""The dispersion of the data around the best fit, which sets the width of the intervals."""

import math
from typing import NamedTuple

from scipy.special import chdtri, ndtri, stdtrit

from epipipe.inference.candidates import Candidate
from epipipe.statistics.estimates import INTERVAL_TAIL

SOLVER_ERROR = 1e-6  # relative; data without noise are taken to have this much
OVERDISPERSION_LEVEL = 0.01


class Dispersion(NamedTuple):
    level: float  # the standard deviation of a residual
    cutoff: float  # how far the sum of squares rises to the ends of a 95 % interval
    is_noise: bool  # rather than the solver's own error


def dispersion_of(candidate: Candidate) -> Dispersion:
    """Poisson noise has a known size, unless the data refute it. Other noise is measured."""
    problem, (best, *_), _ = candidate
    dof = len(problem.observed) - len(best.x)  # degrees of freedom
    if dof <= 0:
        return Dispersion(math.nan, math.inf, False)
    level, floor = math.sqrt(best.squares / dof), SOLVER_ERROR * problem.unit
    is_noise = level > 10 * floor
    if problem.noise == "poisson" and best.squares < chdtri(dof, OVERDISPERSION_LEVEL):
        return Dispersion(1.0, float(ndtri(INTERVAL_TAIL)) ** 2, is_noise)
    level = max(level, floor)
    return Dispersion(level, float(level * stdtrit(dof, INTERVAL_TAIL)) ** 2, is_noise)
