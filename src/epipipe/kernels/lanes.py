"""Runs or particles of one population, side by side. Each has a lane in every array.

The loops over the lanes have no branches, so that vector instructions take several at a time.
A lane has its own random stream, and none affects another.
"""

from typing import NamedTuple

import numpy as np

from epipipe.arrays import Floats, Ints
from epipipe.kernels.quantiles import Space, make_space
from epipipe.kernels.rates import Rates, aligned_zeros

LANES = 128  # with more, the arrays would not stay in the processor's fastest cache
CLOCK = 0  # the row of the work that holds each lane's time, also after a fault
SPARE_ROWS = 7  # of the work, beside two for each arrow


class Lanes(NamedTuple):
    """A place is group × lanes + lane."""

    rates: Rates  # rates.present holds the people
    moved: Floats  # [arrow, place]: running totals
    words: Ints  # [word, lane]: of the random streams
    work: Floats  # [row, place]: space for the steppers
    space: Space  # and for the binomial quantiles


def make_lanes(rates: Rates, lanes: int) -> Lanes:
    (arrows, places), words = rates.values.shape, aligned_zeros(4, lanes).view(np.uint64)
    work = aligned_zeros(SPARE_ROWS + 2 * arrows, places)
    return Lanes(rates, aligned_zeros(arrows, places), words, work, make_space(places))
