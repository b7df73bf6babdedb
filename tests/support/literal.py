"""The assignments' equations as printed, in plain NumPy. Nothing here uses epipipe's code."""

import numpy as np


def sir(S, I, R, *, beta, tau, days, dt, runs, seed):
    """Eqs. 4–6. Returns [run, day, compartment]."""
    rng, N = np.random.default_rng(seed), S + I + R
    S, I, R = (np.full(runs, n) for n in (S, I, R))
    rows = [(S, I, R)]
    for _ in range(days):
        for _ in range(round(1 / dt)):
            n_SI = rng.binomial(S, 1 - np.exp(-dt * beta * I / N))
            n_IR = rng.binomial(I, 1 - np.exp(-dt / tau))
            S, I, R = S - n_SI, I + n_SI - n_IR, R + n_IR
        rows.append((S, I, R))
    return np.transpose(rows, (2, 0, 1))


def commuter(matrix, exposed, p, *, days, dt, runs, seed, mistake=None):
    """Eqs. 7–8 for every cell and step. Returns [run, day, town, compartment].

    `mistake` plants a known error, to show that a comparison would notice it.
    """
    rng, matrix = np.random.default_rng(seed), np.asarray(matrix)
    S, E, I, Ia, R = np.zeros((5, runs, *matrix.shape), dtype=int)
    for (home, work), people in exposed.items():
        E[:, home, work] = people
    S = matrix - E
    leave_E, P_IR = 1 - np.exp(-dt / p.tau_e), 1 - np.exp(-dt / p.tau_i)
    if mistake == "rate for probability":
        P_IR = dt / p.tau_i
    branches = [p.f_s * leave_E, (1 - p.f_s) * leave_E, 1 - leave_E]
    night, day = -1, -2  # the axis that is summed over
    rows = [np.sum((S, E, I, Ia, R), axis=-1)]
    for _ in range(days):
        for axis in (day, night) if mistake == "day first" else (night, day):
            N = matrix.sum(axis, keepdims=True)
            if mistake == "row sums by day" and axis == day:
                N = matrix.sum(night)[None, :]
            for _ in range(round(0.5 / dt)):
                infectious = (p.r_s * I + p.r_a * Ia).sum(axis, keepdims=True)
                n_SE = rng.binomial(S, 1 - np.exp(-dt * p.beta * infectious / np.maximum(N, 1)))
                if mistake == "no wait in E":
                    S, E, n_SE = S - n_SE, E + n_SE, 0
                n_EI, n_EIa, _ = np.moveaxis(rng.multinomial(E, branches), -1, 0)
                n_IR, n_IaR = rng.binomial(I, P_IR), rng.binomial(Ia, P_IR)
                S, E = S - n_SE, E + n_SE - n_EI - n_EIa
                I, Ia, R = I + n_EI - n_IR, Ia + n_EIa - n_IaR, R + n_IR + n_IaR
        rows.append(np.sum((S, E, I, Ia, R), axis=-1))
    return np.transpose(rows, (2, 0, 3, 1))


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
