"""The chain-binomial model for any declared model of one population, on lanes."""

import math
from typing import Any

from epipipe.kernels.binomial import binomial, from_hazard
from epipipe.kernels.jit import helper
from epipipe.kernels.lane_streams import load_lane, save_lane
from epipipe.kernels.lanes import Lanes
from epipipe.kernels.poisson import poisson
from epipipe.kernels.rates import OUTSIDE, TIME, Arrows, find_rates
from epipipe.kernels.stop import Stop, is_set


@helper
def binomial_steps(
    function: Any,
    arrows: Arrows,
    lanes: Lanes,
    stop: Stop,
    start: float,
    end: float,
    steps_a_day: float,
    reads_time: bool,
) -> bool:
    """Says whether it got to the end."""
    rates, width, stream = lanes.rates, lanes.words.shape[1], lanes.spare[0]
    for step in range(round(start * steps_a_day), round(end * steps_a_day)):
        for place in range(rates.inputs.shape[1] if reads_time else 0):
            rates.inputs[TIME, place] = step / steps_a_day
        if is_set(stop) or not find_rates(function, arrows, rates):
            return False
        for place in range(rates.present.shape[1]):
            lane, moving = place % width, lanes.work[:, 0]
            save_lane(lanes.words, lane, stream)
            for arrow in range(len(arrows.source)):
                source, rate = arrows.source[arrow], rates.values[arrow, place]
                if source == OUTSIDE:
                    moving[arrow] = poisson(stream, rate / steps_a_day)
                    continue
                for later in range(arrow + 1, arrows.first_exit[source + 1]):
                    rate += rates.values[later, place]
                if arrow == arrows.first_exit[source]:
                    n, hazard = rates.present[source, place], rate / steps_a_day
                    moving[arrow] = binomial(stream, int(n), from_hazard(hazard))
                else:
                    hazard = math.log1p(rate / rates.values[arrow - 1, place]) if rate else 0.0
                    moving[arrow] = binomial(stream, int(moving[arrow - 1]), from_hazard(hazard))
                    moving[arrow - 1] -= moving[arrow]
            load_lane(lanes.words, lane, stream)
            for arrow in range(len(arrows.source)):
                rates.present[arrows.source[arrow], place] -= moving[arrow]
                rates.present[arrows.target[arrow], place] += moving[arrow]
                lanes.moved[arrow, place] += moving[arrow]
    return True
