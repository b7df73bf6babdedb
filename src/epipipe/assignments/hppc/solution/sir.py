"""Euler's method for the SIR model, and the difference that halving its step makes."""

from collections.abc import Callable
from typing import Any

import numpy as np
from numba import njit

Integrator = Callable[..., np.ndarray]


def integrate_system(
    S: float,
    I: float,
    R: float,
    beta: float,
    gamma: float,
    dt: float,
    n_times: int,
    return_every: int,
    real: Any = np.float64,
) -> np.ndarray:
    """Columns t, S, I, R. The steps are taken in the type `real`."""
    contact, rate, h = real(beta / (S + I + R)), real(gamma), real(dt)
    s, i, r = real(S), real(I), real(R)
    rows = np.empty((n_times // return_every + 1, 4))
    for row in range(len(rows)):
        for _ in range(return_every if row > 0 else 0):
            infections, recoveries = h * contact * (s * i), h * rate * i
            s, i, r = s - infections, i + (infections - recoveries), r + recoveries
        rows[row, 0] = row * return_every * dt
        rows[row, 1], rows[row, 2], rows[row, 3] = s, i, r  # a slice takes seconds to compile
    return rows


compiled = njit(integrate_system)  # the same function, as fast as C++


def halving_difference(
    integrate: Integrator, problem: tuple[float, ...], days: int, dt: float, real: Any
) -> np.ndarray:
    """S, I and R at Δt/2 minus those at Δt, on each day. `problem` is (S, I, R, β, γ)."""
    per_day = round(1 / dt)
    coarse = integrate(*problem, dt, days * per_day, per_day, real)
    fine = integrate(*problem, dt / 2, 2 * days * per_day, 2 * per_day, real)
    return fine[:, 1:] - coarse[:, 1:]
