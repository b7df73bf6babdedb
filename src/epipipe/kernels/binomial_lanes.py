"""Binomial steps for any declared model of one population, on lanes."""

from typing import Any

from epipipe.arrays import Floats, Ints
from epipipe.kernels.generated import share
from epipipe.kernels.jit import Stop, helper, is_set, kernel, merged
from epipipe.kernels.lane_math import exp_of_minus
from epipipe.kernels.lanes import CLOCK, SPARE_ROWS, Lanes, fill
from epipipe.kernels.quantiles import binomial_quantiles
from epipipe.kernels.rates import OUTSIDE, TIME, Arrows, Table, find_rates, record
from epipipe.kernels.streams import next_fraction
from epipipe.kernels.variates import SMALL_HAZARD, probability_if_small

UNIFORM, TRIALS, SPACE = 1, 2, 3  # rows of lanes.work
# With so many trials, a binomial distribution differs from Poisson's by less than rounding.
MANY = 2.0**100


@kernel
def run_steps(
    function: Any,
    arrows: Arrows,
    lanes: Lanes,
    stop: Stop,
    table: Table,
    steps: tuple[int, int, int],
    steps_a_day: float,
    reads_time: bool,
) -> None:
    """`steps` has the first, the one after the last, and the steps from one row to the next."""
    step, end, steps_a_row = steps
    while step < end:
        row = step // steps_a_row + 1
        after = min(end, row * steps_a_row)
        start, limit = step / steps_a_day, after / steps_a_day
        if not binomial_steps(function, arrows, lanes, stop, start, limit, steps_a_day, reads_time):
            return
        if after == row * steps_a_row:
            record(table, lanes.rates.present, lanes.moved, row, 0, 1)
            for arrow in range(len(lanes.moved)):
                fill(lanes.moved[arrow], 0.0)
        step = after


@merged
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
    """Take all lanes from `start` to `end`, and say whether they got there."""
    rates, first_step = lanes.rates, round(start * steps_a_day)
    p, moving = lanes.work[SPARE_ROWS:], lanes.work[SPARE_ROWS + len(lanes.moved) :]  # by arrow
    for step in range(first_step, round(end * steps_a_day)):
        if reads_time:
            fill(rates.inputs[TIME], step / steps_a_day)
        if is_set(stop) or not find_rates(function, arrows, rates):
            fill(lanes.work[CLOCK], step / steps_a_day)
            return False
        for state in range(len(arrows.is_living)):
            first, after = arrows.first_exit[state], arrows.first_exit[state + 1]
            may_have_changed = False
            for arrow in range(first, after):
                may_have_changed |= step == first_step or arrows.is_varying[arrow]
            if may_have_changed:
                exits, is_leaping = rates.values[first:after], arrows.is_leaping[state]
                _find_probabilities(exits, 1 / steps_a_day, is_leaping, p[first:after])
        for arrow in range(len(lanes.moved)):
            source = arrows.source[arrow]
            if source == OUTSIDE:
                n, rate = lanes.work[TRIALS], rates.values[arrow]
                for place in range(len(n)):
                    n[place], p[arrow, place] = MANY, rate[place] * (1 / steps_a_day / MANY)
            else:
                is_first = arrow == arrows.first_exit[source]
                n = rates.present[source] if is_first else moving[arrow - 1]
            _fill_with_fractions(lanes.words, lanes.work[UNIFORM])
            binomial_quantiles(lanes.work[UNIFORM], n, p[arrow], moving[arrow], lanes.work[SPACE:])
        _move(arrows.source, arrows.target, moving, rates.present, lanes.moved)
    return True


@helper
def _find_probabilities(rates: Floats, dt: float, is_leaping: bool, p: Floats) -> None:
    """For the exits of a state, which together make one multinomial draw.

    The first gets the probability of leaving at all. Each later one gets that of taking it or a
    still later one, for a person who leaves by none before the previous one.
    """
    hazard, high = p[0], 0
    for place in range(len(hazard)):
        hazard[place] = dt * rates[-1, place]
    for later in range(len(p) - 1, 0, -1):
        for place in range(len(hazard)):
            total = hazard[place] + dt * rates[later - 1, place]
            p[later, place], hazard[place] = share(hazard[place], total), total
    if is_leaping:
        for place in range(len(hazard)):
            hazard[place] = min(hazard[place], 1.0)
        return
    for place in range(len(hazard)):
        high += hazard[place] > SMALL_HAZARD
    if not high:
        for place in range(len(hazard)):
            hazard[place] = probability_if_small(hazard[place])
        return
    for place in range(len(hazard)):
        small, large = probability_if_small(hazard[place]), 1.0 - exp_of_minus(hazard[place])
        hazard[place] = large if hazard[place] > SMALL_HAZARD else small


@helper
def _fill_with_fractions(words: Ints, out: Floats) -> None:
    for first in range(0, len(out), words.shape[1]):
        of_group = out[first:]
        for lane in range(words.shape[1]):
            of_group[lane] = next_fraction(words, lane)


@helper
def _move(sources: Ints, targets: Ints, moving: Floats, people: Floats, moved: Floats) -> None:
    """`moving` still includes those who take a later exit from the same state."""
    for arrow in range(len(sources)):
        source, target, own = people[sources[arrow]], people[targets[arrow]], moving[arrow]
        if arrow + 1 < len(sources) and OUTSIDE != sources[arrow] == sources[arrow + 1]:
            for place in range(len(own)):
                own[place] -= moving[arrow + 1, place]
        for place in range(len(own)):
            count = own[place]
            source[place] -= count
            target[place] += count
            moved[arrow, place] += count
