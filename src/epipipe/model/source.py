"""Writes the Python source of a model's rates and of its observations' arguments, for Numba.

It is put together from fixed words, row numbers and the repr of floats. No name or other text of
the user's gets into it. What rests on the parameters alone is left out and comes in as an input,
so their values never change the source.
"""

import re
from collections.abc import Iterable, Sequence
from functools import lru_cache

from epipipe.model.expressions import ARITHMETIC, COMPARISONS, FUNCTIONS, Tree
from epipipe.model.model import Model, of_own_group

HEAD = """import numpy as np


def rates(people, inputs, contacts, forcings, work, out):
    places, groups = people.shape[1], contacts.shape[1]
"""
LOOP = "for i in range(places):"
COSTLY = {"exp", "log", "sin", "cos", "**", "%"}
MOST_TERMS_IN_PLACE = 5  # a longer sum gets a row of `work`, so that it is compiled once


def operation(tree: Tree, parts: Sequence[str]) -> str:
    """The code of a tree, from that of its branches."""
    if tree.kind == "negative":
        return f"(-{parts[0]})"
    if tree.kind == "if":
        return f"({parts[1]} if {parts[0]} != 0 else {parts[2]})"
    if tree.kind in COMPARISONS:
        return f"(1.0 * ({parts[0]} {tree.kind} {parts[1]}))"
    if tree.kind == "%":
        return f"remainder({parts[0]}, {parts[1]})"
    if tree.kind in ARITHMETIC:
        return f"({parts[0]} {tree.kind} {parts[1]})"
    return f"np.{FUNCTIONS[tree.kind].__name__}({', '.join(parts)})"


def _is_whole(tree: Tree) -> bool:
    return tree.kind == "number" and float(tree.label).is_integer()


