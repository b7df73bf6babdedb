"""The right-hand sides of the deterministic models. `contact` is β/N."""

from collections.abc import Callable

from epipipe.kernels.jit import inlined

State = tuple[float, float, float]  # S, I, R
Equations = Callable[[State, float, float], State]


@inlined
def sir(state: State, contact: float, gamma: float) -> State:
    S, I, _ = state
    infections, recoveries = contact * (S * I), gamma * I
    return -infections, infections - recoveries, recoveries


@inlined
def sis(state: State, contact: float, gamma: float) -> State:
    """Those who recover are susceptible again."""
    S, I, _ = state
    growth = contact * (S * I) - gamma * I
    return -growth, growth, type(I)(0)


@inlined
def exponential(state: State, contact: float, gamma: float) -> State:
    """Growth at the rate β − γ: an outbreak that never runs out of susceptibles."""
    S, I, _ = state
    return type(I)(0), (contact * S - gamma) * I, type(I)(0)
