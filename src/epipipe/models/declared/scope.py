"""The names of a model, and which of them an expression may use where."""

import re
from collections.abc import Collection

import numpy as np

from epipipe.errors import InputError
from epipipe.models.declared.entries import Entry, Faults
from epipipe.models.declared.parsing import KEYWORDS, parse, suggestion, within_limits
from epipipe.models.declared.trees import Tree, evaluate

LONGEST_NAME = 40
GIVEN = {"t": "the time", "N": "the number of the living", "pi": "the number π"}
COLUMNS = ("run", "time", "town", "group")  # of the results

# The kinds of name that each kind of expression may hold. GIVEN has kinds of its own.
CONSTANT = frozenset({"pi", "parameter"})
RATE = CONSTANT | {"t", "N", "compartment", "mixing"}
OBSERVED = (RATE - {"mixing"}) | {"transition"}


class Scope:
    def __init__(self, faults: Faults) -> None:
        self._faults = faults
        self.kinds = {name: name for name in GIVEN}
        self.definitions: dict[str, Tree] = {}  # written out
        self.is_complete = True  # unless a section of names cannot be read

    def declare(self, name: str, kind: str, entry: Entry) -> None:
        is_column = name in COLUMNS and kind not in ("parameter", "definition")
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
            usable = [one for one, kind in self.kinds.items() if kind in (*allowed, "definition")]
            hint = suggestion(name, usable, "declare it under parameters or define")
            hint = "the time is t" if name.lower() in ("time", "day") else hint
            self._faults.add(entry, f"{name} is not declared; {hint}")
        whole = within_limits(tree.replacing(self.definitions))
        for name in sorted(whole.names & self.kinds.keys()):
            if (kind := self.kinds[name]) not in (*allowed, "definition"):
                what = GIVEN.get(name, _with_article(kind))
                self._faults.add(entry, f"{name}, {what}, cannot be used here; {_rule(allowed)}")
        if whole.mixes and "mixing" not in allowed:
            self._faults.add(entry, f"mixing cannot be used here; {_rule(allowed)}")
        if any(node.kind == "mixing" and node.branches[0].mixes for node in whole.nodes()):
            self._faults.add(entry, "mixing cannot stand inside mixing; write the two side by side")
        for setting in sorted({node.label or "" for node in tree.nodes() if node.kind == "mixing"}):
            if self.kinds.get(setting) == "compartment":
                self._faults.add(
                    entry,
                    f"after its comma, mixing takes a contact setting, but {setting} is a "
                    f"compartment; write a sum, as in mixing(X + {setting})",
                )
        return tree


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


def plain_number(source: Tree | str) -> float:
    """Of an expression without names, such as 1 / 7."""
    tree = parse(source) if isinstance(source, str) else source
    if tree.mixes or tree.names - {"pi"}:
        raise InputError(f"{tree} is no number; give one here, and put expressions under define")
    if not np.isfinite(value := evaluate(tree, {})):
        raise InputError(f"{tree} gives {value}; give a finite number")
    return float(value)
