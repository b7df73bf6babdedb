"""Many SIR outbreaks at once, to a set accuracy rather than with a set step."""

import numpy as np
from numpy.typing import ArrayLike

from epipipe.kernels.equations import sir
from epipipe.kernels.ode import integrator
from epipipe.kernels.steppers import rk4
from epipipe.models.ode import (
    FINE_STEP,
    Solution,
    Start,
    grid_through,
    run_integrator,
    side_by_side,
)

DAYS_PER_STRETCH = 10


def sweep_sir(start: Start, beta: ArrayLike, gamma: ArrayLike, days: int) -> Solution:
    """A row a day for each case, by Runge–Kutta, to about 1e-6 of N.

    Nothing changes faster than at the rates β(S + I)/N and γ. Neither can rise, so a step that is
    short enough at the start of a stretch stays so, and the steps lengthen as outbreaks burn out.
    The steps are taken in float64. The rows are kept in float32, which holds that accuracy.
    """
    state, beta, gamma = side_by_side(start, beta, gamma)
    contact, time = beta / state.sum(axis=0), np.arange(days + 1.0)
    out = np.empty((days + 1, *state.shape), np.float32)
    out[0] = state
    kernel = integrator(sir, rk4)
    for first in range(0, days, DAYS_PER_STRETCH):
        end, (S, I, _) = first + DAYS_PER_STRETCH + 1, state
        fastest = max((contact * (S + I)).max(), gamma.max(), FINE_STEP)
        grid = grid_through(time[first:end], FINE_STEP / fastest)
        run_integrator(kernel, contact, gamma, np.ones(1), grid, state, out[first + 1 : end])
    return Solution(time, out.swapaxes(0, 1))
