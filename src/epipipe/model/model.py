"""A compartment model as `load_model` gives it, and with its stages written out as states."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property
from graphlib import TopologicalSorter
from itertools import accumulate
from typing import Any, NamedTuple

from epipipe.model.distributions import DeclaredDistribution
from epipipe.model.expressions import WEEKDAY, Tree, joined, number
from epipipe.model.processes import Process

PER_PERSON = " per person"  # after a rate that could be taken for a total flow
Value = float | tuple[float, ...]  # of a parameter: for everybody, or for each group

# With the days for which each holds. A model may have a name of its own like these.
TIMES_OF_YEAR = {"day_of_year": 1, "week_of_year": 7}
DAY_OF_WEEK = "day of the week"  # from 0 on a Monday
WEEKDAYS = ("monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday")
# A flow in total takes at most this rate, so that its source is emptied smoothly.
FASTEST_EMPTYING = 10


class Transition(NamedTuple):
    source: str | None
    target: str | None
    rate: Tree  # for each person in the source; without a source, of arrivals

    @property
    def total(self) -> Tree | None:
        """The people a day, if it is given so."""
        return self.rate.branches[0] if self.rate.kind == "total" else None


@dataclass(frozen=True, repr=False)
class Model:
    """A checked model. The fields are the sections of its file, with expressions as trees."""

    compartments: tuple[str, ...]
    transitions: Mapping[str, Transition]
    dead: tuple[str, ...] = ()
    infected: tuple[str, ...] = ()
    parameters: Mapping[str, Value] = field(default_factory=dict)
    covariates: Mapping[str, str] = field(default_factory=dict)  # each is linear or step
    processes: Mapping[str, Process] = field(default_factory=dict)
    define: Mapping[str, Tree] = field(default_factory=dict)  # each after those that it uses
    stages: Mapping[str, int] = field(default_factory=dict)
    initial: Mapping[str, Tree] = field(default_factory=dict)
    outputs: Mapping[str, Tree] = field(default_factory=dict)
    observations: Mapping[str, DeclaredDistribution] = field(default_factory=dict)
    priors: Mapping[str, DeclaredDistribution] = field(default_factory=dict)

    @cached_property
    def _written_out(self) -> dict[str, Tree]:
        trees = {WEEKDAY: _weekday_effect(), **self.define, **self.outputs}
        uses = {name: tree.names & trees.keys() for name, tree in trees.items()}
        for name in TopologicalSorter(uses).static_order():
            trees[name] = trees[name].replacing(trees)
        return trees

    def written_out(self, tree: Tree) -> Tree:
        """With its expression in place of each definition and each output."""
        return tree.replacing(self._written_out)

    @cached_property
    def rates(self) -> dict[str, Tree]:
        """Of each transition, written out, and for each person in its source."""
        return {
            name: self.written_out(_per_person(name, one)) for name, one in self.transitions.items()
        }

    @cached_property
    def reported(self) -> list[Tree]:
        """The outputs and the observations' arguments, written out."""
        arguments = (tree for one in self.observations.values() for tree in one.arguments.values())
        return [self.written_out(tree) for tree in (*self.outputs.values(), *arguments)]

    @cached_property
    def delays(self) -> list[Tree]:
        return [delay for tree in self.reported for delay in tree.delays]

    @cached_property
    def names_in_rates(self) -> frozenset[str]:
        return frozenset().union(*(rate.names for rate in self.rates.values()))

    @cached_property
    def names_reported(self) -> frozenset[str]:
        return frozenset().union(*(tree.names for tree in self.reported))

    @cached_property
    def forcings(self) -> tuple[str, ...]:
        """What changes over time whatever the people do: the covariates, and then the processes."""
        own = (
            self.compartments,
            self.transitions,
            self.parameters,
            self.covariates,
            self.processes,
        )
        read = (self.names_in_rates | self.names_reported).difference(*own)
        return (*filter(read.__contains__, TIMES_OF_YEAR), *self.covariates, *self.processes)

    def counts_events(self, name: str) -> bool:
        """Whether it is a number for each interval, as a transition is, and not a level."""
        return self._is_sum_of_events(self.written_out(Tree("name", label=name)))

    def _is_sum_of_events(self, tree: Tree) -> bool:
        if tree.kind in ("name", "delayed"):
            return not tree.names.isdisjoint(self.transitions)
        if tree.kind in ("+", "-", "if"):
            parts = [one for one in tree.branches[-2:] if one != number(0)]
            return bool(parts) and all(map(self._is_sum_of_events, parts))
        counting = [one for one in tree.branches if not one.names.isdisjoint(self.transitions)]
        is_scaled = tree.kind == "*" or (tree.kind == "/" and counting == [tree.branches[0]])
        return is_scaled and len(counting) == 1 and self._is_sum_of_events(counting[0])

    @property
    def contact_settings(self) -> set[str | None]:
        """In which its rates mix people. None stands for all settings together."""
        nodes = (node for rate in self.rates.values() for node in rate.nodes())
        return {node.label for node in nodes if node.kind == "mixing"}

    def observed_names(self, observation: str, with_spread: bool = True) -> frozenset[str]:
        """Those that its arguments read, or only those that its centre rests on. Or an output's."""
        if observation in self.outputs:
            return self.written_out(self.outputs[observation]).names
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
        """Whether a rate holds t, a covariate or a process."""
        return not self.names_in_rates.isdisjoint(["t", *self.forcings])

    @cached_property
    def _varying(self) -> frozenset[str]:
        counts = ["N", *self.compartments, *map(of_own_group, self.compartments), *self.transitions]
        return frozenset(["t", DAY_OF_WEEK, *self.forcings, *counts])

    def is_constant(self, tree: Tree) -> bool:
        """Whether a tree that is written out rests on the parameters alone."""
        return not tree.mixes and tree.names.isdisjoint(self._varying)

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
            + PER_PERSON * self.written_out(rate).has_term_with_factor(source or "")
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
        for section in (
            *("covariates", "processes", "define", "initial", "outputs", "observations", "priors"),
        ):
            sections[section] = {name: str(one) for name, one in getattr(self, section).items()}
        return {name: section for name, section in sections.items() if section}

    def __hash__(self) -> int:
        """What is worked out from a model is cached, and rests on the order of its transitions."""
        return hash((self.compartments, *self.transitions))

    def __repr__(self) -> str:
        return f"<Model of {', '.join(self.compartments)}: {', '.join(self.transitions)}>"


