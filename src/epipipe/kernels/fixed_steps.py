"""The assignments' equations by Euler's method and by Runge–Kutta, with a fixed step."""

from collections.abc import Callable
from functools import cache
from typing import Any

from epipipe.arrays import Floats, Ints
from epipipe.kernels.jit import Stop, inlined, is_set, variant

# The right-hand sides of the deterministic models. `contact` is β/N.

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


# One step of each method, for any of the equations and in the precision of its arguments. The
# equations are linear in their two rates, so Δt·f(y) is f(y) with both rates times Δt. That way the
# multiplication does not have to wait for the step before.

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


@cache
def integrator(f: Equations, step: Stepper) -> Any:
    """The kernel for these equations and this method. The type of `state` sets the precision."""

    @variant(f, step)
    def integrate(
        stop: Stop,
        contact: Floats,
        gamma: Floats,
        factor: Floats,
        dt: Floats,
        steps: Ints,
        state: Floats,
        out: Floats,
    ) -> None:
        """Move state[compartment, case] on by steps[row] of dt[row], and copy it to out[row].

        `factor` scales β at every half step, and its last entry holds from there on.
        """
        S, I, R = state[0], state[1], state[2]
        now, last = 0, len(factor) - 1
        for row in range(len(steps)):
            h = dt[row]
            for _ in range(steps[row]):
                if is_set(stop):
                    return
                middle, end = min(now + 1, last), min(now + 2, last)
                shares, now = (factor[now], factor[middle], factor[end]), end
                # Cases are independent: with them innermost, the compiler takes several at a time.
                for k in range(len(S)):
                    S[k], I[k], R[k] = step(f, (S[k], I[k], R[k]), contact[k], shares, gamma[k], h)
            for compartment in range(3):
                for k in range(len(S)):
                    out[row, compartment, k] = state[compartment, k]

    return integrate


# One SIR outbreak at a step and at half of it, in float64 and in float32, for very many steps. A
# step has to wait for the one before it, which leaves most of the processor idle. So the four
# integrations share a loop, and together take little longer than one.

Pair = tuple[State, State]  # at the step, and at half of it


@cache
def halver(step: Stepper) -> Callable[..., None]:
    @variant(step)
    def halve(contact: float, gamma: float, dt: float, steps: int, a: Floats, b: Floats) -> None:
        """Move a and b, each [step or half step, compartment], on by `steps` times `dt`."""
        pair_a, pair_b = _load(a), _load(b)
        for _ in range(steps):
            pair_a = _advance(step, pair_a, contact, gamma, dt)
            pair_b = _advance(step, pair_b, contact, gamma, dt)
        _store(pair_a, a)
        _store(pair_b, b)

    return halve


@inlined
def _advance(step: Stepper, pair: Pair, contact: float, gamma: float, dt: float) -> Pair:
    coarse, fine = pair
    real = type(coarse[0])
    constant = real(1), real(1), real(1)
    fine = step(sir, fine, real(contact), constant, real(gamma), real(dt / 2))
    coarse = step(sir, coarse, real(contact), constant, real(gamma), real(dt))
    return coarse, step(sir, fine, real(contact), constant, real(gamma), real(dt / 2))


@inlined
def _load(row: Floats) -> Pair:
    return (row[0, 0], row[0, 1], row[0, 2]), (row[1, 0], row[1, 1], row[1, 2])


@inlined
def _store(pair: Pair, row: Floats) -> None:
    row[0, 0], row[0, 1], row[0, 2] = pair[0]
    row[1, 0], row[1, 1], row[1, 2] = pair[1]
