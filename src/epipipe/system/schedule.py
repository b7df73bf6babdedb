"""A schedule of interventions, and the phases into which it cuts a run."""

import re
from collections.abc import Callable, Iterator, Mapping, Sequence
from itertools import groupby
from typing import Any, NamedTuple

import numpy as np

from epipipe import checks
from epipipe.arrays import Bools, Floats
from epipipe.errors import InputError
from epipipe.model import expressions as trees
from epipipe.model.expressions import Tree, suggestion
from epipipe.model.model import Model
from epipipe.system.population import Cells, Population, listed
from epipipe.system.values import Values, checked_values, in_the_parameters

# The values in a schedule, which may be expressions in the parameters. `current(x)` is the value of
# x just before the change, and `initial(x)` that before any change. A plain name is the latter too.
# In a tree, each of the three is a name of its own.

MOMENTS = ("current", "initial")


def parsed(value: Any, model: Model, where: str, moments: tuple[str, ...] = MOMENTS) -> Any:
    """With a tree for each text."""
    if isinstance(value, list | tuple):
        return [parsed(one, model, where, moments) for one in value]
    if not isinstance(value, str):
        return value
    return _with_moments(in_the_parameters(value, model, where, moments), "")


def _with_moments(tree: Tree, moment: str) -> Tree:
    if tree.kind in MOMENTS:
        return _with_moments(tree.branches[0], tree.kind)
    if tree.kind == "name" and moment and tree.label != "pi":
        return trees.name(f"{moment}({tree.label})")
    return Tree(tree.kind, tuple(_with_moments(one, moment) for one in tree.branches), tree.label)


def names_in(value: Any) -> frozenset[str]:
    parts = value if isinstance(value, list) else [value]
    return frozenset().union(*(one.names for one in parts if isinstance(one, Tree)))


def readable(initial: Values, current: Values) -> Values:
    """All names that an expression may hold."""
    pairs = zip(MOMENTS, (current, initial), strict=True)
    return initial | {f"{moment}({name})": one[name] for moment, one in pairs for name in one}


def evaluated(value: Any, values: Values) -> Floats:
    """[…, group, town], where any of them may have the length 1."""
    if not isinstance(value, list):
        return np.atleast_2d(trees.evaluate(value, values) if isinstance(value, Tree) else value)
    each = np.broadcast_arrays(*(evaluated(one, values) for one in value))
    own = [one[..., min(group, one.shape[-2] - 1), :] for group, one in enumerate(each)]
    return np.stack(own, axis=-2)


def people_moving(people: Any, values: Values, where: str) -> Floats:
    """One number for each parameter set."""
    if (found := evaluated(people, values)).shape[-2:] != (1, 1):
        raise InputError(
            f"{where}: people, {people}, differs between the groups or towns; give one number"
        )
    return found[..., 0, 0]


KEYS = ("day", "towns", "travel", "move", "people", "groups")  # all others are parameters


class Move(NamedTuple):
    source: str
    target: str
    people: Any  # a number, or in a Change also a tree
    cells: Bools  # from which they are drawn


class Change(NamedTuple):
    day: float
    towns: list[int] | None
    values: Mapping[str, Any]  # each as `evaluated` takes it
    travel: float | None = None
    move: Move | None = None

    @property
    def names(self) -> frozenset[str]:
        """Those that its expressions read."""
        parts = [*self.values.values(), self.move.people if self.move else 0]
        return frozenset().union(*map(names_in, parts))

    def applied(self, before: Values, names: Values, towns: int) -> Values:
        """The parameters that it changes, as they are afterwards."""
        new = {name: evaluated(value, names) for name, value in self.values.items()}
        if self.towns is None:
            return new
        is_named = np.isin(range(towns), self.towns)
        return {name: np.where(is_named, value, before[name]) for name, value in new.items()}

    def commuting(self, before: Bools, cells: Cells) -> Bools:
        """[cell]: who commutes after this change."""
        if self.travel is None:
            return before
        is_touched = np.isin([cells.home, cells.work], self.towns or []).any(axis=0)
        return np.where(
            is_touched | (self.towns is None), cells.least_travel <= self.travel, before
        )


class Phase(NamedTuple):
    """A time in which nothing is changed. Its moves are made at its start."""

    start: float
    end: float
    values: Values
    commutes: Bools  # [cell]; the same array for as long as travel stays the same
    moves: Sequence[Move]


def checked_entries(schedule: Any) -> Sequence[Mapping[str, Any]]:
    if not isinstance(schedule, Sequence) or not all(isinstance(one, Mapping) for one in schedule):
        example = '[{"day": 30, "beta": 0.3}]'
        raise InputError(f"schedule must be a list such as {example}; got {schedule!r}")
    return schedule


