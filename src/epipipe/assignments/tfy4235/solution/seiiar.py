"""The stochastic SEIIaR model of Problem 2C. Each array has an entry for each run."""

from typing import NamedTuple

import numpy as np
from numpy.random import Generator

Array = np.ndarray
State = list[Array]  # S, E, I, Ia and R


class Disease(NamedTuple):
    """The parameters of Table 1, where f_a is 1 - f_s."""

    beta: float
    r_s: float
    r_a: float
    f_s: float
    tau_e: float
    tau_i: float


def force_of_infection(I: Array, Ia: Array, N: Array | int, p: Disease) -> Array:
    """The rate at which a susceptible person is infected, in Eq. 7a."""
    return p.beta * (p.r_s * I + p.r_a * Ia) / N


def binomial(n: Array, probability: float, rng: Generator) -> Array:
    """Like rng.binomial, but faster when most entries of n are 0, as they are in Problem 2E."""
    drawn, nonzero = np.zeros_like(n), np.flatnonzero(n > 0)
    drawn.put(nonzero, rng.binomial(n.take(nonzero), probability))
    return drawn


def seiiar_step(state: State, force: Array, p: Disease, dt: float, rng: Generator) -> State:
    """One step of Eqs. 7–8, at the given force of infection."""
    S, E, I, Ia, R = state
    S_to_E = rng.binomial(S, 1 - np.exp(-dt * force))
    # Eq. 8's multinomial as two binomials: who leaves E, and who of those gets symptoms.
    from_E = binomial(E, 1 - np.exp(-dt / p.tau_e), rng)
    E_to_I = binomial(from_E, p.f_s, rng)
    E_to_Ia = from_E - E_to_I
    P_recover = 1 - np.exp(-dt / p.tau_i)
    I_to_R, Ia_to_R = binomial(I, P_recover, rng), binomial(Ia, P_recover, rng)
    S, E = S - S_to_E, E + S_to_E - from_E
    return [S, E, I + E_to_I - I_to_R, Ia + E_to_Ia - Ia_to_R, R + I_to_R + Ia_to_R]


def simulate_seiiar(
    start: list[int], p: Disease, days: int, dt: float, runs: int, rng: Generator
) -> Array:
    """Returns S, E, I, Ia and R, each with the indices [day, run]."""
    state, N = [np.full(runs, people) for people in start], sum(start)
    history = [state]
    for _ in range(days):
        for _ in range(round(1 / dt)):
            _, _, I, Ia, _ = state
            state = seiiar_step(state, force_of_infection(I, Ia, N, p), p, dt, rng)
        history.append(state)
    return np.stack(history, axis=1)
