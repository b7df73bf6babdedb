"""A random stream for each (seed, study, run).

The generator is Doty-Humphrey's SFC64, which NumPy also has. Its state is a NumPy record, because
Numba passes a record as a bare pointer where an array would be reference-counted at every draw.
"""

import hashlib
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from epipipe.arrays import Floats, Ints
from epipipe.kernels.jit import helper, inlined
from epipipe.kernels.lane_math import ONE

Stream: TypeAlias = Any  # one record of a Streams array
Streams: TypeAlias = NDArray[np.void]
Words: TypeAlias = tuple[np.uint64, np.uint64, np.uint64, np.uint64]

WORDS = ("a", "b", "c", "counter")
# Padded, so that streams on different threads never share a cache line.
STATE = np.dtype({"names": WORDS, "formats": ["u8"] * 4, "itemsize": 128})


def make_streams(seed: int, study: str, runs: range | Ints) -> Streams:
    """The streams of these runs. Each depends on its own run's number and on no other."""
    digest = hashlib.blake2b(f"{seed}/{study}".encode(), digest_size=24).digest()
    numbers = np.arange(runs.start, runs.stop) if isinstance(runs, range) else runs
    numbers = numbers.astype(np.uint64)
    streams = np.zeros(len(runs), STATE)
    for word, key in zip("abc", np.frombuffer(digest, "<u8"), strict=True):
        streams[word] = _splitmix64(key, numbers)
    return streams


def _splitmix64(key: np.uint64, index: NDArray[np.uint64]) -> NDArray[np.uint64]:
    """Output number `index` of SplitMix64 (Steele, Lea and Flood 2014). No two are equal."""
    bits = key + (index + np.uint64(1)) * np.uint64(0x9E3779B97F4A7C15)
    bits = (bits ^ (bits >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    bits = (bits ^ (bits >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return bits ^ (bits >> np.uint64(31))


@inlined
def random_bits(stream: Stream) -> np.uint64:
    bits, words = advance((stream.a, stream.b, stream.c, stream.counter))
    stream.a, stream.b, stream.c, stream.counter = words
    return bits


@inlined
def fill_with_bits(stream: Stream, out: Ints) -> None:
    """As `random_bits` would, but with the state in registers.

    The counters are written out first. If it sees them rise, the compiler runs out of registers.
    """
    a, b, c, counter = stream.a, stream.b, stream.c, stream.counter
    for i in range(len(out)):
        out[i] = counter + np.uint64(i)
    for i in range(len(out)):
        out[i], (a, b, c, counter) = advance((a, b, c, out[i]))
    stream.a, stream.b, stream.c, stream.counter = a, b, c, counter


@inlined
def advance(words: Words) -> tuple[np.uint64, Words]:
    a, b, c, counter = words
    bits, turned = a + b + counter, (c << np.uint64(24)) | (c >> np.uint64(40))
    a, b, c = b ^ (b >> np.uint64(11)), c + (c << np.uint64(3)), turned + bits
    return bits, (a, b, c, counter + np.uint64(1))


@inlined
def as_fraction(bits: np.uint64) -> float:
    """The upper 53 bits as a number in [0, 1)."""
    return float(np.int64(bits >> np.uint64(11))) * 2.0**-53


@inlined
def uniform(stream: Stream) -> float:
    return as_fraction(random_bits(stream))


@inlined
def open_uniform(stream: Stream) -> float:
    """Never 0."""
    return _fraction(random_bits(stream))


@helper
def fill_with_fractions(streams: Streams, out: Floats) -> None:
    """With numbers in (0, 1). The first equal share of them is from the first stream, and so on."""
    each = len(out) // len(streams)
    for run in range(len(streams)):
        stream, own = streams[run], out[run * each :]
        words = stream.a, stream.b, stream.c, stream.counter
        for i in range(each):
            bits, words = advance(words)
            own[i] = _fraction(bits)
        stream.a, stream.b, stream.c, stream.counter = words


# The same streams as words[word, lane], in a form that can be vectorised.


def as_lanes(streams: Streams) -> Ints:
    return np.array([streams[word] for word in WORDS])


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