def travel_levels(entries: Sequence[Mapping[str, Any]]) -> list[float]:
    numbered = ((number, one) for number, one in enumerate(entries) if "travel" in one)
    return [
        checks.fraction(f"schedule[{number}]: travel", one["travel"]) for number, one in numbered
    ]


def checked_change(
    entry: Mapping[str, Any], where: str, model: Model, values: Values, population: Population
) -> Change:
    for key in [key for key in entry if key not in (*KEYS, *model.parameters)]:
        hint = suggestion(str(key), [*KEYS, *model.parameters])
        if key in model.define:
            hint = f"it is defined as {model.define[key]}, so change a parameter in that"
        raise InputError(f"{where}: {key} is no parameter and no key of a schedule; {hint}")
    for key in sorted(entry.keys() & model.parameters.keys() & {*KEYS} - {"day"}):
        raise InputError(
            f"{where}: {key} is a key of a schedule and a parameter; rename the latter"
        )
    new = {key: value for key, value in entry.items() if key not in KEYS}
    if "day" not in entry or not (new or "travel" in entry or "move" in entry):
        raise InputError(f"{where} must have a day, and a parameter, travel or move; got {entry!r}")
    if "travel" in entry and not population.town_names:
        raise InputError(f"{where} changes travel, but there is no matrix")
    if ("move" in entry) != ("people" in entry) or ("groups" in entry and "move" not in entry):
        raise InputError(
            f"{where}: move needs people, and only a move takes people or groups. For a parameter "
            "that differs between groups, give a list."
        )
    towns = None
    if entry.get("towns") is not None:
        towns = [population.town(town, f"{where}.towns") for town in listed(entry["towns"])]
    groups = population.group_names
    return Change(
        checks.non_negative(f"{where}: day", entry["day"]),
        towns,
        {name: _value(name, value, where, model, values, groups) for name, value in new.items()},
        entry.get("travel"),
        _move(entry, where, model, values, population, towns) if "move" in entry else None,
    )


def _value(
    name: str, given: Any, where: str, model: Model, values: Values, groups: Sequence[str]
) -> Any:
    """An expression is checked with the values at the start, and stays an expression."""
    value, names = parsed(given, model, f"{where}: {name}"), readable(values, values)
    parts = [
        evaluated(one, names).flat[0].item() if isinstance(one, Tree) else one
        for one in (value if isinstance(value, list) else [value])
    ]
    plain = parts if isinstance(value, list) else parts[0]
    numbers = checked_values(model, {name: plain}, groups, where)[name]
    return value if names_in(value) else numbers


def _move(
    entry: Mapping[str, Any],
    where: str,
    model: Model,
    values: Values,
    population: Population,
    towns: list[int] | None,
) -> Move:
    sides = [side.strip() for side in re.split("->|→", str(entry["move"]))]
    if len(sides) != 2 or not all(sides) or sides[0] == sides[1]:
        raise InputError(f"{where}: move must have the form S -> V; got {entry['move']!r}")
    for side in [side for side in sides if side not in model.compartments]:
        raise InputError(
            f"{where}: {side} is no compartment; {suggestion(side, model.compartments)}"
        )
    cells = np.isin(population.cells.home, towns or []) | (towns is None)
    if "groups" in entry:
        groups = [population.group(group, where) for group in listed(entry["groups"])]
        cells &= np.isin(population.cells.group, groups)
    people = parsed(entry["people"], model, f"{where}: people")
    is_tree = isinstance(people, Tree)
    number = float(people_moving(people, readable(values, values), where)) if is_tree else people
    checks.non_negative(f"{where}: people" + f", {people}," * is_tree, number)
    return Move(sides[0], sides[1], people, cells)


def phases(
    changes: Sequence[Change],
    values: Values,
    population: Population,
    end: float,
    taking_effect: Callable[[float], float],
) -> Iterator[Phase]:
    """The changes of one day apply in the order of the list."""
    cells, in_order = population.cells, sorted(changes, key=lambda change: change.day)
    by_time = groupby(in_order, lambda change: taking_effect(change.day))
    together: dict[float, list[Change]] = {0.0: []}
    together |= {time: list(ones) for time, ones in by_time if time < end}
    commutes, initial = cells.home != cells.work, values
    for (start, ones), until in zip(together.items(), [*list(together)[1:], end], strict=True):
        moves = []
        for change in ones:
            names, where = readable(initial, values), f"the change on day {change.day:g}"
            if change.move:
                people = float(people_moving(change.move.people, names, where))
                people = checks.non_negative(f"{where}: people", people)
                moves.append(change.move._replace(people=people))
            values = values | change.applied(values, names, population.towns)
            commutes = change.commuting(commutes, cells)
        yield Phase(start, until, values, commutes, moves)
