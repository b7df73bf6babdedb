"""One step of each method, for any of the equations and in the precision of its arguments.

The equations are linear in their two rates, so Δt·f(y) is f(y) with both rates times Δt. That way
the multiplication does not have to wait for the step before.
"""

from collections.abc import Callable

from epipipe.kernels.equations import Equations, State
from epipipe.kernels.jit import passed

Contacts = tuple[float, float, float]  # β/N at the start, the middle and the end of the step
Stepper = Callable[[Equations, State, Contacts, float, float], State]


@passed
def euler(f: Equations, y: State, contact: Contacts, gamma: float, dt: float) -> State:
    return _add(y, f(y, dt * contact[0], dt * gamma))


@passed
def rk4(f: Equations, y: State, contact: Contacts, gamma: float, dt: float) -> State:
    """The classical method (Kutta 1901). a, b, c, d are Δt·k₁/2, Δt·k₂/2, Δt·k₃ and Δt·k₄/2."""
    half, third = dt * type(dt)(1 / 2), type(dt)(1 / 3)
    a = f(y, half * contact[0], half * gamma)
    b = f(_add(y, a), half * contact[1], half * gamma)
    c = f(_add(y, b), dt * contact[1], dt * gamma)
    d = f(_add(y, c), half * contact[2], half * gamma)
    S, I, R = _add(_add(_add(a, b), _add(b, c)), d)
    return _add(y, (third * S, third * I, third * R))


@passed
def _add(y: State, change: State) -> State:
    return y[0] + change[0], y[1] + change[1], y[2] + change[2]
