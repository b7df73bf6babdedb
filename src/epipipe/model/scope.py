"""The names of a model, and which of them an expression may use where."""

import re
from collections.abc import Collection

from epipipe.model.entries import Entry, Faults
from epipipe.model.expressions import KEYWORDS, WEEKDAY, Tree, suggestion, within_limits
from epipipe.model.model import TIMES_OF_YEAR

LONGEST_NAME = 40
GIVEN = {"t": "the time", "N": "the number of the living", "pi": "the number π"}
COLUMNS = ("run", "time", "town", "group")  # of the results
FURTHER_COLUMNS = ("date", "region", "location")  # of some results, or of the covariates' tables
CALENDAR = {name: f"the {name.replace('_of_', ' of the ')}" for name in TIMES_OF_YEAR}
CALENDAR[WEEKDAY] = "the effect of the day of the week"

# The kinds of name that each kind of expression may hold. GIVEN has kinds of its own.
CONSTANT = frozenset({"pi", "parameter", "covariate"})  # a covariate then has its first value
RATE = CONSTANT | {"t", "process", "N", "compartment", "mixing"}
OUTPUT = (RATE - {"mixing"}) | {"transition"}
OBSERVED = OUTPUT | {WEEKDAY}
EXPRESSIONS = ("definition", "output")  # they may stand wherever their own names may


class Scope:
    def __init__(self, faults: Faults) -> None:
        self._faults = faults
        self.kinds = {name: name for name in GIVEN}
        self.definitions: dict[str, Tree] = {}  # written out
        self.is_complete = True  # unless a section of names cannot be read

    def declare(self, name: str, kind: str, entry: Entry) -> None:
        is_column = name in COLUMNS and kind not in ("parameter", "definition")
        is_column |= name in FURTHER_COLUMNS and kind in ("covariate", "process", "output")
        if name in GIVEN:
            hint = "call the population's size `size`" if name == "N" else "choose another name"
            self._faults.add(entry, f"{name} always means {GIVEN[name]}; {hint}")
        elif name in self.kinds:
            other = _with_article(self.kinds[name])
            self._faults.add(entry, f"{name} is already the name of {other}; rename one")
        elif name in KEYWORDS or is_column:
            self._faults.add(entry, f"{name} has a meaning of its own here; choose another name")
        elif not re.fullmatch(r"[^\W\d]\w*", name) or len(name) > LONGEST_NAME:
            self._faults.add(
                entry, f"{name[: 2 * LONGEST_NAME]!r} cannot be a name; {_remedy(name)}"
            )
        self.kinds.setdefault(name, kind)

    def of_kind(self, kind: str) -> list[str]:
        return [name for name, its_kind in self.kinds.items() if its_kind == kind]

    def known(self, name: str, kind: str, entry: Entry) -> str:
        if self.kinds.get(name) != kind and (self.is_complete or name in self.kinds):
            self._faults.add(entry, f"{name} is no {kind}; {suggestion(name, self.of_kind(kind))}")
        return name

    def checked(self, tree: Tree, allowed: Collection[str], entry: Entry) -> Tree:
        """Notes each name that is unknown or out of place. Returns the tree as it was."""
        for name in sorted(tree.names - self.kinds.keys()) if self.is_complete else ():
            usable = [one for one, kind in self.kinds.items() if kind in (*allowed, *EXPRESSIONS)]
            hint = suggestion(name, usable, "declare it under parameters or define")
            hint = "the time is t" if name.lower() in ("time", "day") else hint
            self._faults.add(entry, f"{name} is not declared; {hint}")
        whole = within_limits(tree.replacing(self.definitions))
        for name in sorted(whole.names & self.kinds.keys()):
            if (kind := self.kinds[name]) not in (*allowed, *EXPRESSIONS):
                what = (GIVEN | CALENDAR).get(name, _with_article(kind))
                self._faults.add(entry, f"{name}, {what}, cannot be used here; {_rule(allowed)}")
        if whole.mixes and "mixing" not in allowed:
            self._faults.add(entry, f"mixing cannot be used here; {_rule(allowed)}")
        if any(node.kind == "mixing" and node.branches[0].mixes for node in whole.nodes()):
            self._faults.add(entry, "mixing cannot stand inside mixing; write the two side by side")
        for delay in whole.delays:
            self._check_delay(delay, entry)
        for setting in sorted({node.label or "" for node in tree.nodes() if node.kind == "mixing"}):
            if self.kinds.get(setting) == "compartment":
                self._faults.add(
                    entry,
                    f"after its comma, mixing takes a contact setting, but {setting} is a "
                    f"compartment; write a sum, as in mixing(X + {setting})",
                )
        return tree

    def _check_delay(self, delay: Tree, entry: Entry) -> None:
        counted, *arguments = delay.branches
        if any(self.kinds.get(one.label) != "transition" for one in counted.terms()):
            message = f"delayed takes a transition or a sum of them, and not {counted}"
            self._faults.add(entry, f"{message}; write any factor before it")
        for tree in arguments:
            if tree.mixes or any(self.kinds.get(one, "pi") not in CONSTANT for one in tree.names):
                self._faults.add(
                    entry, f"a delay's mean and sd cannot be {tree}; {_rule(CONSTANT)}"
                )


def _with_article(kind: str) -> str:
    return f"{'an' if kind[0] in 'aeiou' else 'a'} {kind}"


def _remedy(name: str) -> str:
    """For what is no name. Most often YAML has split a line in the wrong places."""
    if ":" in name or "=" in name:
        return "write `name: value`, with a space after the colon"
    if name.isdecimal():
        return "write decimals with a point, and thousands without a comma"
    rule = f"use up to {LONGEST_NAME} letters, digits and _, beginning with a letter"
    return rule + ", and put commas between names" * (" " in name)


def _rule(allowed: Collection[str]) -> str:
    kinds = [f"{kind}s" for kind in ("parameter", "compartment", "transition") if kind in allowed]
    return f"use {', '.join(['numbers', *kinds[:-1]])} and {kinds[-1]}"
