"""Exact Poisson random numbers, in a time that does not grow with the mean."""

import math

from epipipe.kernels.jit import helper
from epipipe.kernels.streams import Stream, uniform

SMALLEST_MEAN_FOR_REJECTION = 10.0


@helper
def poisson(stream: Stream, mean: float) -> int:
    if mean < SMALLEST_MEAN_FOR_REJECTION:
        u, mass, k = uniform(stream), math.exp(-mean), 0
        while u >= mass > 0.0:
            u, k = u - mass, k + 1
            mass *= mean / k
        return k
    # Algorithm PTRS of Hörmann (1993), Insurance Math. Econom. 12, 39, with its constants.
    b = 0.931 + 2.53 * math.sqrt(mean)
    a = -0.059 + 0.02483 * b
    while True:
        u, v = uniform(stream) - 0.5, uniform(stream)
        margin = 0.5 - abs(u)
        x = (2.0 * a / margin + b) * u + mean + 0.43
        if x < 0.0 or (margin < 0.013 and v > margin):
            continue
        k = int(x)
        if margin >= 0.07 and v <= 0.9277 - 3.6224 / (b - 2.0):
            return k
        hat = (1.1239 + 1.1328 / (b - 3.4)) / (a / (margin * margin) + b)
        if math.log(v * hat) <= k * math.log(mean) - mean - math.lgamma(k + 1.0):
            return k
