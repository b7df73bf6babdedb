"""The phases of a schedule for many parameter sets at once. Each set has its own days."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from epipipe.arrays import Bools, Floats, Ints
from epipipe.inference.calibration.problem import Problem
from epipipe.inference.calibration.schedule import Entry, evaluated
from epipipe.models.declared.setup import Setup
from epipipe.models.declared.values import Values


class Phases(NamedTuple):
    """Each change begins a phase, which may have no length. The first phase begins with none."""

    start: Floats  # [set, phase]
    change: Ints  # [set, phase]: its position in the schedule; −1 for the first phase
    values: Values  # each is [set, phase, group, town], where any may have the length 1
    is_usable: Bools  # [set]


def phases_of(problem: Problem, setup: Setup, entries: Sequence[Entry], sets: Floats) -> Phases:
    """`setup` has these entries as its changes. Their expressions use the values at the start."""
    first = problem.values_of(sets)
    day = np.zeros((len(sets), len(entries) + 1))
    for position, entry in enumerate(entries, start=1):
        day[:, position] = np.maximum(evaluated(entry["day"], first), 0).ravel()
    order = np.argsort(day, axis=1, kind="stable")
    day, each = np.take_along_axis(day, order, axis=1), [first]
    for changes in (order - 1).T[1:]:
        values = dict(each[-1])
        for position in np.unique(changes):
            change, applies = setup.changes[position], (changes == position)[:, None, None]
            if change.towns is not None:
                applies = applies & np.isin(range(setup.population.towns), change.towns)
            for name in change.values:
                new = evaluated(entries[position][name], first)
                values[name] = np.where(applies, new, values[name])
        each.append(values)
    each = [values | setup.arrival_shares(values) for values in each]
    stacked = {name: _stacked([values[name] for values in each]) for name in each[0]}
    if setup.method == "binomial":
        day = np.ceil(setup.in_steps(day)) / setup.steps_a_day
    return Phases(day, order - 1, stacked, ~np.isnan(day[:, -1]))


def _stacked(of_phases: list[Floats]) -> Floats:
    if all(one is of_phases[0] for one in of_phases):
        return of_phases[0].reshape(-1, 1, *of_phases[0].shape[-2:])
    return np.stack(np.broadcast_arrays(*of_phases, np.ones((1, 1, 1)))[:-1], axis=1)
