"""From the user's data and arguments to what a fit works on."""

import numpy as np

from epipipe.arrays import Floats
from epipipe.errors import InputError
from epipipe.inference.unknowns import Given
from epipipe.io.outbreak import Outbreak
from epipipe.models import checks

MOST_EXCESS = 1.5  # noise may take a count above the population, but not by this factor


def observations(outbreak: Outbreak, start: float, given: Given) -> tuple[Floats, Floats, Given]:
    """The times from the start on, the counts at them, and all that need not be inferred."""
    if start > outbreak.time[0]:
        raise InputError("start must not be later than the first row of the data")
    time = np.concatenate([[start], outbreak.time])
    counts = np.column_stack([np.full(3, np.nan), outbreak.counts])
    if not (counts[:, time > start] > 0).any():
        raise InputError("there is nothing to fit: that takes a count above 0 after the first time")
    N, I, R = _checked(given, float(np.nanmax(counts)))

    has_S, _, has_R = ~np.isnan(counts).all(axis=1)
    # The recovered act on nothing but N, so they show only in R itself or in N − S.
    can_be_found = has_R or (has_S and N is not None)
    if R is None and (not can_be_found or (counts[2, time == start] == 0).any()):
        R = 0.0
    if R == 0:  # that leaves the model no say in this value
        counts[2, time == start] = np.nan
    return time, counts, Given(N, I, R)


def _checked(given: Given, largest: float) -> Given:
    N, I, R = given
    N = None if N is None else checks.positive("population", N)
    I = None if I is None else checks.positive("infected", I)
    R = None if R is None else checks.non_negative("recovered", R)
    if N is not None and (I or 0) + (R or 0) >= N:
        raise InputError(
            f"infected and recovered leave nobody susceptible in a population of {N:g}"
        )
    if N is not None and largest > MOST_EXCESS * N:
        raise InputError(f"the data go up to {largest:g}, far above the population of {N:g}")
    return Given(N, I, R)
