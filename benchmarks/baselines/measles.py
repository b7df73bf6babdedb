"""The particle filter of examples/measles.yaml, as one would write it in plain Numba."""

import math
from typing import NamedTuple

import numba
import numpy as np

from epipipe.arrays import Floats

YEAR = 365.25


class Town(NamedTuple):
    R0: float
    amplitude: float
    alpha: float
    iota: float
    cohort: float
    sigma: float
    gamma: float
    mu: float
    sigmaSE: float
    rho: float
    psi: float
    S_0: float
    E_0: float
    I_0: float
    R_0: float


@numba.njit  # type: ignore[untyped-decorator]
def exits(rng: np.random.Generator, n: int, rate: float, death: float) -> tuple[int, int]:
    """How many leave in a day, and how many of those stay alive."""
    leaving = rng.binomial(n, -math.expm1(-rate - death))
    return leaving, leaving - rng.binomial(leaving, death / (rate + death))


@numba.njit  # type: ignore[untyped-decorator]
def plain_filter(
    rng: np.random.Generator, cases: Floats, pop: Floats, births: Floats, x: Town, particles: int
) -> float:
    """The estimate of the log-likelihood. The covariates are daily, and the cases weekly."""
    scale = pop[0] / (x.S_0 + x.E_0 + x.I_0 + x.R_0)
    S, E, I = [np.full(particles, round(share * scale)) for share in (x.S_0, x.E_0, x.I_0)]
    death, variance, total = x.mu / YEAR, x.sigmaSE**2 * YEAR, 0.0
    for week, count in enumerate(cases):
        recovered = np.zeros(particles)
        for day in range(7 * week, 7 * week + 7):
            d = (day - 2) % YEAR
            is_term = 7 <= d <= 100 or 115 <= d <= 199 or 252 <= d <= 300 or 308 <= d <= 356
            season = 1 + x.amplitude * 0.2411 / 0.7589 if is_term else 1 - x.amplitude
            contact = x.R0 * season * -math.expm1(-(x.gamma + x.mu) / YEAR) / pop[day]
            born = births[day] * ((1 - x.cohort) / YEAR + x.cohort * (abs(d - 251.17) < 0.5))
            for i in range(particles):
                force = contact * (I[i] + x.iota) ** x.alpha * rng.gamma(1 / variance, variance)
                from_S, infected = exits(rng, S[i], force, death)
                from_E, ill = exits(rng, E[i], x.sigma / YEAR, death)
                from_I, well = exits(rng, I[i], x.gamma / YEAR, death)
                S[i] += rng.poisson(born) - from_S
                E[i] += infected - from_E
                I[i] += ill - from_I
                recovered[i] += well
        weights = np.empty(particles)
        for i, mean in enumerate(x.rho * recovered):
            width = math.sqrt(2 * mean * (1 - x.rho + x.psi**2 * mean)) + 1e-18
            low = (count - 0.5 - mean) / width if count else -math.inf
            weights[i] = (math.erfc(low) - math.erfc((count + 0.5 - mean) / width)) / 2 + 1e-18
        cumulative = np.cumsum(weights)
        total += math.log(cumulative[-1] / particles)
        marks = (np.arange(particles) + rng.random()) / particles * cumulative[-1]
        parents = np.searchsorted(cumulative, marks)
        S, E, I = S[parents], E[parents], I[parents]
    return total
