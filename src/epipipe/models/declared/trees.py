"""An expression as a tree, and what can be done with one: search it, evaluate it, print it."""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass
from functools import cached_property, reduce
from typing import Any

import numpy as np

from epipipe.arrays import Floats

FUNCTIONS = {
    "exp": np.exp,
    "log": np.log,
    "sqrt": np.sqrt,
    "sin": np.sin,
    "cos": np.cos,
    "abs": np.absolute,
    "floor": np.floor,
    "round": np.rint,
    "min": np.minimum,
    "max": np.maximum,
}
COMPARISONS = {
    "<": np.less,
    "<=": np.less_equal,
    ">": np.greater,
    ">=": np.greater_equal,
    "==": np.equal,
    "!=": np.not_equal,
}
ARITHMETIC = {"+": np.add, "-": np.subtract, "*": np.multiply, "/": np.divide, "**": np.power}
_OPERATIONS: dict[str, Any] = FUNCTIONS | COMPARISONS | ARITHMETIC
_OPERATIONS |= {"negative": np.negative, "if": lambda test, a, b: np.where(test != 0, a, b)}

# How tightly each binds, as in Python.
_RANKS = {"if": 0, **dict.fromkeys(COMPARISONS, 1), "+": 2, "-": 2, "*": 3, "/": 3}
_RANKS |= {"negative": 4, "**": 5}


@dataclass(frozen=True)
class Tree:
    """`kind` is number, name, mixing, negative, if, or the symbol of an operation or a function."""

    kind: str
    branches: tuple["Tree", ...] = ()
    label: Any = None  # the number, the name, or the contact setting of mixing

    def nodes(self) -> Iterator["Tree"]:
        yield self
        for branch in self.branches:
            yield from branch.nodes()

    @cached_property
    def names(self) -> frozenset[str]:
        own = [self.label] if self.kind == "name" else []
        return frozenset(own).union(*(branch.names for branch in self.branches))

    @cached_property
    def size(self) -> int:
        return 1 + sum(branch.size for branch in self.branches)

    @cached_property
    def depth(self) -> int:
        return 1 + max((branch.depth for branch in self.branches), default=0)

    @cached_property
    def mixes(self) -> bool:
        return self.kind == "mixing" or any(branch.mixes for branch in self.branches)

    def replacing(self, trees: Mapping[str, "Tree"]) -> "Tree":
        """With these trees in place of their names."""
        if self.kind == "name":
            return trees.get(self.label, self)
        return Tree(self.kind, tuple(one.replacing(trees) for one in self.branches), self.label)

    def has_factor(self, name: str) -> bool:
        """Whether it is that name, or a power of it, times something."""
        found = [one.has_factor(name) or one == number(0) for one in self.branches]
        if name not in self.names:
            return False
        if self.kind in ("+", "-", "max"):
            return all(found)
        if self.kind in ("*", "min"):
            return any(found)
        if self.kind == "if":
            return all(found[1:])
        return self.kind == "name" or (self.kind in ("/", "**", "negative", "sqrt") and found[0])

    def has_term_with_factor(self, name: str) -> bool:
        terms = {"+": self.branches, "-": self.branches[:1]}.get(self.kind, ())
        return self.has_factor(name) or any(one.has_term_with_factor(name) for one in terms)

    def divided_by(self, factor: str) -> "Tree":
        """The name is cancelled where it is a plain factor."""
        if self == name(factor):
            return number(1)
        if self.kind in ("+", "-"):
            return Tree(self.kind, tuple(one.divided_by(factor) for one in self.branches))
        if self.kind in ("*", "/"):
            left, right = self.branches
            if self.kind == "*" and name(factor) in self.branches:
                return right if left == name(factor) else left
            if left.has_factor(factor):
                return Tree(self.kind, (left.divided_by(factor), right))
            if self.kind == "*" and right.has_factor(factor):
                return Tree("*", (left, right.divided_by(factor)))
        return Tree("/", (self, name(factor)))

    def raising_names(self, is_rising: bool = True) -> frozenset[str]:
        """The names with which its value rises, as far as the signs and the divisions tell."""
        if self.kind == "name":
            return frozenset([self.label] * is_rising)
        turned = {"-": 1, "/": 1, "negative": 0}.get(self.kind)
        return frozenset().union(
            *(
                branch.raising_names(is_rising != (position == turned))
                for position, branch in enumerate(self.branches)
            )
        )

    def __str__(self) -> str:
        if not self.branches:
            return self.label if self.kind == "name" else repr(self.label).removesuffix(".0")
        if self.kind not in _RANKS:
            return f"{self.kind}({', '.join(map(str, filter(None, [*self.branches, self.label])))})"
        rank = _RANKS[self.kind]
        if self.kind == "negative":
            return f"-{self.branches[0].as_operand(rank)}"
        if self.kind == "if":
            test, then, otherwise = self.branches
            return f"{then.as_operand(1)} if {test.as_operand(1)} else {otherwise}"
        left, right = self.branches
        is_left_first = self.kind in ARITHMETIC and self.kind != "**"
        first = left.as_operand(rank if is_left_first else rank + 1)
        return f"{first} {self.kind} {right.as_operand(rank + 1)}"

    def as_operand(self, rank: int) -> str:
        """In brackets, unless it binds at least so tightly."""
        return f"({self})" if _RANKS.get(self.kind, rank) < rank else str(self)


def number(value: float) -> Tree:
    return Tree("number", label=float(value))


def name(label: str) -> Tree:
    return Tree("name", label=label)


def joined(kind: str, *trees: Tree) -> Tree:
    """Such as their sum or their product."""
    return reduce(lambda left, right: Tree(kind, (left, right)), trees)


def evaluate(
    tree: Tree, values: Mapping[str, Any], mixing: Callable[[Tree], Floats] | None = None
) -> Floats:
    """With NumPy's broadcasting. What is undefined gives NaN or infinity, without a warning."""
    if tree.kind == "mixing" and mixing:
        return mixing(tree)
    if tree.kind == "name":
        return np.asarray(np.pi if tree.label == "pi" else values[tree.label], dtype=float)
    if tree.kind == "number":
        return np.asarray(tree.label)
    arguments = [evaluate(branch, values, mixing) for branch in tree.branches]
    with np.errstate(all="ignore"):
        return np.asarray(_OPERATIONS[tree.kind](*arguments), dtype=float)
