"""Many SIR outbreaks at once, to a set accuracy rather than with a set step."""

import numpy as np
from numpy.typing import ArrayLike

from epipipe.kernels.equations import sir
from epipipe.kernels.ode import integrator
from epipipe.kernels.steppers import rk4
from epipipe.kernels.stop import make_stop
from epipipe.models.ode import FINE_STEP, Solution, Start, grid_through, side_by_side

DAYS_PER_STRETCH = 10


def sweep_sir(start: Start, beta: ArrayLike, gamma: ArrayLike, days: int) -> Solution:
    """A row a day for each case, by Runge–Kutta, to about 1e-6 of N.

    Nothing changes faster than at the rates β(S + I)/N and γ. Neither can rise, so a step that is
    short enough at the start of a stretch stays so, and the steps lengthen as outbreaks burn out.
    """
    out, beta, gamma = side_by_side(start, beta, gamma, days + 1)
    contact, time = beta / out[0].sum(axis=0), np.arange(days + 1.0)
    kernel = integrator(sir, rk4)
    for first in range(0, days, DAYS_PER_STRETCH):
        stretch, (S, I, _) = slice(first, first + DAYS_PER_STRETCH + 1), out[first]
        fastest = max((contact * (S + I)).max(), gamma.max(), FINE_STEP)
        grid = grid_through(time[stretch], FINE_STEP / fastest)
        kernel(make_stop(), contact, gamma, np.ones(1), grid.dt, grid.steps, out[stretch])
    return Solution(time, out.swapaxes(0, 1))
