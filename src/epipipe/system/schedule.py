"""The entries of a schedule, checked. timeline.py works out what they come to.

A day, a value or the people of a move may be an expression in the parameters. `current(x)` is the
value of x just before the change, and `initial(x)` or a plain x is that before any change. In a
tree, each of the three is a name of its own.
"""

import re
from collections.abc import Mapping, Sequence
from datetime import date
from typing import Any, NamedTuple

import numpy as np

from epipipe.arrays import Bools, Floats
from epipipe.checks import Fraction, NonNegative, Number, validated
from epipipe.errors import InputError
from epipipe.model.expressions import Tree, evaluate, joined, number, suggestion
from epipipe.model.model import Model
from epipipe.system.population import Cells, Population, Travel, listed
from epipipe.system.spec import Spec
from epipipe.system.values import Values, checked_values, in_the_parameters

KEYS = ("day", "towns", "travel", "move", "people", "groups")  # all others are parameters
MOMENTS = ("current", "initial")
DATE = re.compile(r"\d{4}-\d\d?-\d\d?")  # which would also be a subtraction
ANY_DATE = re.compile(r"\d+([-/.])\d+\1\d+")


class Move(NamedTuple):
    """Takes people from one compartment to another at a stroke."""

    source: str
    target: str
    people: Any  # a number, or in a Change also a tree
    towns: tuple[int, ...] | None
    groups: tuple[int, ...] | None

    def is_from(self, cells: Cells) -> Bools:
        """[cell]: whether its people may be drawn."""
        in_towns = np.isin(cells.home, self.towns or []) | (self.towns is None)
        return np.asarray(in_towns & (self.groups is None or np.isin(cells.group, self.groups)))


class Change(NamedTuple):
    day: Tree  # counted from the initial state
    towns: tuple[int, ...] | None
    values: Mapping[str, Any]  # each as `evaluated` takes it
    travel: Travel | None
    move: Move | None

    @property
    def names(self) -> frozenset[str]:
        """Those that its values and its move read."""
        parts = [*self.values.values(), self.move.people if self.move else 0]
        return frozenset().union(*map(names_in, parts))


def travel_levels(entries: Sequence[Mapping[str, Any]]) -> frozenset[float]:
    """The shares of the commuters that a schedule asks for, which decide the population's cells."""
    levels = {0.0, 1.0}
    for position, entry in enumerate(entries):
        if isinstance(share := entry.get("travel", 1), str):
            raise InputError(f"schedule[{position}]: travel must be a number, and cannot be fitted")
        levels.add(validated(f"schedule[{position}]: travel", share, Fraction))
    return frozenset(levels)


def checked_changes(spec: Spec, values: Values, population: Population) -> list[Change]:
    """An expression is checked with the values at the start, and stays an expression."""
    changes, names = [], readable(values, values) if spec.schedule else {}
    for position, entry in enumerate(spec.schedule):
        where, model = f"schedule[{position}]", spec.model
        _check_keys(entry, where, model, population)
        towns = None
        if entry.get("towns") is not None:
            towns = tuple(population.town(one, f"{where}.towns") for one in listed(entry["towns"]))
        day = _day(entry["day"], f"{where}: day", spec, values)
        new = {
            name: _value(name, value, where, model, names, population.group_names)
            for name, value in entry.items()
            if name not in KEYS
        }
        travel = Travel(float(entry["travel"]), towns) if "travel" in entry else None
        move = _move(entry, where, model, names, population, towns) if "move" in entry else None
        changes.append(Change(day, towns, new, travel, move))
    return changes


def _check_keys(entry: Mapping[str, Any], where: str, model: Model, population: Population) -> None:
    if unknown := [key for key in entry if key not in (*KEYS, *model.parameters)]:
        hint = suggestion(str(key := unknown[0]), [*KEYS, *model.parameters])
        if key in model.define:
            hint = f"it is defined as {model.define[key]}, so change a parameter in that"
        raise InputError(f"{where}: {key} is no parameter and no key of a schedule; {hint}")
    if both := entry.keys() & model.parameters.keys() & {*KEYS} - {"day"}:
        raise InputError(
            f"{where}: {min(both)} is a key of a schedule and a parameter; rename the latter"
        )
    if "day" not in entry or not entry.keys() - {"day", "towns", "people", "groups"}:
        raise InputError(f"{where} must have a day, and a parameter, travel or move; got {entry!r}")
    if "travel" in entry and not population.town_names:
        raise InputError(f"{where} changes travel, but there is no matrix")
    if ("move" in entry) != ("people" in entry) or ("groups" in entry and "move" not in entry):
        raise InputError(
            f"{where}: move needs people, and only a move takes people or groups. For a parameter "
            "that differs between groups, give a list."
        )


