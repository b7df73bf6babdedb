"""The phases of a schedule for many parameter sets at once. Each set has its own days."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from epipipe.arrays import Bools, Floats, Ints
from epipipe.inference.problem import Entry, Problem, days_of
from epipipe.system.schedule import people_moving, readable
from epipipe.system.system import Setup
from epipipe.system.values import Values


class Phases(NamedTuple):
    """Each change begins a phase, which may have no length. The first phase begins with none."""

    start: Floats  # [set, phase]
    change: Ints  # [set, phase]: its position in the schedule; −1 for the first phase
    values: Values  # each is [set, phase, group, town], where any may have the length 1
    moving: Floats  # [set, phase]: the people of the move with which it begins
    is_usable: Bools  # [set]


def phases_of(problem: Problem, setup: Setup, entries: Sequence[Entry], sets: Floats) -> Phases:
    """`setup` has these entries as its changes."""
    first = problem.values_of(sets)
    day = np.column_stack([np.zeros(len(sets)), days_of(entries, first, len(sets))])
    order = np.argsort(day, axis=1, kind="stable")
    day, each, moving = np.take_along_axis(day, order, axis=1), [first], np.zeros(day.shape)
    for phase, changes in enumerate((order - 1).T[1:], start=1):
        values, names = dict(each[-1]), readable(first, each[-1])
        for position in np.unique(changes):
            change, applies = setup.changes[position], changes == position
            for name, new in change.applied(each[-1], names, setup.population.towns).items():
                values[name] = np.where(applies[:, None, None], new, values[name])
            if change.move:
                people = people_moving(change.move.people, names, f"schedule[{position}]")
                moving[:, phase] = np.where(applies, people, moving[:, phase])
        each.append(values)
    each = [values | setup.arrival_shares(values) for values in each]
    stacked = {name: _stacked([values[name] for values in each]) for name in each[0]}
    if setup.is_stepped:
        day = np.ceil(setup.in_steps(day)) / setup.steps_a_day
    return Phases(day, order - 1, stacked, moving, ~np.isnan(day[:, -1]))


def _stacked(of_phases: list[Floats]) -> Floats:
    if all(one is of_phases[0] for one in of_phases):
        return of_phases[0].reshape(-1, 1, *of_phases[0].shape[-2:])
    return np.stack(np.broadcast_arrays(*of_phases, np.ones((1, 1, 1)))[:-1], axis=1)
