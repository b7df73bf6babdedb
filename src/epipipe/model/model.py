"""A compartment model as `load_model` gives it, and with its stages written out as states."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property
from itertools import accumulate
from typing import Any, NamedTuple

from epipipe.model.distributions import DeclaredDistribution
from epipipe.model.expressions import Tree, joined, number

PER_PERSON = " per person"  # after a rate that could be taken for a total flow
Value = float | tuple[float, ...]  # of a parameter: for everybody, or for each group


class Transition(NamedTuple):
    source: str | None
    target: str | None
    rate: Tree  # for each person in the source; without a source, of arrivals


@dataclass(frozen=True, repr=False)
class Model:
    """A checked model. The fields are the sections of its file, with expressions as trees."""

    compartments: tuple[str, ...]
    transitions: Mapping[str, Transition]
    dead: tuple[str, ...] = ()
    infected: tuple[str, ...] = ()
    parameters: Mapping[str, Value] = field(default_factory=dict)
    define: Mapping[str, Tree] = field(default_factory=dict)  # each after those that it uses
    stages: Mapping[str, int] = field(default_factory=dict)
    initial: Mapping[str, Tree] = field(default_factory=dict)
    observations: Mapping[str, DeclaredDistribution] = field(default_factory=dict)
    priors: Mapping[str, DeclaredDistribution] = field(default_factory=dict)

    @cached_property
    def _written_out(self) -> dict[str, Tree]:
        trees: dict[str, Tree] = {}
        for name, tree in self.define.items():
            trees[name] = tree.replacing(trees)
        return trees

    def written_out(self, tree: Tree) -> Tree:
        """With its definition in place of each defined name."""
        return tree.replacing(self._written_out)

    @cached_property
    def rates(self) -> dict[str, Tree]:
        """Of each transition, written out."""
        return {name: self.written_out(one.rate) for name, one in self.transitions.items()}

    @property
    def contact_settings(self) -> set[str | None]:
        """In which its rates mix people. None stands for all settings together."""
        nodes = (node for rate in self.rates.values() for node in rate.nodes())
        return {node.label for node in nodes if node.kind == "mixing"}

    def observed_names(self, observation: str, with_spread: bool = True) -> frozenset[str]:
        """Those that its arguments read, or only those that its centre rests on."""
        declared = self.observations[observation]
        trees = (
            self.written_out(tree)
            for key, tree in declared.arguments.items()
            if with_spread or key not in declared.family.spread
        )
        return frozenset().union(*(tree.names for tree in trees))

    @cached_property
    def states(self) -> "States":
        return States(self)

    @cached_property
    def reads_time(self) -> bool:
        return any("t" in rate.names for rate in self.rates.values())

    def is_constant(self, tree: Tree) -> bool:
        """Whether a tree that is written out rests on the parameters alone."""
        return not tree.mixes and tree.names.isdisjoint(["t", "N", *self.compartments])

    @property
    def living(self) -> list[str]:
        return [name for name in self.compartments if name not in self.dead]

    @property
    def infections(self) -> list[str]:
        """The transitions that make people infected."""
        return [
            name
            for name, (source, target, _) in self.transitions.items()
            if target in self.infected and source not in self.infected
        ]

    def declaration(self) -> dict[str, Any]:
        """Plain data that `load_model` turns into the same model."""
        arrows = {
            name: f"{source or ''} -> {target or ''} at {rate}".strip().replace("  ", " ")
            + PER_PERSON * self.rates[name].has_term_with_factor(source or "")
            for name, (source, target, rate) in self.transitions.items()
        }
        sections: dict[str, Any] = {
            name: list(getattr(self, name)) for name in ("compartments", "dead", "infected")
        }
        sections["parameters"] = {
            name: list(value) if isinstance(value, tuple) else value
            for name, value in self.parameters.items()
        }
        sections |= {"transitions": arrows, "stages": dict(self.stages)}
        for section in ("define", "initial", "observations", "priors"):
            sections[section] = {name: str(one) for name, one in getattr(self, section).items()}
        return {name: section for name, section in sections.items() if section}

    def __hash__(self) -> int:
        """What is worked out from a model is cached, and rests on the order of its transitions."""
        return hash((self.compartments, *self.transitions))

    def __repr__(self) -> str:
        return f"<Model of {', '.join(self.compartments)}: {', '.join(self.transitions)}>"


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
        self.firsts = [states[0] for states in self.of.values()]  # of each compartment
        self.arrows: list[Arrow] = []
        for source, states in [*self.of.items(), (None, range(OUTSIDE, 0))]:
            exits = {
                transition: _times(len(states), model.rates[transition])
                if source
                else joined(
                    "*", model.rates[transition], Tree("name", label=arrival_share(transition))
                )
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