class RateSource:
    """`inputs` fill the rows of that array after the time, and `settings` those of `contacts`.

    The `latent` parameters may differ between runs. They have the first of those rows. The next
    rows say which column of each of the `forcings` a place reads.
    """

    def __init__(
        self, model: Model, has_groups: bool, has_contacts: bool, latent: Sequence[str] = ()
    ) -> None:
        self.model, self._states, self._latent = model, model.states, latent
        self._has_groups, self._has_contacts = has_groups, has_contacts
        self._lines: list[str] = []
        self._rows: dict[tuple[str, str], int] = {}
        self.inputs = {Tree("name", label=one): row for row, one in enumerate(latent, start=1)}
        is_needed = {*model.names_in_rates, *model.processes}.__contains__
        self.forcings = list(filter(is_needed, model.forcings))
        self._of_own_group = {of_own_group(one): one for one in model.compartments}
        self._of_the_time = {"t", "pi", *model.parameters, *model.forcings}
        self._of_the_time -= {*model.processes, *latent}
        self.forcing_rows: dict[str, int] = {}  # of `work`
        self.settings: dict[str | None, int] = {}
        arrows = dict(enumerate(arrow.rate for arrow in model.states.arrows))
        self.constant_rates = {at: rate for at, rate in arrows.items() if self._is_constant(rate)}
        rates = [
            f"    out[{number}, i] = {self._code(rate, of_a_contact=False)}"
            for number, rate in arrows.items()
            if number not in self.constant_rates
        ]
        lines = [*self._lines, *([LOOP, *rates] if rates else [])]
        self.text = HEAD + "".join(f"    {line}\n" for line in lines)
        self.work_rows, self.input_rows = len(self._rows), self._next_input()

    def _next_input(self) -> int:
        return len(self.inputs) + len(self.forcings) + 1

    def _is_constant(self, tree: Tree) -> bool:
        return self.model.is_constant(tree) and tree.names.isdisjoint(self._latent)

    def _code(self, tree: Tree, of_a_contact: bool, is_shared: bool = False) -> str:
        """Inside mixing, a name means the group that is met, and elsewhere the whole town."""
        if tree.kind == "number":
            return f"({float(tree.label)!r})"
        if self._is_constant(tree) or tree in self.inputs:
            return f"inputs[{self.inputs.setdefault(tree, self._next_input())}, i]"
        if tree.kind == "name":
            return self._name(tree.label, of_a_contact)
        if tree.kind == "mixing":
            return self._mixing(tree)
        if not is_shared and self._is_worth_sharing(tree):
            return self._shared(self._code(tree, False, is_shared=True))
        parts = [self._code(branch, of_a_contact, is_shared) for branch in tree.branches]
        if tree.kind == "exp" and not tree.names.isdisjoint(self.model.processes):
            return f"exp_of_minus(-{parts[0]})"  # vectorised, since every lane has its own value
        if tree.kind == "**" and not (is_shared or _is_whole(tree.branches[1])):
            rows = ", ".join(f"work[{self._row(part)}]" for part in parts)
            return f"work[{self._row('', f'power({rows}, work[{{}}])')}, i]"
        return operation(tree, parts)

    def _is_worth_sharing(self, tree: Tree) -> bool:
        is_costly = any(one.kind in COSTLY and not self._is_constant(one) for one in tree.nodes())
        return is_costly and tree.names <= self._of_the_time and not tree.mixes

    def _shared(self, code: str) -> str:
        """A function of the time, which is worked out once if all places have the same inputs."""
        if (code, "shared") not in self._rows:
            row = self._rows[code, "shared"] = len(self._rows)
            read = sorted(set(re.findall(r"(\w+\[\d+), i]", code)))
            self._lines += [
                f"is_shared = {' and '.join(f'is_uniform({one}])' for one in read)}",
                "for i in range(1 if is_shared else places):",
                f"    work[{row}, i] = {code}",
                "for i in range(1, places if is_shared else 0):",
                f"    work[{row}, i] = work[{row}, 0]",
            ]
        return f"work[{self._rows[code, 'shared']}, i]"

    def _name(self, name: str, of_a_contact: bool) -> str:
        if name == "t":
            return "inputs[0, i]"
        if name in self.forcings:
            return self._forcing(name)
        if name in self._of_own_group:
            return self._people([self._of_own_group[name]])
        if of_a_contact and name in self.model.dead:
            return "0.0"
        own = self._people(self.model.living if name == "N" else [name])
        return own if of_a_contact else self._in_town(own)

    def _forcing(self, name: str) -> str:
        number, is_linear = self.forcings.index(name), self.model.covariates.get(name) == "linear"
        column = f"inputs[{len(self._latent) + number + 1}]"
        call = f"look_up(forcings, {number}, {is_linear}, inputs[0], {column}, work[{{}}])"
        self.forcing_rows[name] = self._row("", call)
        return f"work[{self.forcing_rows[name]}, i]"

    def _people(self, compartments: Iterable[str]) -> str:
        terms = [f"people[{state}, i]" for one in compartments for state in self._states.of[one]]
        total = f"({' + '.join(terms) or '0.0'})"
        return total if len(terms) <= MOST_TERMS_IN_PLACE else f"work[{self._row(total)}, i]"

    def _in_town(self, code: str) -> str:
        if not self._has_groups:
            return code
        return f"work[{self._row(code, 'add_groups(work[{}], groups)')}, i]"

    def _mixing(self, tree: Tree) -> str:
        met = self._code(tree.branches[0], of_a_contact=True)
        living = self._people(self.model.living)
        if not self._has_contacts:
            return f"share({self._in_town(met)}, {self._in_town(living)})"
        setting = self.settings.setdefault(tree.label, len(self.settings))
        shares = self._row(f"share({met}, {living})")
        return f"work[{self._row('', f'meet(contacts[{setting}], work[{shares}], work[{{}}])')}, i]"

    def _row(self, code: str, call: str = "") -> int:
        """The row of `work` that is filled with `code`, and then passed to `call`."""
        if (code, call) not in self._rows:
            row = self._rows[code, call] = len(self._rows)
            self._lines += [LOOP, f"    work[{row}, i] = {code}"] if code else []
            self._lines += [call.format(row)] if call else []
        return self._rows[code, call]


rate_source = lru_cache(RateSource)


class ArgumentSource:
    """The function fills out[argument, particle] from people[column, particle], for one row.

    inputs[0] has the number of the row's observation, and then its `inputs`, which rest only on
    the parameters, the time and the covariates.
    """

    def __init__(
        self, model: Model, trees: Sequence[Sequence[Tree]], columns: Sequence[str]
    ) -> None:
        self._model, self._columns = model, list(columns)
        self.inputs: list[dict[Tree, int]] = []  # of each observation
        lines = []
        for number, arguments in enumerate(trees):
            self.inputs.append({})
            lines += [f"if inputs[0, 0] == {number}:", f"    {LOOP}"]
            lines += [
                f"        out[{at}, i] = {self._code(one)}" for at, one in enumerate(arguments)
            ]
        self.text = HEAD + "".join(f"    {line}\n" for line in lines)

    def _code(self, tree: Tree) -> str:
        if tree.names.isdisjoint(["N", *self._columns]):
            return f"inputs[0, {self.inputs[-1].setdefault(tree, len(self.inputs[-1]) + 1)}]"
        if tree.kind == "name":
            names = self._model.living if tree.label == "N" else [tree.label]
            terms = [f"people[{self._columns.index(name)}, i]" for name in names]
            return f"({' + '.join(terms) or '0.0'})"
        return operation(tree, [self._code(branch) for branch in tree.branches])
