"""The SIR equations by SciPy's adaptive solver, and the leading error of Euler's method."""

from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy.integrate import odeint

from epipipe.arrays import Floats

ERROR = 1e-8  # of `scipy_sir`, as a share of the population


def _solve(slopes: Callable[..., Any], start: Sequence[float], time: ArrayLike) -> Floats:
    solution: Floats = odeint(slopes, start, time, rtol=1e-12, atol=1e-13 * start[1], mxstep=10**6)
    return solution


def scipy_sir(
    start: Sequence[float],
    beta: float,
    gamma: float,
    time: ArrayLike,
    beta_factor: Callable[[Any], Any] = lambda _: 1,
) -> Floats:
    """[time, compartment], with `start` at the first time."""

    def slopes(y: Floats, t: float) -> list[float]:
        infections, recoveries = beta * beta_factor(t) * y[0] * y[1] / sum(start), gamma * y[1]
        return [-infections, infections - recoveries, recoveries]

    return _solve(slopes, start, time)


def euler_error_per_step(start: Sequence[float], beta: float, gamma: float, days: int) -> Floats:
    """[day, compartment]: Euler's error divided by Δt, as Δt → 0.

    It solves e' = J(e − f/2), where f is the right-hand side and J its Jacobian.
    """
    contact = beta / sum(start)

    def flows(infections: float, recoveries: float) -> Floats:
        return np.array([-infections, infections - recoveries, recoveries])

    def slopes(y: Floats, _: float) -> list[float]:
        S, I = y[:2]
        f = flows(contact * S * I, gamma * I)
        dS, dI, _ = y[3:] - f / 2
        return [*f, *flows(contact * (dS * I + S * dI), gamma * dI)]

    return _solve(slopes, [*start, 0, 0, 0], np.arange(days + 1))[:, 3:]
