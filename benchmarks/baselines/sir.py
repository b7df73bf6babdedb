"""Plain Numba loops: the exam's Eqs. 4–6 with `Generator.binomial`, and Gillespie's method."""

import numba
import numpy as np

from epipipe.arrays import Ints


def by_reference_loop(
    S: int, I: int, beta: float, tau: float, days: int, dt: float, runs: int, seed: int
) -> Ints:
    """[compartment, run, day]."""
    out: Ints = _curves(np.random.default_rng(seed), S, I, beta, float(tau), days, dt, runs)
    return out


@numba.njit  # type: ignore[untyped-decorator]
def _curves(
    rng: np.random.Generator,
    S0: int,
    I0: int,
    beta: float,
    tau: float,
    days: int,
    dt: float,
    runs: int,
) -> Ints:
    out, N, p_IR = np.empty((3, runs, days + 1), np.int64), S0 + I0, 1 - np.exp(-dt / tau)
    for run in range(runs):
        S, I = S0, I0
        for day in range(days + 1):
            out[0, run, day], out[1, run, day], out[2, run, day] = S, I, N - S - I
            for _ in range(round(1 / dt) if day < days else 0):
                n_SI, n_IR = rng.binomial(S, 1 - np.exp(-dt * beta * I / N)), rng.binomial(I, p_IR)
                S, I = S - n_SI, I + n_SI - n_IR
    return out


def by_gillespie_loop(
    S: int, I: int, beta: float, tau: float, days: int, _dt: float, runs: int, seed: int
) -> Ints:
    """[compartment, run, day]."""
    out: Ints = _events(np.random.default_rng(seed), S, I, beta, float(tau), days, runs)
    return out


@numba.njit  # type: ignore[untyped-decorator]
def _events(
    rng: np.random.Generator, S0: int, I0: int, beta: float, tau: float, days: int, runs: int
) -> Ints:
    out, N = np.empty((3, runs, days + 1), np.int64), S0 + I0
    for run in range(runs):
        S, I, time, day = S0, I0, 0.0, 0
        while day <= days:
            infections = beta * S * I / N
            total = infections + I / tau
            time += rng.standard_exponential() / total if I else np.inf
            while day <= min(time, days):
                out[0, run, day], out[1, run, day], out[2, run, day] = S, I, N - S - I
                day += 1
            if rng.random() * total < infections:
                S, I = S - 1, I + 1
            else:
                I -= 1
    return out


@numba.njit  # type: ignore[untyped-decorator]
def reference_outcomes(
    rng: np.random.Generator,
    N: int,
    I0: int,
    beta: float,
    tau: float,
    dt: float,
    takeoff: int,
    runs: int,
) -> Ints:
    """[I or steps taken, run], when I is first 0 or at least `takeoff`."""
    out, p_IR = np.empty((2, runs), np.int64), 1 - np.exp(-dt / tau)
    for run in range(runs):
        S, I, steps = N - I0, I0, 0
        while 0 < I < takeoff:
            n_SI, n_IR = rng.binomial(S, 1 - np.exp(-dt * beta * I / N)), rng.binomial(I, p_IR)
            S, I, steps = S - n_SI, I + n_SI - n_IR, steps + 1
        out[0, run], out[1, run] = I, steps
    return out
