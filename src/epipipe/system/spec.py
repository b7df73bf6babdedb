"""What follows from a time step without running a model."""

import math
from collections.abc import Sequence

import numpy as np

STEPPED = ("tau_leap", "binomial")  # the methods with binomial draws
LONGEST_STEP = 0.1
MOST_STEPS_A_DAY = 1440  # that are tried in the search for one that fits all times


def method_for(method: str, dt: float | None) -> str:
    """A chain-binomial is defined by its step. Without one, the model is in continuous time."""
    return "tau_leap" if method == "binomial" and dt is None else method


def longest_step(times: Sequence[float]) -> float:
    """That divides all of them, and if it costs little a day too. It need not, if none does."""
    wanted = np.unique([time for time in times if time > 0])

    def fits(steps_a_day: float) -> bool:
        steps = wanted * steps_a_day
        return bool(np.all(np.abs(steps - np.rint(steps)) < 1e-6 * np.minimum(steps, 1)))

    whole = next(filter(fits, range(round(1 / LONGEST_STEP), MOST_STEPS_A_DAY + 1)), None)
    if whole and whole <= 10 / LONGEST_STEP:
        return 1 / whole
    shortest = float(np.diff(wanted, prepend=0).min())
    own = shortest / math.ceil(min(shortest / LONGEST_STEP, 1e15))
    return 1 / whole if whole and not fits(1 / own) else own


def mean_duration(tau: float, dt: float) -> float:
    """Days spent in a state that is left with probability 1 − exp(−Δt/τ) a step: near τ + Δt/2."""
    return dt / -math.expm1(-dt / tau) if dt else tau
