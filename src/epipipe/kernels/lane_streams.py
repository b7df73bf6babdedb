"""The random streams of streams.py as words[word, lane], in a form that can be vectorised."""

import numpy as np

from epipipe.arrays import Ints
from epipipe.kernels.jit import inlined
from epipipe.kernels.lane_math import ONE
from epipipe.kernels.streams import advance


@inlined
def next_fraction(words: Ints, lane: int) -> float:
    bits, after = advance((words[0, lane], words[1, lane], words[2, lane], words[3, lane]))
    words[0, lane], words[1, lane], words[2, lane], words[3, lane] = after
    return _fraction(bits)


@inlined
def two_fractions(words: Ints, lane: int, is_used: bool) -> tuple[float, float]:
    """A lane that has no use for them keeps its stream where it was."""
    before = words[0, lane], words[1, lane], words[2, lane], words[3, lane]
    first, after = advance(before)
    second, after = advance(after)
    mask = np.uint64(0) - np.uint64(is_used)  # With `if`, the vectorised loop is never taken.
    words[0, lane] = after[0] & mask | before[0] & ~mask
    words[1, lane] = after[1] & mask | before[1] & ~mask
    words[2, lane] = after[2] & mask | before[2] & ~mask
    words[3, lane] = after[3] & mask | before[3] & ~mask
    return _fraction(first), _fraction(second)


@inlined
def _fraction(bits: np.uint64) -> float:
    """The middle of one of 2⁵² equal parts of (0, 1).

    The bits become the mantissa of a number in [1, 2), which needs no conversion.
    """
    return float(np.uint64(bits >> np.uint64(12) | ONE).view(np.float64)) - (1.0 - 2.0**-53)
