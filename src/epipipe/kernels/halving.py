"""One SIR outbreak at a step and at half of it, in float64 and in float32, for very many steps.

A step has to wait for the one before it, which leaves most of the processor idle. So the four
integrations share a loop, and together take little longer than one.
"""

from collections.abc import Callable
from functools import cache

from epipipe.arrays import Floats
from epipipe.kernels.equations import State, sir
from epipipe.kernels.jit import inlined, variant
from epipipe.kernels.steppers import Stepper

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
