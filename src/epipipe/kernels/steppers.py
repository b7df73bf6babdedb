"""One step of each method, for any of the equations and in the precision of its arguments.

The equations are linear in their two rates, so Δt·f(y) is f(y) with both rates times Δt. That way
the multiplication does not have to wait for the step before.
"""

from collections.abc import Callable

from epipipe.kernels.equations import Equations, State
from epipipe.kernels.jit import inlined

Shares = tuple[float, float, float]  # of β that act at the start, middle and end of the step
Stepper = Callable[[Equations, State, float, Shares, float, float], State]


@inlined
def euler(f: Equations, y: State, contact: float, share: Shares, gamma: float, dt: float) -> State:
    return _add(y, f(y, dt * share[0] * contact, dt * gamma))


@inlined
def rk4(f: Equations, y: State, contact: float, share: Shares, gamma: float, dt: float) -> State:
    """The classical method (Kutta 1901). a, b, c, d are Δt·k₁/2, Δt·k₂/2, Δt·k₃ and Δt·k₄/2."""
    half, third = dt * type(dt)(1 / 2), type(dt)(1 / 3)
    a = f(y, half * share[0] * contact, half * gamma)
    b = f(_add(y, a), half * share[1] * contact, half * gamma)
    c = f(_add(y, b), dt * share[1] * contact, dt * gamma)
    d = f(_add(y, c), half * share[2] * contact, half * gamma)
    S, I, R = _add(_add(_add(a, b), _add(b, c)), d)
    return _add(y, (third * S, third * I, third * R))


@inlined
def _add(y: State, change: State) -> State:
    return y[0] + change[0], y[1] + change[1], y[2] + change[2]
