"""A model's rates in one town, by NumPy: for R0, and to say why a rate cannot be used."""

from collections.abc import Mapping

import numpy as np

from epipipe.arrays import Floats
from epipipe.errors import InputError
from epipipe.models.declared.setup import Setup
from epipipe.models.declared.trees import Tree, evaluate
from epipipe.models.declared.values import Values


class Town:
    """With people[state, group] present at this time."""

    def __init__(
        self, setup: Setup, values: Values, town: int, people: Floats, time: float
    ) -> None:
        model, self._contacts = setup.model, setup.contacts
        own = {name: value[:, min(town, value.shape[1] - 1)] for name, value in values.items()}
        counts = {name: people[states].sum(axis=0) for name, states in setup.states.of.items()}
        counts["N"] = sum((counts[name] for name in model.living), np.zeros(people.shape[1]))
        self._met = own | counts | dict.fromkeys(model.dead, 0) | {"t": time}
        self._names = own | {name: count.sum() for name, count in counts.items()} | {"t": time}
        self._groups = people.shape[1]

    def value(self, tree: Tree) -> Floats:
        """For each group."""
        return np.broadcast_to(evaluate(tree, self._names, self._mixing), self._groups)

    def _mixing(self, tree: Tree) -> Floats:
        met, living = (
            np.broadcast_to(evaluate(tree.branches[0], self._met), self._groups),
            self._met["N"],
        )
        if not self._contacts:
            return np.asarray(met.sum() / living.sum() if living.any() else 0.0)
        shares = np.divide(met, living, out=np.zeros(self._groups), where=living > 0)
        return np.asarray(self._contacts[tree.label] @ shares)


def unusable_rate(
    setup: Setup,
    values: Values,
    arrow: int,
    group: int,
    town: int,
    people: Floats | None,
    time: float,
) -> InputError:
    """For an arrow whose rate is negative, undefined or too high. A constant one has no people."""
    model, states, population = setup.model, setup.states, setup.population
    there = Town(
        setup,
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
    named = (node for node in rate.nodes() if node.kind in ("name", "mixing"))
    return {str(node): there.value(node)[group] for node in named}


def _listed(parts: Mapping[str, float]) -> str:
    return ", ".join(f"{name} = {value:.6g}" for name, value in parts.items()) or "no names"
