"""The random streams of streams.py as words[word, lane], in a form that can be vectorised."""

import math

import numpy as np

from epipipe.arrays import Ints
from epipipe.kernels.jit import inlined
from epipipe.kernels.streams import Stream, advance

# As the bits of a float64.
ONE, ROOT_OF_HALF = (np.float64(x).view(np.uint64) for x in (1.0, math.sqrt(0.5)))
MANTISSA, MANTISSA_BITS, EXPONENT_BIAS = np.uint64(2**52 - 1), np.uint64(52), 1023


@inlined
def load_lane(words: Ints, lane: int, stream: Stream) -> None:
    words[0, lane], words[1, lane] = stream.a, stream.b
    words[2, lane], words[3, lane] = stream.c, stream.counter


@inlined
def save_lane(words: Ints, lane: int, stream: Stream) -> None:
    stream.a, stream.b = words[0, lane], words[1, lane]
    stream.c, stream.counter = words[2, lane], words[3, lane]


@inlined
def next_fraction(words: Ints, lane: int) -> float:
    bits, after = advance((words[0, lane], words[1, lane], words[2, lane], words[3, lane]))
    words[0, lane], words[1, lane], words[2, lane], words[3, lane] = after
    return _fraction(bits)


@inlined
def two_fractions(words: Ints, lane: int, is_used: bool) -> tuple[float, float]:
    """A lane that has no use for them keeps its stream where it was."""
    a, b, c, counter = words[0, lane], words[1, lane], words[2, lane], words[3, lane]
    first, after = advance((a, b, c, counter))
    second, after = advance(after)
    words[0, lane], words[1, lane] = after[0] if is_used else a, after[1] if is_used else b
    words[2, lane], words[3, lane] = after[2] if is_used else c, after[3] if is_used else counter
    return _fraction(first), _fraction(second)


@inlined
def _fraction(bits: np.uint64) -> float:
    """In [0, 1). The bits become the mantissa of a number in [1, 2), which needs no conversion."""
    return float(np.uint64(bits >> np.uint64(12) | ONE).view(np.float64)) - 1.0


@inlined
def minus_log(x: float) -> float:
    """−ln x for x in (0, 1], to rounding. A call of log would keep a loop from being vectorised.

    With x = 2ᵉ m and m between √½ and √2, ln m is 2 artanh s for s = (m − 1)/(m + 1).
    """
    bits = np.float64(x).view(np.uint64) + (ONE - ROOT_OF_HALF)
    exponent = np.int32(np.int32(bits >> MANTISSA_BITS) - EXPONENT_BIAS)
    m = np.uint64((bits & MANTISSA) + ROOT_OF_HALF).view(np.float64)
    s = (m - 1.0) / (m + 1.0)
    s2 = s * s
    s4 = s2 * s2  # The series has two halves, which need not wait for each other.
    even = 1 + s4 * (1 / 5 + s4 * (1 / 9 + s4 * (1 / 13 + s4 * (1 / 17))))
    odd = 1 / 3 + s4 * (1 / 7 + s4 * (1 / 11 + s4 * (1 / 15 + s4 * (1 / 19))))
    return float(-(exponent * math.log(2.0) + 2.0 * s * (even + s2 * odd)))
