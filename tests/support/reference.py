"""The assignments' equations as printed, in plain NumPy. Nothing here uses epipipe's code."""

import numpy as np


def ode(model, method, start, beta, gamma, *, dt, steps):
    """The textbook's formulas, with beta a function of time. Returns [step, compartment]."""
    N = sum(start)

    def f(t, y):
        S, I, _ = y
        b = beta(t)
        slopes = {
            "sir": [-b * I * S / N, b * I * S / N - gamma * I, gamma * I],
            "sis": [-b * I * S / N + gamma * I, b * I * S / N - gamma * I, 0],
            "exponential": [0, (b - gamma) * I, 0],
        }
        return np.array(slopes[model])

    rows = [np.array(start, float)]
    for n in range(steps):
        t, y = n * dt, rows[-1]
        k1 = f(t, y)
        k2 = f(t + dt / 2, y + dt / 2 * k1)
        k3 = f(t + dt / 2, y + dt / 2 * k2)
        k4 = f(t + dt, y + dt * k3)
        rows.append(y + dt * k1 if method == "euler" else y + dt / 6 * (k1 + 2 * k2 + 2 * k3 + k4))
    return np.array(rows)
