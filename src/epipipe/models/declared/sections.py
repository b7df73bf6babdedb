"""Checks the sections of a model's source, and makes the Model."""

import re
from collections.abc import Callable
from dataclasses import fields
from difflib import get_close_matches
from graphlib import CycleError, TopologicalSorter
from typing import TypeVar

from epipipe.errors import InputError
from epipipe.models.declared import scope as kinds
from epipipe.models.declared.distributions import read_distribution, read_prior
from epipipe.models.declared.entries import Entry, Faults
from epipipe.models.declared.model import (
    OBSERVATIONS,
    PER_PERSON,
    Distribution,
    Model,
    Transition,
    Value,
)
from epipipe.models.declared.parsing import parse, suggestion
from epipipe.models.declared.scope import Scope, plain_number
from epipipe.models.declared.trees import Tree

MOST_STATES = 200  # compartments, each counted with its stages
MOST_TRANSITIONS = 200
MOST_PARTS = 20_000  # of all rates together, written out for each stage
MOST_EXITS_WITH_STAGES = 50  # their sum is one expression, which must not be too deep

SECTIONS = [one.name for one in fields(Model)]
EXAMPLES = {"compartments": "[S, I, R]", "transitions": "{recovery: I -> R at gamma}"}
NAMING = {"parameters": "parameter", "define": "definition"}
NAMING |= {"transitions": "transition", "observations": "observation"}
_ARROW = re.compile(r"(\S{0,99}?) ?(?:->|→) ?(?:(\S+) )??at\b(.*)")
T = TypeVar("T")


