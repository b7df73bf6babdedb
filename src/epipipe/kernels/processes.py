"""Draws random walks and gamma noise, for runs or particles that lie side by side on lanes."""

import math

from epipipe.arrays import Floats, Ints
from epipipe.kernels.jit import helper, inlined, kernel
from epipipe.kernels.lane_math import (
    CENTRE,
    central_quantile,
    exp_of_minus,
    minus_log,
    tail_quantile,
)
from epipipe.kernels.quantiles import Space, normal_quantiles
from epipipe.kernels.streams import next_fraction

SD, MEMORY = range(2)  # the arguments
LEAST_VARIANCE = 1e-12  # of noise; with less, rounding would decide which draws are rejected


@kernel
def draw_paths(
    is_walk: bool, words: Ints, arguments: Floats, own: Floats, space: Space, path: Floats
) -> None:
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
            draw_period(is_walk, words, own, path[period, town], path[period + 1, town], space)


@helper
def draw_period(
    is_walk: bool, words: Ints, arguments: Floats, before: Floats, out: Floats, space: Space
) -> None:
    """The next value in each lane, with arguments[argument, lane]. The sd is that of one draw."""
    sd, memory, width = arguments[SD], arguments[MEMORY], words.shape[1]
    u, z, margin = space.rows[0], space.rows[1], space.rows[2]
    for lane in range(width):
        u[lane] = next_fraction(words, lane)
    normal_quantiles(width, u, z, space.lanes[0], space.rows[3])
    if is_walk:
        for lane in range(width):
            out[lane] = memory[lane] * before[lane] + sd[lane] * z[lane]
        return
    for lane in range(width):
        margin[lane] = minus_log(next_fraction(words, lane))
    for lane in range(width):
        out[lane], margin[lane] = _try_gamma(sd[lane], z[lane], margin[lane])
    for lane in range(width):
        while margin[lane] <= 0:
            own = next_fraction(words, lane)
            normal = central_quantile(own) if abs(own - 0.5) <= CENTRE else tail_quantile(own)
            exponential = minus_log(next_fraction(words, lane))
            out[lane], margin[lane] = _try_gamma(sd[lane], normal, exponential)
    for lane in range(width):
        variance = sd[lane] * sd[lane]
        lowered = out[lane] * exp_of_minus(margin[lane] * variance)
        out[lane] = lowered if variance > 1 else out[lane] if variance > 0 else 1.0


@inlined
def _try_gamma(sd: float, normal: float, exponential: float) -> tuple[float, float]:
    """A draw with the mean 1, and the margin by which it is accepted, if that is positive.

    The method is that of Marsaglia and Tsang (2000), ACM Trans. Math. Softw. 26, 363. A shape below
    1 is raised by 1, and the draw must then be multiplied by exp(−E / shape) for a new exponential
    E. The margin is one, since that distribution has no memory.
    """
    variance = max(sd * sd, LEAST_VARIANCE)
    d = 1 / variance + (2 / 3 if variance > 1 else -1 / 3)
    root = 1 + normal / math.sqrt(9 * d)
    v = max(root * root * root, 1e-300)
    margin = exponential - (d * (v - 1 + minus_log(v)) - normal * normal / 2)
    return d * v * variance, margin if root > 0 else 0.0