def _day(day: Any, where: str, spec: Spec, values: Values) -> Tree:
    origin = spec.origin
    if isinstance(day, date | np.datetime64) or (isinstance(day, str) and DATE.fullmatch(day)):
        if not origin or not origin.start_date:
            lacking = "the data have no dates" if origin else "a simulation has no dates"
            raise InputError(f"{where} is the date {day}, but {lacking}; give a time")
        import pandas as pd  # here, so that the Snakefile does without it

        try:
            return number(
                (pd.Timestamp(day).tz_localize(None) - pd.Timestamp(origin.start_date))
                / pd.Timedelta("1D")
            )
        except ValueError:
            raise InputError(f"{where}: {day} is no date of the form 2020-03-12") from None
    kind = Number if origin else NonNegative  # data may have any times
    if isinstance(day, str):
        if ANY_DATE.fullmatch(day.strip()):
            raise InputError(f"{where}: {day} is no date of the form 2020-03-12")
        if names_in(parsed(day, spec.model, where)) - values.keys() - {"pi"}:
            raise InputError(f"{where} always reads the initial values; write the plain names")
        tree: Tree = parsed(day, spec.model, where, moments=())
        validated(f"{where}, {tree},", float(one_number(tree, values, where)), kind)
    else:
        tree = number(validated(where, day, kind))
    return joined("-", tree, number(origin.time)) if origin and origin.time else tree


def _value(
    name: str, given: Any, where: str, model: Model, names: Values, groups: Sequence[str]
) -> Any:
    value = parsed(given, model, f"{where}: {name}")
    parts = [
        _known(one, evaluated(one, names).flat[0]) if isinstance(one, Tree) else one
        for one in (value if isinstance(value, list) else [value])
    ]
    plain = parts if isinstance(value, list) else parts[0]
    numbers = checked_values(model, {name: plain}, groups, where)[name]
    return value if names_in(value) else numbers


def _known(tree: Tree, value: Any) -> float:
    """Or 0 if it rests on earlier changes. The timeline checks what it then comes to."""
    return 0.0 if any(name.startswith("current(") for name in tree.names) else float(value)


def _move(
    entry: Mapping[str, Any],
    where: str,
    model: Model,
    names: Values,
    population: Population,
    towns: tuple[int, ...] | None,
) -> Move:
    sides = [side.strip() for side in re.split("->|→", str(entry["move"]))]
    if len(sides) != 2 or not all(sides) or sides[0] == sides[1]:
        raise InputError(f"{where}: move must have the form S -> V; got {entry['move']!r}")
    if unknown := [side for side in sides if side not in model.compartments]:
        hint = suggestion(unknown[0], model.compartments)
        raise InputError(f"{where}: {unknown[0]} is no compartment; {hint}")
    groups = None
    if "groups" in entry:
        groups = tuple(population.group(group, where) for group in listed(entry["groups"]))
    people = parsed(entry["people"], model, where := f"{where}: people")
    if isinstance(people, Tree):
        validated(
            f"{where}, {people},", _known(people, one_number(people, names, where)), NonNegative
        )
    else:
        validated(where, people, NonNegative)
    return Move(sides[0], sides[1], people, towns, groups)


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
        return Tree("name", label=f"{moment}({tree.label})")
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
        return np.atleast_2d(evaluate(value, values) if isinstance(value, Tree) else value)
    each = np.broadcast_arrays(*(evaluated(one, values) for one in value))
    own = [one[..., min(group, one.shape[-2] - 1), :] for group, one in enumerate(each)]
    return np.stack(own, axis=-2)


def one_number(value: Any, values: Values, where: str) -> Floats:
    """For each parameter set."""
    if (found := evaluated(value, values)).shape[-2:] != (1, 1):
        raise InputError(f"{where}, {value}, differs between the groups or towns; give one number")
    return found[..., 0, 0]