class Sections:
    def __init__(self, root: Entry, faults: Faults) -> None:
        self._root, self._faults, self._scope = root, faults, Scope(faults)
        self._sections = self._by_name(root)
        for name, entry in list(self._sections.items()):
            if name not in SECTIONS:
                faults.add(entry, f"there is no such section; {suggestion(name, SECTIONS)}")
                # Read as what was meant, it causes no errors elsewhere, and shows its own.
                for meant in get_close_matches(name[:100].lower(), SECTIONS, n=1):
                    self._sections.setdefault(meant, entry)
        if not self._sections and not root.is_empty:
            faults.raise_any()  # it is no model at all
        self._entries = {
            name: self._by_name(self._section(name))
            for name in (*NAMING, "stages", "initial", "priors")
        }

    def model(self) -> Model:
        compartments = self._names("compartments", self._scope.declare)
        for section, kind in NAMING.items():
            for name, entry in self._entries[section].items():
                self._scope.declare(name, kind, entry)
        for name, found in (
            ("compartments", compartments),
            ("transitions", self._entries["transitions"]),
        ):
            if not found and not self._faults.has_any_at(self._section(name)):
                message = f"a model needs at least one, as in `{name}: {EXAMPLES[name]}`"
                self._faults.add(self._section(name), message)
        self._scope.is_complete = bool(compartments) and not any(
            self._faults.has_any_at(self._section(one)) and not self._entries[one] for one in NAMING
        )
        model = Model(
            compartments=compartments,
            dead=self._names("dead", self._scope.known),
            infected=self._names("infected", self._scope.known),
            parameters=self._each("parameters", _value),
            define=self._definitions(),
            transitions=self._each("transitions", self._transition),
            stages=self._each("stages", _stages, "compartment"),
            initial=self._each("initial", self._initial, "compartment"),
            observations=self._each("observations", self._observation),
            priors=self._each("priors", read_prior, "parameter"),
        )
        self._check_size(model)
        self._faults.raise_any()
        return model

    def _section(self, name: str) -> Entry:
        return self._sections.get(name, Entry(None, name, self._root.line))

    def _by_name(self, section: Entry) -> dict[str, Entry]:
        entries: dict[str, Entry] = {}
        with self._faults.at(section):
            for name, entry in section.pairs():
                if (first := entries.setdefault(name, entry)) is not entry:
                    self._faults.add(
                        entry, f"is given in line {first.line} too; rename or delete one"
                    )
        return entries

    def _names(self, section: str, check: Callable[[str, str, Entry], object]) -> tuple[str, ...]:
        names = []
        with self._faults.at(self._section(section)):
            for entry in self._section(section).elements():
                with self._faults.at(entry):
                    check(entry.text(), "compartment", entry)
                    names.append(entry.text())
        return tuple(dict.fromkeys(names))

    def _each(self, section: str, read: Callable[[Entry], T], kind: str = "") -> dict[str, T]:
        """Leaves out the entries that cannot be read. `kind` is what their keys must name."""
        found = {}
        for name, entry in self._entries[section].items():
            with self._faults.at(entry):
                found[self._scope.known(name, kind, entry) if kind else name] = read(entry)
        return found

    def _definitions(self) -> dict[str, Tree]:
        trees, entries = (
            self._each("define", lambda one: parse(one.text())),
            self._entries["define"],
        )
        uses = {name: sorted(tree.names & trees.keys()) for name, tree in trees.items()}
        while True:
            try:
                order = list(TopologicalSorter(uses).static_order())
                break
            except CycleError as error:
                circle = error.args[1][::-1]
                message = f"is defined by itself ({' uses '.join(circle)}); break that circle"
                self._faults.add(entries[circle[0]], message)
                uses[circle[0]] = []
        for name in order:
            with self._faults.at(entries[name]):
                self._scope.checked(trees[name], kinds.RATE | kinds.OBSERVED, entries[name])
                self._scope.definitions[name] = trees[name].replacing(self._scope.definitions)
        return {name: trees[name] for name in order}

    def _transition(self, entry: Entry) -> Transition:
        if not (arrow := _ARROW.fullmatch(entry.text())) or not arrow[3].strip():
            raise InputError("should have the form `S -> I at rate`, where one side may be empty")
        source, target = (
            self._scope.known(name, "compartment", entry) if name else None
            for name in (arrow[1], arrow[2])
        )
        if source == target:
            self._faults.add(entry, "moves nobody; its two sides must differ")
        text = arrow[3].removesuffix(PER_PERSON) if source else arrow[3]
        rate = self._scope.checked(parse(text), kinds.RATE, entry)
        whole = rate.replacing(self._scope.definitions)
        if source and whole.has_term_with_factor(source) and not arrow[3].endswith(PER_PERSON):
            per_person = (rate if rate.has_term_with_factor(source) else whole).divided_by(source)
            self._faults.add(
                entry,
                f"this looks like the total flow, since it has the factor {source}, but a rate is "
                f"per person in {source}. Write `at {per_person}`. If each person's rate really "
                f"grows with {source}, write `at {rate}{PER_PERSON}`.",
            )
        return Transition(source, target, rate)

    def _initial(self, entry: Entry) -> Tree:
        return self._scope.checked(parse(entry.text()), kinds.CONSTANT, entry)

    def _observation(self, entry: Entry) -> Distribution:
        distribution = read_distribution(entry, OBSERVATIONS)
        for tree in distribution.arguments.values():
            self._scope.checked(tree, kinds.OBSERVED, entry)
        return distribution

    def _check_size(self, model: Model) -> None:
        if sum(model.stages.get(name, 1) for name in model.compartments) > MOST_STATES:
            message = f"a model may have {MOST_STATES} compartments, counting each stage"
            self._faults.add(self._section("compartments"), message)
            return
        for name, entry in self._entries["stages"].items():
            exits = sum(one.source == name for one in model.transitions.values())
            if exits > MOST_EXITS_WITH_STAGES:
                message = f"a compartment with stages may have {MOST_EXITS_WITH_STAGES} exits"
                self._faults.add(entry, message)
        parts = sum(
            rate.replacing(self._scope.definitions).size * model.stages.get(source or "", 1)
            for source, _, rate in model.transitions.values()
        )
        if len(model.transitions) > MOST_TRANSITIONS or parts > MOST_PARTS:
            message = f"a model may have {MOST_TRANSITIONS}, with {MOST_PARTS:,} parts in all rates"
            self._faults.add(self._section("transitions"), f"{message}, counting each stage")


def _value(entry: Entry) -> Value:
    if not entry.is_list:
        return plain_number(entry.text())
    if not (values := tuple(plain_number(one.text()) for one in entry.elements())):
        raise InputError("the list is empty; give a value for each group")
    return values


def _stages(entry: Entry) -> int:
    if (stages := plain_number(entry.text())) < 1 or not stages.is_integer():
        raise InputError(f"should be a whole number of stages, at least 1; got {stages:g}")
    return int(stages)
