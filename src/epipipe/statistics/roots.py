"""Where a simulated curve crosses zero."""

import math
from collections.abc import Callable

import numpy as np
from numpy.polynomial import Polynomial
from scipy.optimize import brentq

from epipipe.arrays import Floats, Ints
from epipipe.statistics.estimates import Estimate, by_step_halving, mean, with_standard_error

FITTED_POINTS = 10  # around the crossing: enough to average, few enough for a parabola to fit


def _first_crossing(y: Floats) -> int | None:
    """The last point before y first passes from one side of zero to the other."""
    crossings = np.flatnonzero((y[:-1] > 0) != (y[1:] > 0))
    return int(crossings[0]) if len(crossings) else None


def ode_root(curve: Callable[[Floats, float], Floats], x: Floats, dt: float) -> Estimate | None:
    """The root of curve(x, dt): bracketed by a sweep over x, refined by Brent's method."""

    def root(step: float) -> float | None:
        if (at := _first_crossing(curve(x, step))) is None:
            return None
        return float(brentq(lambda v: curve(np.array([v]), step)[0], x[at], x[at + 1], xtol=1e-12))

    coarse, fine = root(dt), root(dt / 2)
    return None if coarse is None or fine is None else by_step_halving(coarse, fine)


def first_reaching(x: Floats | Ints, samples: Ints, level: float) -> Estimate | None:
    """Where the mean of samples[run, x] first reaches `level`, on straight lines between the x.

    The interval runs between the places where the two ends of the mean's own interval do.
    """

    def place(y: Floats) -> float:
        if not (y >= level).any():
            return math.inf
        at = int((y >= level).argmax())
        pair = slice(max(at - 1, 0), at + 1)
        return float(np.interp(level, y[pair], x[pair]))

    y, below, above, wide = np.transpose([mean(column) for column in samples.T])
    if (value := place(y)) == math.inf:
        return None
    tolerance = max(value - place(y + wide), place(y - wide) - value)
    return Estimate(value, place(above), place(below), tolerance)


def noisy_root(x: Floats, y: Floats, error: Floats, samples: int) -> Estimate | None:
    """The root of a parabola fitted around the crossing to points with these standard errors."""
    usable = error > 0
    x, y, error = x[usable], y[usable], error[usable]
    if len(x) < 3 or (at := _first_crossing(y)) is None:
        return None
    offset = x - (centre := (x[at] + x[at + 1]) / 2)
    near = np.argsort(np.abs(offset), kind="stable")[:FITTED_POINTS]
    # Not weighted: a point's estimated error rises with its value, and weights would bias the fit.
    least_squares = np.linalg.pinv(np.vander(offset[near], 3, increasing=True))
    parabola = Polynomial(least_squares @ y[near])
    roots = parabola.roots()
    root = complex(roots[np.abs(roots).argmin()])
    if root.imag:
        return None
    influence = root.real ** np.arange(3) @ least_squares / parabola.deriv()(root.real)
    return with_standard_error(centre + root.real, math.hypot(*influence * error[near]), samples)
