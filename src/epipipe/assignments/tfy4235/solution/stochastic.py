"""The stochastic SIR model of Problem 2B. Each array has an entry for each run."""

import numpy as np
from numpy.random import Generator


def sir_step(state: np.ndarray, beta: float, tau: float, dt: float, rng: Generator) -> np.ndarray:
    """One step of Eqs. 4–6."""
    S, I, R = state
    infections = rng.binomial(S, 1 - np.exp(-dt * beta * I / (S + I + R)))
    recoveries = rng.binomial(I, 1 - np.exp(-dt / tau))
    return np.array([S - infections, I + infections - recoveries, R + recoveries])


def simulate_sir(
    start: list[int], beta: float, tau: float, days: int, dt: float, runs: int, rng: Generator
) -> np.ndarray:
    """Returns S, I and R, each with the indices [day, run]."""
    state = np.array([np.full(runs, people) for people in start])
    history = [state]
    for _ in range(days):
        for _ in range(round(1 / dt)):
            state = sir_step(state, beta, tau, dt, rng)
        history.append(state)
    return np.stack(history, axis=1)


def extinction_probability(
    start: list[int], beta: float, tau: float, dt: float, runs: int, rng: Generator, major: int
) -> float:
    """The fraction of the runs in which I falls to 0 before it has reached `major`."""
    state = np.array([np.full(runs, people) for people in start])
    extinct = 0
    while state.size:
        state = sir_step(state, beta, tau, dt, rng)
        infected = state[1]
        extinct += int(np.sum(infected == 0))
        state = state[:, (infected > 0) & (infected < major)]  # only the undecided runs go on
    return extinct / runs
