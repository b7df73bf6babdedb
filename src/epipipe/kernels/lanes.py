"""Runs or particles of one population, side by side. Each has a lane in every array.

The loops over the lanes have no branches, so that vector instructions take several at a time.
A lane has its own random stream, and none affects another.
"""

from typing import NamedTuple

import numpy as np

from epipipe.arrays import Floats, Ints
from epipipe.kernels.rates import Rates
from epipipe.kernels.streams import STATE, Streams

LANES = 128  # with more, the arrays would not stay in the processor's fastest cache


class Lanes(NamedTuple):
    """A place is group × lanes + lane."""

    rates: Rates  # rates.present holds the people
    moved: Floats  # [arrow, place]: running totals
    words: Ints  # [word, lane]: of the random streams
    work: Floats  # [row, lane]: space for the steppers
    spare: Streams


def make_lanes(rates: Rates, lanes: int) -> Lanes:
    words, work = np.zeros((4, lanes), np.uint64), np.zeros((rates.values.size // lanes + 4, lanes))
    return Lanes(rates, np.zeros_like(rates.values), words, work, np.zeros(1, STATE))
