"""How far a chain-binomial's step moves R0 from that of the equations."""

import math
from itertools import count

MOST_SHIFT = 0.03


def mean_duration(tau: float, dt: float) -> float:
    """Days spent in a state that is left with probability 1 − exp(−Δt/τ) a step: near τ + Δt/2."""
    return dt / -math.expm1(-dt / tau) if dt else tau


def r0_shift(tau: float, dt: float) -> float:
    """R0 is in proportion to the infectious period, which lasts a whole number of steps."""
    return mean_duration(tau, dt) / tau - 1


def step_warning(tau: float, dt: float, option: str, stages: int = 1) -> str | None:
    """`option` spells a step as this user would give it, such as "--dt {}"."""
    if (shift := r0_shift(tau / stages, dt)) <= MOST_SHIFT:
        return None
    steps = (digits * 0.1**power for power in count(1) for digits in (5, 2.5, 1))  # all divide ½
    step = next(step for step in steps if r0_shift(tau / stages, step) <= MOST_SHIFT)
    return (
        f"A step of {dt:g} is coarse for an infectious period of {tau:g} days, and makes R0 "
        f"{100 * shift:.1f} % too high. With {option.format(f'{step:g}')} that is "
        f"{100 * r0_shift(tau / stages, step):.1f} %."
    )
