"""The state at the start, as people[compartment, cell]."""

from collections.abc import Iterator, Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np

from epipipe.arrays import Floats
from epipipe.errors import InputError
from epipipe.model.expressions import Tree, suggestion
from epipipe.model.infection import Infection
from epipipe.model.model import Model
from epipipe.system.population import Population, apportion
from epipipe.system.values import Values, people_from

MOST_PEOPLE = 1e12  # in one population, so that the counts stay exact


class Placement(NamedTuple):
    """People who start in a compartment. Without a town or a group, they are spread over all."""

    town: int | None
    group: int | None
    compartment: str
    key: Any  # the town or group as the user wrote it
    amount: Any
    is_given: bool  # by the argument, and not by the model's section


def checked_initial(model: Model, initial: Any) -> Mapping[str, Any]:
    if initial is not None and not isinstance(initial, Mapping):
        example = f'{{"{model.compartments[-1]}": 10}}'
        raise InputError(
            f"initial must map compartments to people, such as {example}; got {initial!r}"
        )
    for name in [name for name in initial or () if name not in model.compartments]:
        hint = suggestion(str(name), model.compartments)
        raise InputError(f"initial: the model has no compartment {name}; {hint}")
    return initial or {}


def kept_of_the_section(
    model: Model, initial: Mapping[str, Any], is_one_population: bool
) -> dict[str, Tree]:
    """The entries of the model's section `initial` that hold beside the argument.

    Groups, a matrix or a number for the first compartment make a new population. If the argument
    names any infected in that, they take the place of all of the section's.
    """
    first, replaced = model.compartments[0], set(initial)
    if model.initial and (first in initial or not is_one_population):
        infected = Infection(model).infected
        replaced |= {first, *(() if replaced.isdisjoint(infected) else infected)}
    return {name: tree for name, tree in model.initial.items() if name not in replaced}


def amounts(
    model: Model, initial: Mapping[str, Any], is_one_population: bool
) -> list[tuple[tuple[str, Any], Any]]:
    """((compartment, town or group), people)."""
    whole = {**initial, **kept_of_the_section(model, initial, is_one_population)}
    if is_one_population:
        return [((name, None), amount) for name, amount in whole.items()]
    return [((name, key), one) for name in whole for key, one in _by_key(whole[name])]


def start_in_one_population(
    model: Model, initial: Mapping[str, Any], values: Values, is_whole: bool
) -> Floats:
    people = np.zeros((len(model.compartments), 1))
    for (name, _), amount in amounts(model, initial, is_one_population=True):
        if isinstance(amount, Mapping):
            raise InputError(
                f"initial {name} names towns or groups, but there are none; give a number"
            )
        people[model.compartments.index(name)] = people_from(
            amount, model, values, f"initial {name}", None
        )
    if people.sum() > MOST_PEOPLE:
        raise InputError(f"initial holds {people.sum():.3g} people, and the limit is 10¹²")
    return np.rint(people) if is_whole else people


def placements(model: Model, initial: Mapping[str, Any], population: Population) -> list[Placement]:
    """They are the same for all parameter sets, so a calibration finds them once."""
    if (first := model.compartments[0]) in initial:
        raise InputError(
            f"with a matrix or groups, all others start in {first}; leave it out of initial"
        )
    found = [
        Placement(
            *_town_and_group(key, population, f"initial {name}"), name, key, amount, name in initial
        )
        for (name, key), amount in amounts(model, initial, is_one_population=False)
    ]
    # Those who are placed most exactly come first, while there is still room for them.
    return sorted(found, key=lambda one: one[:2].count(None))


def start_in_cells(
    model: Model, placed: Sequence[Placement], values: Values, population: Population
) -> Floats:
    """Everyone else starts in the first compartment."""
    cells, first = population.cells, model.compartments[0]
    people = np.zeros((len(model.compartments), len(cells.size)), cells.size.dtype)
    people[0] = cells.size
    for town, group, name, key, amount, is_given in placed:
        where = f"initial {name}" + ("" if key is None else f" of {key!r}")
        count = people_from(amount, model, values, where, group)
        is_there = (cells.home == town) & (cells.work == town) | (town is None)
        chosen = np.flatnonzero(is_there & ((cells.group == group) | (group is None)))
        room = people[0, chosen]
        count = round(count) if people.dtype.kind == "i" else count
        if count > room.sum() * (1 + 1e-12) and not is_given:
            raise InputError(
                f"initial needs a number for {name}, which may be 0. The model's section initial "
                f"has {count:,.10g} people in {name}, but only {room.sum():,.10g} are left for it."
            )
        if count > room.sum() * (1 + 1e-12):
            who = "live and work there" if town is not None else "are there"
            raise InputError(
                f"{where} is {count:,.10g}, but only {room.sum():,.10g} people in {first} {who}"
            )
        taken = np.minimum(apportion(count, room), room)
        people[0, chosen] -= taken
        people[model.compartments.index(name), chosen] += taken
    return people


def _by_key(given: Any) -> Iterator[tuple[Any, Any]]:
    """{town: {group: people}} is another way to write {(town, group): people}."""
    for key, amount in given.items() if isinstance(given, Mapping) else [(None, given)]:
        if isinstance(amount, Mapping):
            yield from (((key, group), people) for group, people in amount.items())
        else:
            yield key, amount


def _town_and_group(key: Any, population: Population, where: str) -> tuple[int | None, int | None]:
    if key is None:
        return None, None
    if isinstance(key, tuple) and len(key) == 2:
        return population.town(key[0], where), population.group(key[1], where)
    if not population.town_names:
        return None, population.group(key, where)
    if not isinstance(key, str) or key not in population.group_names:
        return population.town(key, where), None
    if key in population.town_names:
        raise InputError(f"{where}: {key!r} is a town and a group; give both, as (town, group)")
    return None, population.group(key, where)
