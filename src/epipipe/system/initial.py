"""The state at the start, as people[compartment, cell]."""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from itertools import product
from typing import Any, NamedTuple

import numpy as np

from epipipe.arrays import Floats
from epipipe.checks import Count, NonNegative, validated
from epipipe.errors import InputError
from epipipe.model.expressions import Tree, evaluate, suggestion
from epipipe.model.infection import infection_of
from epipipe.system.population import Population, apportion, one_town
from epipipe.system.schedule import evaluated, names_in
from epipipe.system.spec import Spec
from epipipe.system.timeline import Timeline
from epipipe.system.values import Values, in_the_parameters

MOST_IN_ONE_POPULATION = 1e12  # so that the counts stay exact


class Placement(NamedTuple):
    """People who start in a compartment. Without a town or a group, they are spread over all."""

    compartment: str
    amount: Tree | float
    where: str  # for messages
    is_given: bool  # by the user, and not by the model's section
    home: int | None = None
    work: int | None = None
    group: int | None = None
    is_from_a_table: bool = False

    def people(self, values: Values) -> float:
        """Only a single group or town has its own value of a parameter."""
        if not isinstance(self.amount, Tree):
            return self.amount
        found = np.atleast_2d(evaluate(self.amount, values))
        if len(found) > 1 and self.group is None:
            raise InputError(
                f"{self.where}: {self.amount} differs between the groups; name one of them"
            )
        people = float(found[(self.group or 0) % len(found), (self.home or 0) % found.shape[1]])
        validated(f"{self.where}, {self.amount},", people, NonNegative)
        return people

    def for_each(self, tabled: Values) -> Iterator["Placement"]:
        """Of the groups and the towns, if a table gives each its own number."""
        shapes = [tabled[name].shape for name in names_in(self.amount) & tabled.keys()]
        groups, towns = np.broadcast_shapes((1, 1), *shapes)
        each = product(
            range(groups) if groups > 1 and self.group is None else [self.group],
            range(towns) if towns > 1 and self.home is None else [self.home],
        )
        for group, town in each:
            yield self._replace(group=group, home=town, is_from_a_table=bool(shapes))


class Initial:
    """For any values of the parameters. Without a population, its numbers make one.

    `tabled` are the values at the start that come from the tables of covariates.
    """

    def __init__(self, spec: Spec, population: Population | None, tabled: Values) -> None:
        model, given = spec.model, _given(spec)
        self._spec, self._population, self._is_whole = spec, population, spec.method != "ode"
        first, replaced = model.compartments[0], set(given)
        if population and first in given:
            raise InputError(
                f"with a matrix or groups, all others start in {first}; leave it out of initial"
            )
        # Groups, a matrix or a number for the first compartment make a new population. If any
        # infected are given for that, they take the place of all that the model's section has.
        self.is_new_population = bool(population) or first in given
        if model.initial and self.is_new_population:
            infected = infection_of(model).infected
            replaced |= {first, *(() if replaced.isdisjoint(infected) else infected)}
        kept = {name: tree for name, tree in model.initial.items() if name not in replaced}
        placements = [
            one
            for name, amounts in (given | kept).items()
            for key, amount in _by_key(amounts)
            for one in self._placement(name, key, amount, name in given).for_each(tabled)
        ]
        # Those who are placed most exactly come first, while there is still room for them.
        self.placements = sorted(placements, key=lambda one: (one.home, one.group).count(None))
        self.names = frozenset().union(*(names_in(one.amount) for one in placements))

    def _placement(self, name: str, key: Any, amount: Any, is_given: bool) -> Placement:
        spec, population = self._spec, self._population
        is_exposed = spec.exposed is not None and name == spec.model.infected[0]
        title = "exposed" if is_exposed else f"initial {name}"
        where = title if key is None else f"{title} of {key!r}"
        if key is not None and not population:
            raise InputError(f"{title} names towns or groups, but there are none; give a number")
        if isinstance(amount, str | Tree):
            amount = in_the_parameters(amount, spec.model, where, others=spec.model.covariates)
        elif is_exposed and self._is_whole:
            amount = validated(where, amount, Count)
        else:
            amount = validated(where, amount, NonNegative)
        if key is None or not population:
            return Placement(name, amount, where, is_given)
        if is_exposed and isinstance(key, tuple) and len(key) == 2 and not population.group_names:
            home, work = (population.town(town, title) for town in key)
            return Placement(name, amount, where, is_given, home, work)
        town, group = _town_and_group(key, population, title)
        return Placement(name, amount, where, is_given, town, town, group)

    def people(self, values: Values) -> Any:
        """[compartment, cell], for one parameter set."""
        if self._population:
            return self._with_immune(self._in_cells(values, self._population))
        compartments = self._spec.model.compartments
        people = np.zeros((len(compartments), 1))
        for one in self.placements:
            people[compartments.index(one.compartment)] = one.people(values)
        if people.sum() > MOST_IN_ONE_POPULATION:
            raise InputError(f"initial holds {people.sum():.3g} people, and the limit is 10¹²")
        return self._with_immune(np.rint(people).astype(np.int64) if self._is_whole else people)

    def people_of_sets(self, timeline: Timeline) -> Floats:
        """[set, compartment, cell], which is NaN for a set whose people cannot be placed."""
        compartments, population = self._spec.model.compartments, self._population
        shape = timeline.sets, len(compartments), len(population.cells.size) if population else 1
        if population or self._spec.immune:
            people = np.full(shape, np.nan)
            for number in range(timeline.sets):
                with suppress(InputError):
                    people[number] = self.people(timeline.initial_values(number))
            return people
        people = np.zeros(shape)  # as `people` does, but for all sets at once
        for name, amount, *_ in self.placements:
            people[:, compartments.index(name)] = evaluated(amount, timeline.initial)[..., 0, :]
        people = np.rint(people) if self._is_whole else people
        return np.where((people >= 0) & (people <= MOST_IN_ONE_POPULATION), people, np.nan)

    def _in_cells(self, values: Values, population: Population) -> Any:
        """Everyone else starts in the first compartment."""
        compartments, cells = self._spec.model.compartments, population.cells
        people = np.zeros((len(compartments), len(cells.size)), cells.size.dtype)
        people[0] = cells.size
        for one in self.placements:
            count = round(one.people(values)) if self._is_whole else one.people(values)
            is_there = np.ones(len(cells.size), bool)
            if one.home is not None:
                is_there &= cells.home == one.home
            if one.work is not None:
                is_there &= cells.work == one.work
            if one.group is not None:
                is_there &= cells.group == one.group
            room = people[0, chosen := np.flatnonzero(is_there)]
            if count > room.sum() * (1 + 1e-12):
                raise _no_room(one, count, room.sum(), compartments[0], population.town_names)
            if count:
                taken = np.minimum(apportion(count, room), room)
                people[0, chosen] -= taken
                people[compartments.index(one.compartment), chosen] += taken
        return people

    def _with_immune(self, people: Any) -> Any:
        """Running totals are rounded within each town, or the smallest cells would have none."""
        if not (share := self._spec.immune):
            return people
        cells = self._population.cells if self._population else one_town([0], self._is_whole)
        order = np.argsort(cells.home * (cells.group.max() + 1) + cells.group, kind="stable")
        home, size = cells.home[order], people.sum(axis=0)[order]
        wanted = share * size
        if self._is_whole:
            before = np.cumsum(size) - size
            before -= before[np.searchsorted(home, home)]
            wanted = np.rint(share * (before + size)) - np.rint(share * before)
        immune = np.minimum(wanted, people[0, order]).astype(people.dtype)
        people[0, order] -= immune
        people[-1, order] += immune
        return people


