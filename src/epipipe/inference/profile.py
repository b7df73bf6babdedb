"""Intervals by profile likelihood: how far a quantity can go while the others make up for it.

Unlike standard errors, this follows the long curved valleys that scant data leave, and finds out
when an interval has no end.
"""

import math

import numpy as np

from epipipe.arrays import Floats
from epipipe.inference.candidates import Candidate
from epipipe.inference.problem import Optimum, Problem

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
