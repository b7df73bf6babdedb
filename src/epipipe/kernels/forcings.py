"""Looks up what changes over time whatever the people do: the covariates and the processes.

A process is looked up as a covariate is, in values that have been drawn for each run. All lie in
one array, which begins with a HEADER for each. Then come its knots, which are times, and its
values[knot, column].
"""

import numpy as np

from epipipe.arrays import Floats
from epipipe.kernels.jit import helper, inlined
from epipipe.kernels.lane_math import fill, is_uniform

HEADER = 3  # numbers: where its knots begin, how many they are, and how many columns it has


@inlined
def knots_and_values(forcings: Floats, number: int) -> tuple[Floats, Floats, int]:
    """The values are flat, with so many columns."""
    first, knots = int(forcings[HEADER * number]), int(forcings[HEADER * number + 1])
    columns = int(forcings[HEADER * number + 2])
    return forcings[first : first + knots], forcings[first + knots :], columns


@helper
def look_up(
    forcings: Floats, number: int, is_linear: bool, time: Floats, column: Floats, out: Floats
) -> None:
    """For each place, at its own time. Neighbouring places mostly share that."""
    (knots, values, columns), first = knots_and_values(forcings, number), 0
    is_now = is_uniform(time)
    while first < len(out):
        now, end = time[first], len(out) if is_now else first + 1
        while end < len(out) and time[end] == now:
            end += 1
        knot = last_knot(knots, now)
        before, after, share = values[knot * columns :], values[knot * columns :], 0.0
        if is_linear and knot + 1 < len(knots):
            after, share = before[columns:], (now - knots[knot]) / (knots[knot + 1] - knots[knot])
        own, own_column = out[first:end], column[first:end]
        if columns == 1:
            fill(own, before[0] + share * (after[0] - before[0]))
        else:
            for place in range(len(own)):
                at = np.uint32(own_column[place])
                own[place] = before[at] + share * (after[at] - before[at])
        first = end


@inlined
def last_knot(knots: Floats, time: float) -> int:
    """That is not after this time, or else the first."""
    low, high = 0, len(knots)
    while high - low > 1:
        middle = (low + high) // 2
        low, high = (middle, high) if knots[middle] <= time else (low, middle)
    return low
