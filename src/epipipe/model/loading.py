"""Reads a model, and checks its sections."""

import re
from collections.abc import Callable, Mapping
from dataclasses import fields
from difflib import get_close_matches
from functools import cache
from graphlib import CycleError, TopologicalSorter
from os import PathLike
from pathlib import Path
from typing import Any, TypeVar

from epipipe.errors import InputError
from epipipe.model.distributions import (
    OBSERVATIONS,
    DeclaredDistribution,
    read_distribution,
    read_prior,
)
from epipipe.model.entries import Entry, Faults, entry_of_file, entry_of_text
from epipipe.model.expressions import (
    IN_TOTAL,
    WEEKDAY,
    Tree,
    parse,
    plain_number,
    suggestion,
)
from epipipe.model.influenza import INFLUENZA
from epipipe.model.model import PER_PERSON, TIMES_OF_YEAR, WEEKDAYS, Model, Transition, Value
from epipipe.model.processes import Process, read_process
from epipipe.model.scope import CONSTANT, OBSERVED, OUTPUT, RATE, Scope

MOST_STATES = 200  # compartments, each counted with its stages
MOST_TRANSITIONS = 200
MOST_PARTS = 20_000  # of all rates together, written out for each stage
MOST_EXITS_WITH_STAGES = 50  # their sum is one expression, which must not be too deep

