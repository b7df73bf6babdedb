"""The deterministic SIR model of Problem 2A. S, I and R are fractions of the population."""

import numpy as np
from numpy.typing import ArrayLike


def solve_sir(start: ArrayLike, beta: float, tau: float, days: int, dt: float) -> np.ndarray:
    """Eqs. 1 by the fourth-order Runge-Kutta method. Returns S, I and R at the times 0, dt, ..."""

    def slope(y: np.ndarray) -> np.ndarray:
        S, I, _ = y
        return np.array([-beta * I * S, beta * I * S - I / tau, I / tau])

    history = [np.array(start, dtype=float)]
    for _ in range(round(days / dt)):
        y = history[-1]
        k1 = slope(y)
        k2 = slope(y + dt / 2 * k1)
        k3 = slope(y + dt / 2 * k2)
        k4 = slope(y + dt * k3)
        history.append(y + dt / 6 * (k1 + 2 * k2 + 2 * k3 + k4))
    return np.stack(history, axis=1)


def final_size(r0: float) -> tuple[float, float]:
    """S(∞) and R(∞), by iterating Eq. 3a until it stops changing."""
    if r0 <= 1:
        return 1.0, 0.0  # there is no outbreak
    S, previous = 0.0, -1.0  # S = 1 solves Eq. 3a too, so start far from it
    while S - previous > 1e-14:
        S, previous = float(np.exp(-r0 * (1 - S))), S
    return S, 1 - S
