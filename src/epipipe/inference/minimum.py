"""The nearest minimum of a sum of squares, within bounds."""

from collections.abc import Callable
from contextlib import suppress

import numpy as np
from scipy.optimize import least_squares, leastsq

from epipipe.arrays import Floats

TOLERANCES = {"ftol": 1e-7, "xtol": 1e-10, "gtol": 1e-15}
MOST_EVALUATIONS = 200
MINPACK_CONVERGED = (1, 2, 3, 4)


class _OutOfBounds(Exception):
    pass


def nearest_minimum(
    residuals: Callable[[Floats], Floats],
    slopes: Callable[[Floats], Floats],
    start: Floats,
    lower: Floats,
    upper: Floats,
) -> tuple[Floats, float]:
    """Where it is, and the sum of the squares there.

    Levenberg and Marquardt's method is compiled but knows no bounds. The one that does is written
    in Python, and takes over only if the first leaves them or fails.
    """

    def within_bounds(x: Floats) -> Floats:
        if not ((lower <= x) & (x <= upper)).all():
            raise _OutOfBounds
        return residuals(x)

    start = np.clip(start, lower, upper)
    if len(residuals(start)) >= len(start):
        with suppress(_OutOfBounds), np.errstate(all="ignore"):  # its covariance may overflow
            x, _, found, _, status = leastsq(
                within_bounds,
                start,
                Dfun=slopes,
                full_output=True,
                maxfev=MOST_EVALUATIONS,
                factor=1,  # the first step is no longer than `start`, as in the other method
                diag=np.ones(len(start)),
                **TOLERANCES,
            )
            if status in MINPACK_CONVERGED and np.isfinite(found["fvec"]).all():
                return x, float(found["fvec"] @ found["fvec"])
    bounds = lower, upper
    found = least_squares(residuals, start, slopes, bounds, max_nfev=MOST_EVALUATIONS, **TOLERANCES)
    return found.x, 2 * found.cost
