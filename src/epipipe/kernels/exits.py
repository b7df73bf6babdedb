"""The parts of a binomial step that all its kernels share.

The exits of a state make one multinomial draw, which is taken as a chain of binomial ones. The
first exit's draw is of those who leave at all. Each later one is of those among the previous draw
who take this exit or a still later one.
"""

from epipipe.arrays import Floats, Ints
from epipipe.kernels.generated import share
from epipipe.kernels.jit import helper
from epipipe.kernels.lane_math import exp_of_minus
from epipipe.kernels.rates import OUTSIDE, Arrows
from epipipe.kernels.variates import SMALL_HAZARD, probability_if_small

# Arrivals are a binomial draw of so many trials. That is a Poisson draw, but for rounding.
MANY = 2.0**100


@helper
def renew_probabilities(arrows: Arrows, rates: Floats, dt: float, is_new: bool, p: Floats) -> None:
    """p[arrow, place] of each draw, from rates[arrow, place]. Constant ones only if `is_new`."""
    for state in range(len(arrows.is_living)):
        first, after = arrows.first_exit[state], arrows.first_exit[state + 1]
        may_have_changed = False
        for arrow in range(first, after):
            may_have_changed |= is_new | arrows.is_varying[arrow]
        if not may_have_changed:
            continue
        hazard, high = p[first], 0
        for place in range(len(hazard)):
            hazard[place] = dt * rates[after - 1, place]
        for later in range(after - 1, first, -1):
            rate, own = rates[later - 1], p[later]
            for place in range(len(hazard)):
                total = hazard[place] + dt * rate[place]
                own[place], hazard[place] = share(hazard[place], total), total
        if arrows.is_leaping[state]:
            for place in range(len(hazard)):
                hazard[place] = min(hazard[place], 1.0)
            continue
        for place in range(len(hazard)):
            high += hazard[place] > SMALL_HAZARD
        if not high:
            for place in range(len(hazard)):
                hazard[place] = probability_if_small(hazard[place])
            continue
        for place in range(len(hazard)):
            small, large = probability_if_small(hazard[place]), 1.0 - exp_of_minus(hazard[place])
            hazard[place] = large if hazard[place] > SMALL_HAZARD else small
    for arrow in range(arrows.first_exit[-1], len(p)):
        rate, own = rates[arrow], p[arrow]
        for place in range(len(own)):
            own[place] = rate[place] * (dt / MANY)


@helper
def move(sources: Ints, targets: Ints, moving: Floats, people: Floats) -> None:
    """moving[arrow, place] has the draws, and is left with those who take that very arrow."""
    for arrow in range(len(sources)):
        source, target, own = people[sources[arrow]], people[targets[arrow]], moving[arrow]
        if arrow + 1 < len(sources) and OUTSIDE != sources[arrow] == sources[arrow + 1]:
            later = moving[arrow + 1]
            for place in range(len(own)):
                own[place] -= later[place]
        for place in range(len(own)):
            source[place] -= own[place]
            target[place] += own[place]
