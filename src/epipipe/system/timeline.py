"""What a schedule comes to, for many parameter sets at once. A simulation is a batch of one set."""

import math
from collections.abc import Callable, Mapping, Sequence
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from epipipe import checks
from epipipe.arrays import Bools, Floats
from epipipe.model.expressions import Tree, evaluate
from epipipe.model.model import OUTSIDE, Model, arrival_share, is_by_group
from epipipe.model.processes import BOUNDS
from epipipe.model.source import RateSource
from epipipe.system.population import Population, Travel
from epipipe.system.schedule import Change, Move, evaluated, one_number, readable
from epipipe.system.values import Values


class Phase(NamedTuple):
    """For one parameter set, the time from one change to the next. It may have no length.

    The arrays are [group, town], where either may have the length 1.
    """

    start: float
    end: float
    values: Values
    inputs: dict[int, Floats]  # of the generated function, by their rows
    rates: dict[int, Floats]  # those that are constant, by their arrows
    travel: tuple[Travel, ...]  # all changes of it so far
    move: Move | None  # is made at the start


class Timeline:
    """Each change begins a phase, and the first phase begins with none. Each set has its own days.

    Attributes:
        initial: the parameters before any change, as [set, group, town] or, if all sets share
            one, as [group, town].
        start, end: [set, phase]. The last phase never ends.
        change: [set, phase]: the position in `changes` of the one that begins it, or −1.
        moving: [set, phase]: the people that its move takes.
        values, inputs, rates: as in a Phase, but [set, phase, group, town], where any of the four
            may have the length 1.
        arguments: of each process, by their names, in the same form.
        walks: for some random walks their first values as [set, period], if those are known.
    """

    def __init__(
        self,
        source: RateSource,
        population: Population,
        changes: Sequence[Change],
        initial: Values,
        sets: int,
        taking_effect: Callable[[Floats], Floats],
    ) -> None:
        self._model, self.changes, self.initial = source.model, changes, initial
        self.sets = sets
        days = np.zeros((self.sets, len(changes) + 1))
        days[:, 1:] = days_of(changes, initial, self.sets)
        order = days.argsort(axis=1, kind="stable")  # those of one day apply as they are listed
        self.start, self.change = taking_effect(np.sort(days, axis=1)), order - 1
        self.end = np.full_like(days, math.inf)
        self.end[:, :-1], self.moving = self.start[:, 1:], np.zeros_like(days)
        each = [initial]
        for phase in range(1, len(changes) + 1):
            each.append(self._after_its_change(phase, each[-1], population.towns))
        each = [values | _shares_of_groups(source.model, population, values) for values in each]
        self.values = {name: _stacked([values[name] for values in each]) for name in each[0]}
        self.inputs = {row: self.evaluated(tree) for tree, row in source.inputs.items()}
        self.rates = {arrow: self.evaluated(tree) for arrow, tree in source.constant_rates.items()}
        self.arguments = {
            name: {
                key: self.evaluated(source.model.written_out(tree))
                for key, tree in process.arguments.items()
            }
            for name, process in source.model.processes.items()
        }
        self.walks: dict[str, Floats] = {}

    def _after_its_change(self, phase: int, before: Values, towns: int) -> Values:
        after, names = dict(before), readable(self.initial, before)
        for position in set(self.change[:, phase].tolist()):
            change, applies = self.changes[position], self.change[:, phase] == position
            for name, value in change.values.items():
                new = evaluated(value, names)
                if change.towns is not None:
                    new = np.where(
                        np.bincount(change.towns, minlength=towns) > 0, new, before[name]
                    )
                after[name] = (
                    new if applies.all() else np.where(applies[:, None, None], new, after[name])
                )
            if change.move:
                people = one_number(change.move.people, names, f"schedule[{position}]: people")
                self.moving[:, phase] = np.where(applies, people, self.moving[:, phase])
        return after

    def evaluated(self, tree: Tree) -> Floats:
        """[set, phase, group, town], of an expression in the parameters that is written out."""
        return np.array(evaluate(tree, self.values), ndmin=4, copy=None)

    @cached_property
    def is_usable(self) -> Bools:
        """[set]: whether its days, its moves, its constant rates and its processes can be used."""
        is_faulty, has_length = ~(self.moving >= 0) | np.isnan(self.start), self.start < self.end
        for arrow, rate in self.rates.items():
            is_usable = is_usable_rate(rate, self._model.states.arrows[arrow].source)
            is_faulty |= has_length & ~is_usable.all(axis=(2, 3))
        for arguments in self.arguments.values():
            for key, value in arguments.items():
                is_faulty |= has_length & ~BOUNDS[key].hold(value).all(axis=(2, 3))
        return np.asarray(~is_faulty.any(axis=1))

    def initial_values(self, number: int) -> Values:
        """Of one set."""
        return {name: one[number] if one.ndim == 3 else one for name, one in self.initial.items()}

    def phases(self, number: int = 0) -> list[Phase]:
        """Of one set."""
        return self._only_phases if self.sets == 1 else self._phases_of(number)

    @cached_property
    def _only_phases(self) -> list[Phase]:
        return self._phases_of(0)

    def _phases_of(self, number: int) -> list[Phase]:
        phases: list[Phase] = []
        travel: tuple[Travel, ...] = ()
        for phase, position in enumerate(self.change[number].tolist()):
            move = None
            if position >= 0:
                change = self.changes[position]
                travel = (*travel, change.travel) if change.travel else travel
                move = change.move and change.move._replace(people=self.moving[number, phase])
            start, end = self.start[number, phase].item(), self.end[number, phase].item()
            values, inputs, rates = (
                _of_one(arrays, number, phase) for arrays in (self.values, self.inputs, self.rates)
            )
            phases.append(Phase(start, end, values, inputs, rates, travel, move))
        return phases


def days_of(changes: Sequence[Change], values: Values, sets: int = 1) -> Floats:
    """[set, change]. A change before the initial state holds from the start."""
    days = np.zeros((sets, len(changes)))
    for position, change in enumerate(changes):
        days[:, position] = evaluate(change.day, values).ravel()
    return np.maximum(days, 0)


def is_usable_rate(rate: Floats, source: int) -> Bools:
    """For constant rates. Only those of arrivals have an upper limit."""
    return (rate >= 0) & (rate <= checks.MOST_ARRIVALS) if source == OUTSIDE else rate >= 0


def _shares_of_groups(model: Model, population: Population, values: Values) -> Values:
    """The groups share arrivals by size, and a flow in total too, unless each has its own."""
    shares = {}
    for name, rate in model.rates.items():
        is_arrival = model.transitions[name].source is None
        if not is_arrival and is_by_group(name) not in rate.names:
            continue
        is_own = any(values[one].shape[-2] > 1 for one in rate.names & values.keys())
        if is_arrival:
            sizes = population.residents.sum(axis=1, keepdims=True)
            is_shared = len(sizes) > 1 and not is_own
            shares[arrival_share(name)] = sizes / sizes.sum() if is_shared else np.ones((1, 1))
        else:
            shares[is_by_group(name)] = np.full((1, 1), float(is_own))
    return shares


def _stacked(of_phases: list[Floats]) -> Floats:
    if all(one is of_phases[0] for one in of_phases):
        return of_phases[0].reshape(-1, 1, *of_phases[0].shape[-2:])
    return np.stack(np.broadcast_arrays(*of_phases, np.ones((1, 1, 1)))[:-1], axis=1)


def _of_one(arrays: Mapping[Any, Floats], number: int, phase: int) -> dict[Any, Floats]:
    return {key: one[number % len(one), phase % one.shape[1]] for key, one in arrays.items()}
