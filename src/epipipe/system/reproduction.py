"""R0 by the next-generation matrix (Diekmann, Heesterbeek and Roberts 2010)."""

import math
from collections.abc import Mapping

import numpy as np

from epipipe.arrays import Floats
from epipipe.errors import InputError
from epipipe.model.expressions import Tree, evaluate
from epipipe.model.infection import Infection, infection_of
from epipipe.model.model import OUTSIDE, of_own_group
from epipipe.system.system import System
from epipipe.system.values import Values

# A model's rates in one town, by NumPy: for R0, and to say why a rate cannot be used.


class Town:
    """With people[state, group] present at this time."""

    def __init__(
        self, system: System, values: Values, town: int, people: Floats, time: float
    ) -> None:
        model, self._contacts = system.model, system.contacts
        own = {name: value[:, min(town, value.shape[1] - 1)] for name, value in values.items()}
        counts = {name: people[states].sum(axis=0) for name, states in system.states.of.items()}
        counts["N"] = sum((counts[name] for name in model.living), np.zeros(people.shape[1]))
        own |= {of_own_group(name): counts[name] for name in model.compartments}
        self._met = own | counts | dict.fromkeys(model.dead, 0) | {"t": time}
        self._names = own | {name: count.sum() for name, count in counts.items()} | {"t": time}
        self._groups = people.shape[1]

    def value(self, tree: Tree) -> Floats:
        """For each group."""
        return np.broadcast_to(evaluate(tree, self._names, self._mixing), self._groups)

    def _mixing(self, tree: Tree) -> Floats:
        met = np.broadcast_to(evaluate(tree.branches[0], self._met), self._groups)
        living = self._met["N"]
        if not self._contacts:
            return np.asarray(met.sum() / living.sum() if living.any() else 0.0)
        shares = np.divide(met, living, out=np.zeros(self._groups), where=living > 0)
        return np.asarray(self._contacts[tree.label] @ shares)


def unusable_rate(
    system: System,
    values: Values,
    arrow: int,
    group: int,
    town: int,
    people: Floats | None,
    time: float,
) -> InputError:
    """For an arrow whose rate is negative, undefined or too high. A constant one has no people."""
    model, states, population = system.model, system.states, system.population
    there = Town(
        system,
        values,
        town,
        np.zeros((len(states), population.groups)) if people is None else people,
        time,
    )
    source, _, _, transition = states.arrows[arrow]
    exits = [
        name for name, one in model.transitions.items() if one.source == states.compartments[source]
    ]
    rates = {
        name: there.value(model.rates[name])[group]
        for name in ([transition] if transition else exits)
    }
    name = next((name for name, rate in rates.items() if not rate >= 0), next(iter(rates)))
    where = f" in town {population.town_names[town]}" if population.town_names else ""
    where += f" for the group {population.group_names[group]}" if population.group_names else ""
    rule = "that is too high" if rates[name] > 0 else "a rate must be a number, at least 0"
    parts = _listed(_parts(model.rates[name], there, group))
    return InputError(
        f"the rate of {name} is {rates[name]:g} at t = {time:g}{where}; {rule}. "
        f"It is {model.transitions[name].rate}, with {parts}."
    )


def _parts(rate: Tree, there: Town, group: int) -> dict[str, float]:
    named = (one for one in rate.nodes() if one.kind == "mixing" or str(one).isidentifier())
    return {str(node): there.value(node)[group] for node in named}


def _listed(parts: Mapping[str, float]) -> str:
    return ", ".join(f"{name} = {value:.6g}" for name, value in parts.items()) or "no names"


FEW = 1e-12  # as a share of the population: so few infected that all flows are linear in them
AT_ONCE = 1e9  # stands in for the rate of leaving a stay of 0 days
TRIAL_SIZES = (1e6, 1e4, 1e8)  # of the population, for a model that has no initial state


