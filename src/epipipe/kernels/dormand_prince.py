"""A declared model's ODE for many parameter sets side by side, each with its own step.

The method is the pair of orders 5 and 4 of Dormand and Prince (1980), J. Comput. Appl. Math. 6, 19.
The unknowns are y[row, lane]: the people of each state and cell, and then the running total of
each arrow and cell. ode_sets.py deals the sets to the lanes.
"""

import math
from typing import Any, NamedTuple

import numpy as np

from epipipe.arrays import Bools, Floats, Ints
from epipipe.kernels.jit import helper
from epipipe.kernels.rates import OUTSIDE, TIME, Arrows, Rates

LANES = 32
NODES = np.array([0, 1 / 5, 3 / 10, 4 / 5, 8 / 9, 1, 1])
WEIGHTS = np.array(
    [
        [0, 0, 0, 0, 0, 0, 0],
        [1 / 5, 0, 0, 0, 0, 0, 0],
        [3 / 40, 9 / 40, 0, 0, 0, 0, 0],
        [44 / 45, -56 / 15, 32 / 9, 0, 0, 0, 0],
        [19372 / 6561, -25360 / 2187, 64448 / 6561, -212 / 729, 0, 0, 0],
        [9017 / 3168, -355 / 33, 46732 / 5247, 49 / 176, -5103 / 18656, 0, 0],
        [35 / 384, 0, 500 / 1113, 125 / 192, -2187 / 6784, 11 / 84, 0],  # the new y
        [71 / 57600, 0, -71 / 16695, 71 / 1920, -17253 / 339200, 22 / 525, -1 / 40],  # its error
    ]
)
RELATIVE_ERROR = 1e-6  # of each count in each step
# In people. A count that starts from 0 needs some slack. A trough needs none, or the next wave
# would magnify the error.
ERROR_FROM_ZERO, DEEPEST_TROUGH = 1e-9, 1e-30
OVERSHOOT = 1e-4  # by how much the error of a state may take a rate below 0


class Cells(NamedTuple):
    home: Ints  # its place
    work: Ints
    takes_arrivals: Bools
    at_work: Floats  # [cell, lane]: 1 while it is there, and otherwise 0


class Step(NamedTuple):
    y: Floats  # [row, lane]
    trial: Floats  # y at the current stage, and in the end after the step
    total: Floats  # a weighted sum of the slopes
    slopes: Floats  # [stage, row, lane]
    time: Floats  # [lane]
    size: Floats
    error: Floats  # as a share of what is allowed; NaN if a rate is undefined
    lowest_rate: Floats  # at the start of the step


@helper
def attempt_step(function: Any, arrows: Arrows, rates: Rates, cells: Cells, step: Step) -> None:
    y, trial, total = step.y, step.trial, step.total
    for stage in range(len(NODES)):
        _weigh(step.slopes, stage, total)
        for row in range(len(y)):
            for lane in range(LANES):
                trial[row, lane] = y[row, lane] + step.size[lane] * total[row, lane]
        for first in range(0, rates.inputs.shape[1], LANES):
            time = rates.inputs[TIME, first:]
            for lane in range(LANES):
                time[lane] = step.time[lane] + NODES[stage] * step.size[lane]
        _count_present(trial, cells, rates.present)
        function(rates.present, rates.inputs, rates.contacts, rates.work, rates.values)
        _find_slopes(arrows, rates, cells, trial, step.slopes[stage])
        if stage == 0:
            _find_lowest_rate(arrows, rates, step.lowest_rate)
    _weigh(step.slopes, len(NODES), total)
    step.error[:] = 0.0
    for row in range(len(arrows.is_living) * len(cells.home)):
        for lane in range(LANES):
            allowed = RELATIVE_ERROR * max(abs(y[row, lane]), abs(trial[row, lane]))
            allowed += DEEPEST_TROUGH if y[row, lane] > 0.0 else ERROR_FROM_ZERO
            step.error[lane] += (total[row, lane] * step.size[lane] / allowed) ** 2
    for lane in range(LANES):
        step.error[lane] = math.sqrt(step.error[lane])


@helper
def _weigh(slopes: Floats, stage: int, total: Floats) -> None:
    for position in range(total.size):
        total.flat[position] = 0.0
    for earlier in range(stage):
        weight, slope = WEIGHTS[stage, earlier], slopes[earlier]
        for position in range(total.size):
            total.flat[position] += weight * slope.flat[position]


@helper
def _count_present(y: Floats, cells: Cells, present: Floats) -> None:
    for position in range(present.size):
        present.flat[position] = 0.0
    for state in range(len(present) - 1):
        for cell in range(len(cells.home)):
            people, away = y[state * len(cells.home) + cell], cells.at_work[cell]
            home, work = (
                present[state, cells.home[cell] * LANES :],
                present[state, cells.work[cell] * LANES :],
            )
            for lane in range(LANES):  # a trial may be just below 0
                home[lane] += max(people[lane], 0.0) * (1.0 - away[lane])
            for lane in range(LANES if cells.home[cell] != cells.work[cell] else 0):
                work[lane] += max(people[lane], 0.0) * away[lane]


@helper
def _find_slopes(arrows: Arrows, rates: Rates, cells: Cells, y: Floats, slopes: Floats) -> None:
    states, count = len(arrows.is_living), len(cells.home)
    for position in range(slopes.size):
        slopes.flat[position] = 0.0
    for arrow in range(len(arrows.source)):
        source, target, values = arrows.source[arrow], arrows.target[arrow], rates.values[arrow]
        for cell in range(count):
            if source == OUTSIDE and not cells.takes_arrivals[cell]:
                continue
            flow, away = slopes[(states + arrow) * count + cell], cells.at_work[cell]
            home, work = values[cells.home[cell] * LANES :], values[cells.work[cell] * LANES :]
            for lane in range(LANES):
                at_home, at_work = home[lane], work[lane]
                rate = at_work if away[lane] else at_home
                flow[lane] = 0.0 if rate < 0.0 else rate
            if source != OUTSIDE:
                people, slope = y[source * count + cell], slopes[source * count + cell]
                for lane in range(LANES):  # a rate that acts on nobody may be undefined
                    moving = flow[lane] * people[lane]
                    flow[lane] = moving if people[lane] != 0.0 else 0.0
                    slope[lane] -= flow[lane]
            if target != OUTSIDE:
                slope = slopes[target * count + cell]
                for lane in range(LANES):
                    slope[lane] += flow[lane]


@helper
def _find_lowest_rate(arrows: Arrows, rates: Rates, lowest: Floats) -> None:
    """Of those that act on somebody."""
    lowest[:] = 0.0
    for arrow in range(len(arrows.source)):
        source = arrows.source[arrow]
        for first in range(0, rates.values.shape[1] if arrows.is_varying[arrow] else 0, LANES):
            values, present = rates.values[arrow, first:], rates.present[source, first:]
            for lane in range(LANES):
                acts = (source == OUTSIDE) | (present[lane] > 0.0)
                lowest[lane] = (
                    values[lane] if acts & (values[lane] < lowest[lane]) else lowest[lane]
                )
