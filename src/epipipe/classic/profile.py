"""From the least-squares problems of a fit to its estimates and their intervals."""

import math
from typing import NamedTuple

import numpy as np
from scipy.special import chdtri, ndtri, stdtrit

from epipipe.arrays import Floats
from epipipe.classic.least_squares import (
    AS_POISSON,
    NEGATIVE_BINOMIAL,
    NOISES,
    Observations,
    Optimum,
    Problem,
    Unknowns,
    likeliest_size,
    log_likelihood,
    objection,
)
from epipipe.errors import InputError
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


# Intervals by profile likelihood: how far a quantity can go while the others make up for it. Unlike
# standard errors, this follows the long curved valleys that scant data leave, and finds out when an
# interval has no end.

LOG_OF = {"beta": (1, 0), "gamma": (0, 1), "r0": (1, -1)}  # in terms of log β and log γ
R0_RANGE = 1e-3, 1e4
FIRST_STRIDE, LONGEST_STRIDE = 0.25, 1.0  # in the logarithm


def log_value(name: str, x: Floats) -> float:
    return float(x[0]) if name == "beta" else float(x[:2] @ LOG_OF[name])


def scaled_covariance(candidate: Candidate) -> Floats:
    """The covariance of x if the model were linear, scaled from one s.e. to the whole interval."""
    x, cutoff = candidate.optima[0].x, candidate.dispersion.cutoff
    slopes = candidate.problem.derivatives(x, np.eye(len(x)))
    _, singular_values, axes = np.linalg.svd(slopes, full_matrices=False)
    covariance: Floats = axes.T * (cutoff / (singular_values**2 + 1e-12 * cutoff)) @ axes
    return covariance


def intervals(candidate: Candidate) -> dict[str, tuple[float, float]]:
    """Where the sum of squares can stay within the cutoff of its least. 0 and ∞ are open ends.

    If γ is given, there is only β's.
    """
    problem, least = candidate.problem, candidate.optima[0].squares
    rates = len(problem.unknowns.rates)
    names = list(LOG_OF) if rates == 2 else ["beta"]
    if (cutoff := candidate.dispersion.cutoff) == math.inf:
        return dict.fromkeys(names, (0.0, math.inf))
    inside = [one for one in candidate.optima if one.squares < least + cutoff]
    covariance, ends = scaled_covariance(candidate)[:rates, :rates], {}
    for name in names:
        weights = LOG_OF[name][:rates]
        order = np.argsort([log_value(name, one.x) for one in inside])
        stride = min(math.sqrt(max(float(covariance @ weights @ weights), 1e-18)), FIRST_STRIDE)
        low = _end(problem, name, inside[order[0]], -stride, least, cutoff)
        high = _end(problem, name, inside[order[-1]], stride, least, cutoff)
        ends[name] = math.exp(low), math.exp(high)
    return ends


def _end(
    problem: Problem, name: str, origin: Optimum, stride: float, least: float, cutoff: float
) -> float:
    """Walk outwards to where the height is 1. It is nearly linear in the distance."""

    def height(optimum: Optimum) -> float:
        return math.sqrt(max(0, optimum.squares - least) / cutoff)

    way, start, moved = math.copysign(1, stride), log_value(name, origin.x), int(name == "gamma")
    limits = np.log(R0_RANGE if name == "r0" else problem.unknowns.rate_range)
    limit = way * (float(limits[int(way > 0)]) - start)
    inner, near, far, far_height = origin, 0.0, math.inf, math.inf
    distance = abs(stride)
    while near < limit:
        distance = min(distance, limit)
        x = inner.x.copy()
        x[moved] += way * (distance - near)
        point = problem.descend(x, name)
        if height(point) < 1.005 and _is_cut_off(problem, name, way, point.x):
            break
        if abs(height(point) - 1) < 0.005:
            return start + way * distance
        slope = (height(point) - height(inner)) / (distance - near)
        if height(point) < 1:
            inner, near = point, distance
        else:
            far, far_height = distance, height(point)
        if far == math.inf:
            ahead = (1 - height(inner)) / slope if slope > 0 else math.inf
            distance = near + min(ahead, 3 * near, LONGEST_STRIDE)
        elif far - near < 0.005 * far or far < 1e-12:
            # A descent from further off may have fallen short. Believe only one from close by.
            if distance == far:
                return start + way * far
            distance, far = far, math.inf
        else:
            share = (1 - height(inner)) / (far_height - height(inner))
            distance = near + (far - near) * min(max(share, 0.05), 0.97)
    return way * math.inf


def _is_cut_off(problem: Problem, name: str, way: float, x: Floats) -> bool:
    """Whether a rate that must follow has reached the end of the range that is searched."""
    slowest, fastest = np.log(problem.unknowns.rate_range)
    if name == "r0":
        return bool(x[int(way > 0)] < slowest + 0.5)
    return bool(way > 0 and x[: len(problem.unknowns.rates)].max() > fastest - 0.5)
