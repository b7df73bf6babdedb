"""Draws random walks and gamma noise, for runs or particles that lie side by side on lanes."""

import math

from epipipe.arrays import Floats, Ints
from epipipe.kernels.jit import helper, inlined, kernel
from epipipe.kernels.lane_math import (
    FARTHEST_TAIL,
    exp_of_minus,
    minus_log,
    normal_quantile,
    tail_depth,
)
from epipipe.kernels.streams import next_fraction

SD, MEMORY = range(2)  # the arguments
REJECTED = -1.0
LEAST_VARIANCE = 1e-12  # of noise; with less, rounding would decide which draws are rejected


@kernel
def draw_paths(is_walk: bool, words: Ints, arguments: Floats, own: Floats, path: Floats) -> None:
    """Fill path[period + 1, town, run], from arguments[run, period, town, argument].

    All runs may share the arguments of one. own[argument, run] is space.
    """
    for period in range(len(path) - 1):
        for town in range(path.shape[1]):
            for run in range(path.shape[2]):
                for argument in range(len(own)):
                    own[argument, run] = arguments[
                        min(run, len(arguments) - 1), period, town, argument
                    ]
            draw_period(is_walk, words, own, path[period, town], path[period + 1, town])


@helper
def draw_period(is_walk: bool, words: Ints, arguments: Floats, before: Floats, out: Floats) -> None:
    """The next value in each lane, with arguments[argument, lane]. The sd is that of one draw."""
    sd, memory, width = arguments[SD], arguments[MEMORY], words.shape[1]
    if is_walk:
        for lane in range(width):
            out[lane] = memory[lane] * before[lane] + sd[lane] * _normal(words, lane)
        return
    for lane in range(width):  # without a branch, so that it is vectorised
        out[lane] = _try_gamma(words, lane, _shape(sd[lane]))
    for lane in range(width):
        while out[lane] == REJECTED:
            out[lane] = _try_gamma(words, lane, _shape(sd[lane]))
    for lane in range(width):
        shape = _shape(sd[lane])
        lowered = exp_of_minus(minus_log(next_fraction(words, lane)) / shape)
        value = out[lane] * (lowered if shape < 1 else 1.0) / shape
        out[lane] = value if sd[lane] > 0 else 1.0


@inlined
def _shape(sd: float) -> float:
    """Of the gamma distribution with the mean 1."""
    return 1 / max(sd * sd, LEAST_VARIANCE)


@inlined
def _try_gamma(words: Ints, lane: int, shape: float) -> float:
    """By the method of Marsaglia and Tsang (2000), ACM Trans. Math. Softw. 26, 363.

    A shape below 1 is raised by 1. The draw must then be multiplied by U^(1/shape).
    """
    d = shape + (2 / 3 if shape < 1 else -1 / 3)
    z = _normal(words, lane)
    root = 1 + z / math.sqrt(9 * d)
    v = max(root * root * root, 1e-300)
    is_taken = minus_log(next_fraction(words, lane)) > d * (v - 1 + minus_log(v)) - z * z / 2
    return d * v if is_taken & (root > 0) else REJECTED


@inlined
def _normal(words: Ints, lane: int) -> float:
    u = next_fraction(words, lane)
    return normal_quantile(u, min(tail_depth(u), FARTHEST_TAIL))
