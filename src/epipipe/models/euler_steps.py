"""The SIS model and exponential growth by Euler's method, every step kept."""

import math
from collections.abc import Iterator

import numpy as np

from epipipe.arrays import Floats
from epipipe.errors import InputError
from epipipe.kernels.equations import State
from epipipe.models import checks
from epipipe.models.ode import Model, even_grid, integrate

STEPS_PER_PIECE = 10_000
Pieces = Iterator[tuple[Floats, Floats]]  # times and values, a piece at a time to bound memory


def sis_steps(rho: float, alpha: float, i0: float, *, step: float, t_end: float) -> Pieces:
    """dI/dt = ρI(1 − I) − αI."""
    rho, alpha = checks.non_negative("rho", rho), checks.non_negative("alpha", alpha)
    start = 1 - checks.fraction("i0", i0), i0, 0.0
    return _pieces("sis", start, rho, alpha, step, _step_count(step, t_end))


def exponential_steps(c: float, *, step: float, t_end: float) -> Pieces:
    """dX/dt = cX, from X = 1."""
    c, start = checks.finite("c", c), (1.0, 1.0, 0.0)
    return _pieces("exponential", start, c, 0.0, step, _step_count(step, t_end))


def joined(pieces: Pieces) -> tuple[Floats, Floats]:
    time, values = zip(*pieces, strict=True)
    return np.concatenate(time), np.concatenate(values)


def _step_count(step: float, t_end: float) -> int:
    """The whole steps that fit."""
    count = checks.non_negative("t_end", t_end) / checks.positive("step", step)
    if 0 < t_end < step:
        raise InputError(f"step must not be longer than t_end, {t_end:g}; got {step:g}")
    if count > checks.MOST_STEPS:
        raise InputError(f"a step of {step:g} takes more than {checks.MOST_STEPS:.0e} steps")
    return round(count) if checks.divides(step, t_end) else math.floor(count)


def _pieces(model: Model, state: State, beta: float, gamma: float, h: float, steps: int) -> Pieces:
    for done in range(0, max(steps, 1), STEPS_PER_PIECE):
        count = min(STEPS_PER_PIECE, steps - done)
        grid = even_grid(count * h, h, every=h)
        with np.errstate(all="ignore"):  # an unstable solution goes on as inf and NaN
            solution = integrate(state, beta, gamma, grid, model=model, method="euler")
        state = tuple(solution.states[:, -1, 0])
        first = 1 if done else 0  # the piece before has given row 0
        yield (done + np.arange(first, count + 1)) * h, solution.I[first:, 0]
