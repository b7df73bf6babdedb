"""A compartment model, as `load_model` gives it."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, NamedTuple

from epipipe.models.declared.trees import Tree

# The arguments of each distribution, in their order.
OBSERVATIONS = {
    "Poisson": ("mean",),
    "NegativeBinomial": ("mean", "size"),
    "Binomial": ("n", "p"),
    "Normal": ("mean", "sd"),
    "LogNormal": ("meanlog", "sdlog"),
}
PRIORS = {
    "Uniform": ("low", "high"),
    "Normal": ("mean", "sd"),
    "LogNormal": ("meanlog", "sdlog"),
    "Exponential": ("rate",),
    "Gamma": ("shape", "rate"),
    "Beta": ("a", "b"),
}
PER_PERSON = " per person"  # after a rate that could be taken for a total flow
Value = float | tuple[float, ...]  # of a parameter: for everybody, or for each group


class Transition(NamedTuple):
    source: str | None
    target: str | None
    rate: Tree  # for each person in the source; without a source, of arrivals


class Distribution(NamedTuple):
    family: str
    arguments: Mapping[str, Tree]

    def __str__(self) -> str:
        return f"{self.family}({', '.join(f'{k}={tree}' for k, tree in self.arguments.items())})"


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
    observations: Mapping[str, Distribution] = field(default_factory=dict)
    priors: Mapping[str, Distribution] = field(default_factory=dict)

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

    def observed_names(self, observation: str, without: Collection[str] = ()) -> frozenset[str]:
        """Those that its arguments read, apart from the arguments `without`."""
        arguments = self.observations[observation].arguments
        trees = (self.written_out(tree) for key, tree in arguments.items() if key not in without)
        return frozenset().union(*(tree.names for tree in trees))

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

    def __repr__(self) -> str:
        return f"<Model of {', '.join(self.compartments)}: {', '.join(self.transitions)}>"
