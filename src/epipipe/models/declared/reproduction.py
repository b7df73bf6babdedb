"""R0 by the next-generation matrix (Diekmann, Heesterbeek and Roberts 2010)."""

import math

import numpy as np

from epipipe.arrays import Floats
from epipipe.errors import InputError
from epipipe.models.declared.explaining import Town, unusable_rate
from epipipe.models.declared.setup import Setup
from epipipe.models.declared.states import OUTSIDE

FEW = 1e-12  # as a share of the population: so few infected that all flows are linear in them
PEOPLE_IF_NONE = 1e6  # for a model that has no initial state


def basic_reproduction_number(setup: Setup) -> float:
    """At t = 0 in one town, in continuous time. It is infinite if the infected stay so for ever."""
    model, states = setup.model, setup.states
    if not model.infections:
        raise InputError(
            "R0 needs the section infected, such as `infected: [E, I]`, and a transition that "
            "leads into those compartments"
        )
    free = _free_of_infection(setup)
    infected = [state for name in model.infected for state in states.of[name]]
    few, without = FEW * free.sum(), _flows(setup, free, infected)
    columns = []
    for state in infected:
        for group in range(free.shape[1]):
            people = free.copy()
            people[state, group] = few
            columns.append((_flows(setup, people, infected) - without).reshape(2, -1) / few)
    new, onward = np.transpose(columns, (1, 2, 0))
    # A vanishing rate of leaving keeps the matrix invertible, and shows who never leaves.
    slow = 1e-13 * (np.abs(onward).max() or 1)
    radii = [_radius(new, leak * np.eye(len(onward)) - onward) for leak in (slow, 10 * slow)]
    return math.inf if radii[0] > 2 * radii[1] else radii[0]


def _radius(new: Floats, leaving: Floats) -> float:
    return float(np.abs(np.linalg.eigvals(new @ np.linalg.inv(leaving))).max())


def _free_of_infection(setup: Setup) -> Floats:
    """[state, group]: all the living are susceptible. Several kinds of those keep their shares."""
    model, states, population = setup.model, setup.states, setup.population
    group, groups = population.cells.group, population.groups
    start = {
        name: np.bincount(group, row, groups)
        for name, row in zip(model.compartments, setup.start, strict=True)
    }
    living = np.sum([start[name] for name in model.living], axis=0)
    living = living if living.any() else np.full(groups, PEOPLE_IF_NONE)
    sources = {model.transitions[name].source for name in model.infections}
    susceptible = [name for name in model.compartments if name in sources] or model.compartments[:1]
    shares = np.array([start[name] for name in susceptible])
    shares[0, shares.sum(axis=0) == 0] = 1
    free = np.zeros((len(states), groups))
    free[[states.first(name) for name in susceptible]] = living * shares / shares.sum(axis=0)
    return free


def _flows(setup: Setup, people: Floats, infected: list[int]) -> Floats:
    """[new infections or all other changes, infected state, group]."""
    values = setup.phases[0].values
    town, flows = Town(setup, values, 0, people, 0), np.zeros((2, len(people) + 1, people.shape[1]))
    for number, (source, target, tree, _) in enumerate(setup.states.arrows):
        if source not in infected and target not in infected:
            continue
        rate, exposed = town.value(tree), 1 if source == OUTSIDE else people[source]
        for group in np.flatnonzero(~(np.isfinite(rate) & (rate >= 0)) & (exposed > 0)):
            raise unusable_rate(setup, values, number, int(group), 0, people, 0)
        flow = exposed * np.where(exposed > 0, rate, 0)
        flows[int(source in infected), target] += flow
        flows[1, source] -= flow
    return flows[:, infected]