SECTIONS = [one.name for one in fields(Model)]
EXAMPLES = {"compartments": "[S, I, R]", "transitions": "{recovery: I -> R at gamma}"}
NAMING = {"parameters": "parameter", "define": "definition"}
NAMING |= {"covariates": "covariate", "processes": "process", "transitions": "transition"}
NAMING |= {"outputs": "output", "observations": "observation"}
INTERPOLATIONS = ("linear", "step")
# Only the ratios of the weekdays' weights count, so one of them stays at 1.
WEEKDAY_PRIOR, REFERENCE_DAY = "LogNormal(0, 0.7)", "wednesday"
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
        for name in TIMES_OF_YEAR:
            self._scope.kinds.setdefault(name, "t")
        weekdays = self._weekdays()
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
        expressions = self._expressions()
        model = Model(
            compartments=compartments,
            dead=self._names("dead", self._scope.known),
            infected=self._names("infected", self._scope.known),
            parameters=self._each("parameters", _value) | dict.fromkeys(weekdays, 1.0),
            covariates=self._each("covariates", _interpolation),
            processes=self._each("processes", self._process),
            define={k: tree for k, tree in expressions.items() if k in self._entries["define"]},
            transitions=self._each("transitions", self._transition),
            stages=self._each("stages", _stages, "compartment"),
            initial=self._each("initial", self._initial, "compartment"),
            outputs={k: expressions[k] for k in self._entries["outputs"] if k in expressions},
            observations=self._each("observations", self._observation),
            priors={day: read_prior(WEEKDAY_PRIOR) for day in weekdays if day != REFERENCE_DAY}
            | self._each("priors", lambda one: read_prior(one.text()), "parameter"),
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

    def _weekdays(self) -> list[str]:
        """The parameters that a weekday effect adds. The model may have some of them already."""
        self._scope.kinds[WEEKDAY] = WEEKDAY
        for section in ("define", "observations"):
            for name, text in self._each(section, Entry.text).items():
                if re.search(r"\bweekday ?\(", text):
                    added = [day for day in WEEKDAYS if day not in self._entries["parameters"]]
                    for day in added:
                        self._scope.declare(day, "parameter", self._entries[section][name])
                    return added
        return []

    def _expressions(self) -> dict[str, Tree]:
        """The definitions and the outputs, each after those that it uses."""
        trees, entries = dict[str, Tree](), self._entries["define"] | self._entries["outputs"]
        for section in ("define", "outputs"):
            trees |= self._each(section, lambda one: parse(one.text()))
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
                allowed = OUTPUT if name in self._entries["outputs"] else RATE | OBSERVED
                self._scope.checked(trees[name], allowed, entries[name])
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
        if source and arrow[3].endswith(IN_TOTAL):
            if source in self._entries["stages"]:
                raise InputError(f"a flow{IN_TOTAL} cannot leave {source}, which has stages")
            flow = self._scope.checked(parse(arrow[3].removesuffix(IN_TOTAL)), RATE, entry)
            return Transition(source, target, Tree("total", (flow,)))
        text = arrow[3].removesuffix(PER_PERSON if source else IN_TOTAL)
        rate = self._scope.checked(parse(text), RATE, entry)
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

    def _process(self, entry: Entry) -> Process:
        process = read_process(entry.text())
        for tree in process.arguments.values():
            self._scope.checked(tree, CONSTANT, entry)
        return process

    def _initial(self, entry: Entry) -> Tree:
        return self._scope.checked(parse(entry.text()), CONSTANT, entry)

    def _observation(self, entry: Entry) -> DeclaredDistribution:
        distribution = read_distribution(entry.text(), OBSERVATIONS)
        for tree in distribution.arguments.values():
            self._scope.checked(tree, OBSERVED, entry)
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


def _interpolation(entry: Entry) -> str:
    if entry.text() not in INTERPOLATIONS:
        raise InputError(
            "should be step, for a value that holds until the next row, or linear. The values "
            "themselves come from a table, which is given as covariates when the model is run."
        )
    return entry.text()


def _stages(entry: Entry) -> int:
    if (stages := plain_number(entry.text())) < 1 or not stages.is_integer():
        raise InputError(f"should be a whole number of stages, at least 1; got {stages:g}")
    return int(stages)


# The models that epipipe ships, each as the text of its file.

SIR = """
compartments: [S, I, R]
infected: [I]
parameters: {beta: 0.25, gamma: 0.1, size: 100000}
transitions:
  infection: S -> I at beta * mixing(I)
  recovery: I -> R at gamma
initial: {S: size - 10, I: 10}
"""

SIS = """
compartments: [S, I]
infected: [I]
parameters: {beta: 0.25, gamma: 0.1, size: 100000}
transitions:
  infection: S -> I at beta * mixing(I)
  recovery: I -> S at gamma
initial: {S: size - 10, I: 10}
"""

SEIR = """
compartments: [S, E, I, R]
infected: [E, I]
parameters: {beta: 0.25, sigma: 1 / 3, gamma: 0.1, size: 100000}
transitions:
  infection: S -> E at beta * mixing(I)
  onset: E -> I at sigma
  recovery: I -> R at gamma
initial: {S: size - 10, I: 10}
"""

# Eqs. 7 and Table 1 of the TFY4235 exam.
SEIIAR = """
compartments: [S, E, I, Ia, R]
infected: [E, I, Ia]
parameters: {beta: 0.55, r_s: 1, r_a: 0.1, f_s: 0.6, tau_e: 3, tau_i: 7, size: 100000}
transitions:
  infection: S -> E at beta * mixing(r_s * I + r_a * Ia)
  onset: E -> I at f_s / tau_e
  asymptomatic_onset: E -> Ia at (1 - f_s) / tau_e
  recovery: I -> R at 1 / tau_i
  asymptomatic_recovery: Ia -> R at 1 / tau_i
initial: {S: size - 25, E: 25}
"""

BUILT_IN = {"sir": SIR, "sis": SIS, "seir": SEIR, "seiiar": SEIIAR, "influenza": INFLUENZA}


Source = Model | str | PathLike[str] | Mapping[str, Any]


def load_model(source: Source) -> Model:
    """Read and check a compartment model. docs/model-file.md describes its sections.

    Args:
        source: the path of a YAML file, a dict with the same content, or the name of a built-in
            model: sir, sis, seir, seiiar or influenza.

    Raises:
        ValueError: with every error of the source, each with its line.
    """
    if isinstance(source, Model):
        return source
    if isinstance(source, Mapping):
        return _checked(Entry(source), "the model")
    if not isinstance(source, str | PathLike):
        raise InputError(f"model must be a path, a dict or a built-in name; got {source!r}")
    if isinstance(source, str) and source in BUILT_IN:
        return built_in(source)
    remedy = f" Give a model's file, or one of {', '.join(BUILT_IN)}."
    return _checked(entry_of_file(Path(source), remedy), str(source))


@cache
def built_in(name: str) -> Model:
    return _checked(entry_of_text(BUILT_IN[name], name), name)


def _checked(root: Entry, source: str) -> Model:
    return Sections(root, Faults(source)).model()
