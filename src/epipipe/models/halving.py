"""An outbreak beside the same one at half the step, to see how far the method has converged."""

import numpy as np

from epipipe.arrays import Floats
from epipipe.kernels import steppers
from epipipe.kernels.equations import State
from epipipe.kernels.halving import halver
from epipipe.models.ode import Method


def at_step_and_half(
    start: State, beta: float, gamma: float, *, days: int, dt: float, method: Method
) -> dict[str, Floats]:
    """For each precision, [day, step or half step, compartment]. `dt` must divide a day."""
    double, single = (np.full((days + 1, 2, 3), start, real) for real in (np.float64, np.float32))
    halve = halver(getattr(steppers, method))
    for day in range(1, days + 1):
        double[day], single[day] = double[day - 1], single[day - 1]
        halve(beta / sum(start), float(gamma), float(dt), round(1 / dt), double[day], single[day])
    return {"float64": double, "float32": single}
