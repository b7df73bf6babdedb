"""Consett's bootstrap particle filter, as one would write it in plain Numba."""

import math

import numba
import numpy as np

from epipipe.arrays import Ints


@numba.njit  # type: ignore[untyped-decorator]
def plain_filter(
    rng: np.random.Generator,
    cases: Ints,
    particles: int,
    beta: float,
    gamma: float,
    rho: float,
    eta: float,
    k: float,
    people: int,
) -> float:
    """The estimate of the log-likelihood, with seven steps a week and systematic resampling."""
    S, I = np.full(particles, round(eta * people)), np.ones(particles, np.int64)
    weights, to_recover, total = np.empty(particles), -math.expm1(-gamma / 7), 0.0
    for count in cases:
        for i in range(particles):
            recovered = 0
            for _ in range(7):
                ill = rng.binomial(S[i], -math.expm1(-beta * I[i] / people / 7))
                well = rng.binomial(I[i], to_recover)
                S[i], I[i], recovered = S[i] - ill, I[i] + ill - well, recovered + well
            share = k / (k + rho * recovered)
            weights[i] = share**k * (1 - share) ** count
        cumulative = np.cumsum(weights)
        if cumulative[-1] == 0:
            return -math.inf
        ways = math.lgamma(count + k) - math.lgamma(k) - math.lgamma(count + 1)
        total += ways + math.log(cumulative[-1] / particles)
        parents, parent, offset = np.empty(particles, np.int64), 0, rng.random()
        for i in range(particles):
            while cumulative[parent] < (i + offset) / particles * cumulative[-1]:
                parent += 1
            parents[i] = parent
        S, I = S[parents], I[parents]
    return total
