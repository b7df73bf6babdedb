"""A model with its stages written out: states, and arrows between them."""

from itertools import accumulate
from typing import NamedTuple

from epipipe.models.declared.model import Model
from epipipe.models.declared.trees import Tree, joined, name, number

OUTSIDE = -1


class Arrow(NamedTuple):
    source: int
    target: int
    rate: Tree
    transition: str | None  # None leads to the next stage


class States:
    """Each of k stages is left k times as fast as its compartment, and only the last has exits."""

    def __init__(self, model: Model) -> None:
        stages = [model.stages.get(one, 1) for one in model.compartments]
        ends = zip(model.compartments, stages, accumulate(stages), strict=True)
        self.of = {one: range(end - count, end) for one, count, end in ends}
        self.compartments = [one for one, states in self.of.items() for _ in states]
        self.arrows: list[Arrow] = []
        for source, states in [*self.of.items(), (None, range(OUTSIDE, 0))]:
            exits = {
                transition: _times(len(states), model.rates[transition])
                if source
                else joined("*", model.rates[transition], name(arrival_share(transition)))
                for transition, one in model.transitions.items()
                if one.source == source
            }
            for state in states[:-1] if exits else ():
                self.arrows.append(Arrow(state, state + 1, joined("+", *exits.values()), None))
            for transition, rate in exits.items():
                target = self.first(model.transitions[transition].target)
                self.arrows.append(Arrow(states[-1], target, rate, transition))

    def __len__(self) -> int:
        return len(self.compartments)

    def first(self, compartment: str | None) -> int:
        return self.of[compartment][0] if compartment else OUTSIDE


def arrival_share(transition: str) -> str:
    """The name, which no parameter can have, of each group's share in these arrivals."""
    return f"share of {transition}"


def _times(stages: int, rate: Tree) -> Tree:
    return rate if stages == 1 else joined("*", number(stages), rate)
