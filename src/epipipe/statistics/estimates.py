"""Estimates with their uncertainty."""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np
import pandas as pd
from numpy.polynomial import Polynomial
from numpy.typing import ArrayLike
from scipy.optimize import brentq
from scipy.special import bdtr, betaincinv, stdtrit

from epipipe.arrays import Floats, Ints

INTERVAL_TAIL = 0.025  # on each side of a 95 % interval
# One 95 % interval in twenty misses the truth, so a check needs a wider one: four standard errors.
CHECK_TAIL = 3.2e-5


class Estimate(NamedTuple):
    value: float
    low: float  # a 95 % interval, or a bound on the numerical error
    high: float
    tolerance: float  # the truth is further from `value` than this only if something is wrong

    def allowing(self, bias: float) -> "Estimate":
        """For a check against a theory that is itself off by up to `bias`."""
        return self._replace(tolerance=self.tolerance + bias)


class Bounded(Estimate):
    """An estimate whose interval bounds a numerical error, and is no confidence interval."""


def to_table(estimate: Estimate | None) -> pd.DataFrame:
    """One row, or none for a quantity that does not exist."""
    return pd.DataFrame([estimate] if estimate else [], columns=Estimate._fields, dtype=float)


def from_table(table: pd.DataFrame) -> Estimate | None:
    return Estimate(*table.iloc[0]) if len(table) else None


def bounded(value: float, error: float) -> Estimate:
    return Bounded(value, value - error, value + error, error)


def by_step_halving(at_step: float, at_half_step: float, rounding: float = 1e-9) -> Estimate:
    """A first-order method's error is twice the change on halving the step. Three is safe."""
    return bounded(at_step, 3 * abs(at_step - at_half_step) + rounding)


def with_standard_error(value: float, error: float, samples: int) -> Estimate:
    """Student's t interval."""
    half, wide = (-error * stdtrit(samples - 1, tail) for tail in (INTERVAL_TAIL, CHECK_TAIL))
    return Estimate(value, value - half, value + half, wide)


def mean(samples: ArrayLike) -> Estimate:
    x = np.asarray(samples, dtype=float)
    return with_standard_error(x.mean(), x.std(ddof=1) / math.sqrt(len(x)), len(x))


def difference_of_means(first: ArrayLike, second: ArrayLike) -> Estimate:
    a, b = np.asarray(first, dtype=float), np.asarray(second, dtype=float)
    error = math.sqrt(a.var(ddof=1) / len(a) + b.var(ddof=1) / len(b))
    return with_standard_error(a.mean() - b.mean(), error, min(len(a), len(b)))


def median(samples: ArrayLike) -> Estimate:
    """The interval runs between order statistics. Below six samples it is their whole range."""
    x = np.sort(np.asarray(samples, dtype=float))
    at_most = bdtr(np.arange(len(x)), len(x), 0.5)  # P(at most k samples lie below the median)
    inner, outer = (
        max(0, int((at_most <= tail).sum()) - 1) for tail in (INTERVAL_TAIL, CHECK_TAIL)
    )
    value, lowest, highest = float(np.median(x)), float(x[outer]), float(x[-1 - outer])
    return Estimate(value, x[inner], x[-1 - inner], max(value - lowest, highest - value))


def ratio_of_sums(numerators: ArrayLike, denominators: ArrayLike) -> Estimate | None:
    """With one of each for every independent run. The error is by the delta method."""
    top, bottom = np.asarray(numerators, dtype=float), np.asarray(denominators, dtype=float)
    if not bottom.any():
        return None
    value = top.sum() / bottom.sum()
    return mean(value + (top - value * bottom) / bottom.mean())


def pooled_median(terms: Floats) -> Estimate | None:
    """Of all terms[run, term] that are not NaN. Those of one run may depend on each other.

    The interval is Woodruff's: the uncertainty of the share below the median, taken over the runs,
    is carried back to the terms' quantiles.
    """
    is_defined = ~np.isnan(terms)
    value = np.median(terms[is_defined]) if is_defined.any() else math.nan
    if not (below := ratio_of_sums((terms <= value).sum(axis=1), is_defined.sum(axis=1))):
        return None
    half, wide = below.high - below.value, below.tolerance
    shares = np.clip([0.5 - wide, 0.5 - half, 0.5, 0.5 + half, 0.5 + wide], 0, 1)
    lowest, low, value, high, highest = np.quantile(terms[is_defined], shares)
    return Estimate(value, low, high, max(value - lowest, highest - value))


def proportion(successes: int, trials: int) -> Estimate:
    """Clopper and Pearson's exact interval, which holds for a handful of successes too."""

    def interval(tail: float) -> tuple[float, float]:
        failures = trials - successes
        low = betaincinv(successes, failures + 1, tail) if successes else 0.0
        high = betaincinv(successes + 1, failures, 1 - tail) if failures else 1.0
        return low, high

    value = successes / trials
    tolerance = max(abs(end - value) for end in interval(CHECK_TAIL))
    return Estimate(value, *interval(INTERVAL_TAIL), tolerance)


def median_peak_day(days: pd.Series, last_day: int) -> Estimate | None:
    """A run that is still rising at the end peaks later than all days."""
    return median(days.where(days < last_day, math.inf)) if len(days) else None


def peak_of_mean(counts: Ints) -> tuple[Estimate, int]:
    """For counts[run, time]: the highest mean of the runs, and the column that it is in."""
    top = int(counts.mean(axis=0).argmax())
    return mean(counts[:, top]), top


# Where a simulated curve crosses zero.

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