def _given(spec: Spec) -> dict[str, Any]:
    model, initial = spec.model, {} if spec.initial is None else spec.initial
    if not isinstance(initial, Mapping):
        example = f'{{"{model.compartments[-1]}": 10}}'
        raise InputError(
            f"initial must map compartments to people, such as {example}; got {initial!r}"
        )
    if unknown := [name for name in initial if name not in model.compartments]:
        hint = suggestion(str(unknown[0]), model.compartments)
        raise InputError(f"initial: the model has no compartment {unknown[0]}; {hint}")
    if spec.exposed is None:
        return dict(initial)
    if not model.infected:
        raise InputError("exposed needs a model that lists its infected; use initial instead")
    if model.infected[0] in initial:
        raise InputError(f"exposed and initial both give {model.infected[0]}; delete one")
    return {**initial, model.infected[0]: spec.exposed}


def _no_room(
    placement: Placement, count: float, room: float, first: str, towns: Sequence[str]
) -> InputError:
    name, _, where, is_given, home, work, _, is_from_a_table = placement
    if not is_given and not is_from_a_table:
        return InputError(
            f"initial needs a number for {name}, which may be 0. The model's section initial has "
            f"{count:,.10g} people in {name}, but only {room:,.10g} are left for it."
        )
    who = "are there" if home is None else f"live in town {towns[home]}"
    if home is not None and work is not None:
        who = f"live in town {towns[home]} and work " + (
            "there" if home == work else f"in town {towns[work]}"
        )
    return InputError(f"{where} is {count:,.10g}, but only {room:,.10g} people in {first} {who}")


def _by_key(given: Any) -> Iterator[tuple[Any, Any]]:
    """{town: {group: people}} is another way to write {(town, group): people}."""
    for key, amount in given.items() if isinstance(given, Mapping) else [(None, given)]:
        if isinstance(amount, Mapping):
            yield from (((key, group), people) for group, people in amount.items())
        else:
            yield key, amount


def _town_and_group(key: Any, population: Population, where: str) -> tuple[int | None, int | None]:
    if isinstance(key, tuple) and len(key) == 2:
        return population.town(key[0], where), population.group(key[1], where)
    if not population.town_names:
        return None, population.group(key, where)
    if not isinstance(key, str) or key not in population.group_names:
        return population.town(key, where), None
    if key in population.town_names:
        raise InputError(f"{where}: {key!r} is a town and a group; give both, as (town, group)")
    return None, population.group(key, where)