def basic_reproduction_number(system: System) -> float | None:
    """At t = 0 in one town, in continuous time. It is infinite if the infected stay so for ever.

    It is None if it depends on the population, and there is none. It is NaN if the first
    infections are not in proportion to the infected, as with a power of I.
    """
    model, infection = system.model, infection_of(system.model)
    if not model.infections:
        raise InputError(
            "R0 needs the section infected, such as `infected: [E, I]`, and a transition that "
            "leads into those compartments"
        )
    if (free := free_of_infection(system)).any():
        return _spectral_radius(system, infection, free)
    found = []
    for power, size in enumerate(TRIAL_SIZES):  # and with other shares of the susceptible each time
        for position, name in enumerate(_susceptible(system, infection), start=1):
            free[system.states.first(name)] = size * position**power
        found.append(_spectral_radius(system, infection, free))
    return found[0] if np.allclose(found, found[0], rtol=1e-5, equal_nan=True) else None


def _spectral_radius(system: System, infection: Infection, free: Floats) -> float:
    few = FEW * free.sum()
    one, other = (_radius_with(system, infection, free, people) for people in (few, 4 * few))
    return one if math.isclose(one, other, rel_tol=0.01, abs_tol=1e-4) else math.nan


def _radius_with(system: System, infection: Infection, free: Floats, few: float) -> float:
    infected = [state for name in infection.infected for state in system.states.of[name]]
    values = next(one for one in system.timeline().phases() if one.end > 0).values
    without, columns = _flows(system, values, free, infected), []
    for state in infected:
        for group in range(free.shape[1]):
            people = free.copy()
            people[state, group] = few
            columns.append(
                (_flows(system, values, people, infected) - without).reshape(2, -1) / few
            )
    new, onward = np.transpose(columns, (1, 2, 0))
    # A vanishing rate of leaving keeps the matrix invertible, and shows who never leaves.
    slow = 1e-13 * (np.abs(onward[np.abs(onward) < AT_ONCE / 2]).max(initial=0) or 1)
    radii = [_radius(new, leak * np.eye(len(onward)) - onward) for leak in (slow, 10 * slow)]
    return math.inf if radii[0] > 2 * radii[1] else radii[0]


def _radius(new: Floats, leaving: Floats) -> float:
    return float(np.abs(np.linalg.eigvals(new @ np.linalg.inv(leaving))).max())


def _susceptible(system: System, infection: Infection) -> list[str]:
    return infection.susceptible or list(system.model.compartments[:1])


def free_of_infection(system: System) -> Floats:
    """[state, group]: all the living are susceptible.

    Several kinds of susceptible keep their people. Everybody else returns to the kinds from which
    they can have come, in the same proportions, so that hosts and vectors stay apart.
    """
    model, states, population = system.model, system.states, system.population
    group, groups, infection = population.cells.group, population.groups, infection_of(model)
    start = {
        name: np.bincount(group, row, groups)
        for name, row in zip(model.compartments, system.start, strict=True)
    }
    kinds = _susceptible(system, infection)
    reached = {kind: infection.reached_from([kind], model.transitions, ()) for kind in kinds}
    free = np.zeros((len(states), groups))
    for name in model.living:
        origins = [name] if name in kinds else [one for one in kinds if name in reached[one]]
        if not origins and name in infection.infected:
            continue  # a reservoir, such as bacteria in the water
        shares = np.array([start[one] for one in origins or kinds])
        shares[0, shares.sum(axis=0) == 0] = 1
        free[list(map(states.first, origins or kinds))] += start[name] * shares / shares.sum(axis=0)
    return free


def _flows(system: System, values: Values, people: Floats, infected: list[int]) -> Floats:
    """[new infections or all other changes, infected state, group]."""
    town = Town(system, values, 0, people, 0)
    flows = np.zeros((2, len(people) + 1, people.shape[1]))
    for number, (source, target, tree, _) in enumerate(system.states.arrows):
        if source not in infected and target not in infected:
            continue
        rate, exposed = town.value(tree), 1 if source == OUTSIDE else people[source]
        rate = np.minimum(rate, AT_ONCE) if source in infected else rate
        if (is_unusable := ~(np.isfinite(rate) & (rate >= 0)) & (exposed > 0)).any():
            raise unusable_rate(system, values, number, int(is_unusable.argmax()), 0, people, 0)
        flow = exposed * np.where(exposed > 0, rate, 0)
        flows[int(source in infected), target] += flow
        flows[1, source] -= flow
    return flows[:, infected]
