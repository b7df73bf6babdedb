"""What the studies and the marking guide both read off a curve of the SIS model."""

import math

import numpy as np
from numpy.typing import ArrayLike

from epipipe.assignments.practical6.settings import Sis
from epipipe.classic import theory


def half_time(sis: Sis, alpha: float, curve: ArrayLike) -> float:
    """When I is first halfway from I(0) to the equilibrium, interpolated; NaN if it never is."""
    way = theory.sis_equilibrium(sis.rho, alpha, sis.i0) - sis.i0
    if way == 0:
        return math.nan
    covered = (np.asarray(curve) - sis.i0) / way
    if not (covered >= 0.5).any():
        return math.nan
    after = int((covered >= 0.5).argmax())
    steps = np.arange(max(after - 1, 0), after + 1)
    return sis.step * float(np.interp(0.5, covered[steps], steps))