def _weekday_effect() -> Tree:
    """The day's own weight over the mean weight, so that a week's total stays as it was."""
    day, weights = Tree("name", label=DAY_OF_WEEK), [Tree("name", label=one) for one in WEEKDAYS]
    own = [joined("*", joined("==", day, number(at)), one) for at, one in enumerate(weights)]
    return joined("/", joined("*", number(len(weights)), joined("+", *own)), joined("+", *weights))


def _per_person(name: str, transition: Transition) -> Tree:
    """The groups of a town share a flow in total, unless each has a flow of its own."""
    if not (flow := transition.total) or not (source := transition.source):
        return transition.rate
    names = (is_by_group(name), of_own_group(source), source)
    people = Tree("if", tuple(Tree("name", label=one) for one in names))
    least = joined("max", joined("/", flow, number(FASTEST_EMPTYING)), number(1e-300))
    return joined("/", flow, joined("max", people, least))


# Names that no parameter can have.


def of_own_group(compartment: str) -> str:
    return f"{compartment} in this group"


def is_by_group(transition: str) -> str:
    return f"whether {transition} is by group"


def arrival_share(transition: str) -> str:
    """Each group's share in these arrivals."""
    return f"share of {transition}"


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


def _times(stages: int, rate: Tree) -> Tree:
    return rate if stages == 1 else joined("*", number(stages), rate)
