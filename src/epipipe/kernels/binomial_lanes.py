"""Binomial steps for any declared model of one population, on lanes."""

from typing import Any

from epipipe.arrays import Floats, Ints
from epipipe.kernels.exits import MANY, move, renew_probabilities
from epipipe.kernels.jit import Stop, helper, is_set, kernel, merged
from epipipe.kernels.lane_math import fill
from epipipe.kernels.lanes import CLOCK, SPARE_ROWS, Lanes
from epipipe.kernels.quantiles import binomial_quantiles
from epipipe.kernels.rates import OUTSIDE, TIME, Arrows, Table, find_rates, record
from epipipe.kernels.streams import next_fraction

UNIFORM, TRIALS = 1, 2  # rows of lanes.work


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
    people, moved, u, trials = rates.present, lanes.moved, lanes.work[UNIFORM], lanes.work[TRIALS]
    p, moving = lanes.work[SPARE_ROWS : -len(moved)], lanes.work[-len(moved) :]  # by arrow
    fill(trials, MANY)
    for step in range(first_step, round(end * steps_a_day)):
        if reads_time:
            fill(rates.inputs[TIME], step / steps_a_day)
        if is_set(stop) or not find_rates(function, arrows, rates):
            fill(lanes.work[CLOCK], step / steps_a_day)
            return False
        renew_probabilities(arrows, rates.values, 1 / steps_a_day, step == first_step, p)
        for arrow in range(len(moved)):
            source = arrows.source[arrow]
            if source == OUTSIDE:
                n = trials
            else:
                n = people[source] if arrow == arrows.first_exit[source] else moving[arrow - 1]
            _fill_with_fractions(lanes.words, u)
            binomial_quantiles(u, n, p[arrow], moving[arrow], lanes.space)
        move(arrows.source, arrows.target, moving, people)
        for position in range(moved.size):
            moved.flat[position] += moving.flat[position]
    return True


@helper
def _fill_with_fractions(words: Ints, out: Floats) -> None:
    for first in range(0, len(out), words.shape[1]):
        of_group = out[first:]
        for lane in range(words.shape[1]):
            of_group[lane] = next_fraction(words, lane)
