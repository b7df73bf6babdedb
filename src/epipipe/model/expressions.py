"""A model's expressions: the trees that hold them, and the parser that makes those."""

import ast
import math
import re
import sys
import warnings
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from difflib import get_close_matches
from functools import cached_property, reduce
from typing import Any

import numpy as np

from epipipe.arrays import Floats
from epipipe.errors import InputError

# An expression as a tree, and what can be done with one: search it, evaluate it, print it.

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
ARITHMETIC |= {"%": np.remainder}
_OPERATIONS: dict[str, Any] = FUNCTIONS | COMPARISONS | ARITHMETIC
_OPERATIONS |= {"negative": np.negative, "if": lambda test, a, b: np.where(test != 0, a, b)}

# How tightly each binds, as in Python.
_RANKS = {"if": 0, **dict.fromkeys(COMPARISONS, 1), "+": 2, "-": 2, "*": 3, "/": 3}
_RANKS |= {"%": 3, "negative": 4, "**": 5}

IN_TOTAL = " in total"  # after the people a day who take a transition
WEEKDAY = "weekday()"  # stands in a tree as a name, which nothing else can have


@dataclass(frozen=True)
class Tree:
    """`kind` is the symbol of an operation, a function, or number, name, negative, if or total."""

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

    @cached_property
    def delays(self) -> tuple["Tree", ...]:
        """Its parts of the form delayed(transitions, mean, sd)."""
        return tuple(node for node in self.nodes() if node.kind == "delayed")

    def terms(self) -> list["Tree"]:
        """Of a sum."""
        if self.kind != "+":
            return [self]
        return [term for branch in self.branches for term in branch.terms()]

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
        if self.kind == "total":
            return f"{self.branches[0]}{IN_TOTAL}"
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


# Turns the text of an expression into a tree. Python's parser reads it, and nothing runs it.

LONGEST = 1000  # characters
DEEPEST = 100  # operations inside each other; a sum of n terms is n deep
LARGEST = 2000  # numbers, names and operations, with all that is defined elsewhere written out

KEYWORDS = ("if", "else", "and", "or", "not", "at")
_WORD = re.compile(r"(?<![\w.])[^\W\d]\w*")
_OPERATORS = {ast.Add: "+", ast.Sub: "-", ast.Mult: "*", ast.Div: "/", ast.Pow: "**"}
_OPERATORS |= {ast.Mod: "%"}
_COMPARISONS = {ast.Lt: "<", ast.LtE: "<=", ast.Gt: ">", ast.GtE: ">="}
_COMPARISONS |= {ast.Eq: "==", ast.NotEq: "!="}
_PERCENTAGE = re.compile(r"\d ?% ?[-+] ")  # which Python would take for a remainder
_LEADING_ZEROS = re.compile(r"(?<![\w.])0+(?=\d)")
_HINTS = {
    r"[\"']": "an expression holds no text; put quotes around all of it, or none",
    r"(?<![<>=!])=(?!=)": "write == to compare; most functions take no named arguments",
    r"[^\W\d]\.[^\W\d]": "a name has no point in it; write exp(x), and not np.exp(x)",
    r"\^": "write ** for a power",
    r"\b(and|or|not)\b|[&|]": "multiply comparisons for `and`, and take their max for `or`",
    r"[−–×·÷]": "write the operators as + - * and /",
    r"\d,\d|\d \d{3}": "write decimals with a point, and thousands without a comma or a space",
    r"^(?!.*\belse\b).*\bif\b": "write `a if c else b`",
    r"[\w)] (?!if\b|else\b)(?<!\bif )(?<!\belse )\w|(?<![\w.])[\d.]+[^\W\deE]|[\d)] ?\(": (
        "write * for a product, and leave out units"
    ),
    r"%": "write a share such as 0.05, since % gives a remainder",
    r"\[": "a parameter with a list of values takes that of the person's own group by itself",
}


def suggestion(word: str, known: Iterable[str], otherwise: str = "") -> str:
    known = list(known)
    alike = [one for one in known if one.casefold() == word.casefold()]
    if guess := alike or get_close_matches(word[:100], known, n=1):
        return f"did you mean {guess[0]}?"
    listed = ", ".join(known[:12]) + (" and more" if len(known) > 12 else "")
    return otherwise or (f"there are {listed}" if known else "there are none")


def parse(text: str, functions: Sequence[str] = ()) -> Tree:
    """`functions` are further ones of one argument, which the caller replaces."""
    reader = _Reader(text, functions)
    tree = reader.tree(reader.root)
    check_length(str(tree))  # as `Model.declaration` writes it
    return tree


def parse_call(text: str) -> tuple[str, list[Tree], dict[str, Tree]]:
    """Such as Normal(1, sd=2): the name, and the arguments by position and by keyword."""
    reader = _Reader(text)
    call = reader.root
    if not isinstance(call, ast.Call) or not isinstance(call.func, ast.Name):
        raise InputError(f"{text!r} should be a distribution with its arguments in brackets")
    by_position = [reader.tree(one) for one in call.args]
    return reader.word(call.func.id), by_position, reader.named(call.keywords)


def named_arguments(
    function: str,
    needed: Sequence[str],
    optional: Mapping[str, Tree | None],
    by_position: Sequence[Tree],
    by_keyword: Mapping[str, Tree],
) -> dict[str, Tree]:
    """In their order. An optional one without a default can be given only by its name."""
    defaults = {key: tree for key, tree in optional.items() if tree}
    given = dict(zip([*needed, *defaults], by_position, strict=False)) | dict(by_keyword)
    is_complete = set(needed) <= given.keys() <= {*needed, *optional}
    if not is_complete or len(given) < len(by_position) + len(by_keyword):
        parts = [f"{key}={defaults.get(key, '...')}" for key in (*needed, *defaults)]
        raise InputError(f"write it as {function}({', '.join(parts)})")
    return {key: tree for key in (*needed, *optional) if (tree := (defaults | given).get(key))}


def check_length(text: str) -> None:
    if len(text) > LONGEST:
        raise InputError(f"the expression has over {LONGEST:,} characters; define parts of it")


def within_limits(tree: Tree) -> Tree:
    if tree.depth > DEEPEST:
        raise InputError(f"the expression is nested more than {DEEPEST} deep; simplify it")
    if tree.size > LARGEST:
        raise InputError(
            f"written out, the expression has more than {LARGEST:,} parts; simplify it"
        )
    return tree


class _Reader:
    def __init__(self, text: str, functions: Sequence[str] = ()) -> None:
        check_length(text)
        self._functions = [*FUNCTIONS, *functions]
        self._text = " ".join(text.split())
        self._words: dict[str, str] = {}
        try:
            if "#" in text or _PERCENTAGE.search(self._text):
                raise SyntaxError
            disguised = _WORD.sub(self._disguise, _LEADING_ZEROS.sub("", self._text))
            with warnings.catch_warnings(action="ignore"):
                self.root = ast.parse(disguised, mode="eval").body
        except (SyntaxError, ValueError, RecursionError, MemoryError):
            raise self._refusal() from None

    def _disguise(self, word: re.Match[str]) -> str:
        """Python would take a name such as lambda for a keyword."""
        if word[0] in KEYWORDS:
            return word[0]
        self._words[disguise := f"_{len(self._words)}"] = word[0]
        return disguise

    def word(self, disguise: str | None) -> str:
        if disguise not in self._words:
            raise self._refusal()
        return self._words[disguise]

    def named(self, keywords: Sequence[ast.keyword], depth: int = 0) -> dict[str, Tree]:
        trees = {self.word(one.arg): self.tree(one.value, depth) for one in keywords}
        if len(trees) < len(keywords):
            raise InputError(f"{self._text!r} has an argument twice; delete one")
        return trees

    def _refusal(self) -> InputError:
        hints = [hint for pattern, hint in _HINTS.items() if re.search(pattern, self._text)]
        if self._text.count("(") != self._text.count(")"):
            hints = ["its brackets do not match (within { } or [ ], quote what has a comma)"]
        allowed = "use numbers, names, + - * / ** %, comparisons, `a if c else b` and functions"
        return InputError(f"cannot read {self._text!r}; {hints[0] if hints else allowed}")

    def tree(self, node: ast.expr, depth: int = 0) -> Tree:
        if depth > DEEPEST:
            raise InputError(f"the expression is nested more than {DEEPEST} deep; simplify it")
        return within_limits(self._tree(node, depth))

    def _tree(self, node: ast.expr, depth: int) -> Tree:
        def trees(*nodes: ast.expr) -> tuple[Tree, ...]:
            return tuple(self.tree(one, depth + 1) for one in nodes)

        match node:
            case ast.Constant(int() | float() as value) if abs(value) <= sys.float_info.max:
                return number(value)
            case ast.Constant(int() | float()):
                raise InputError(f"a number in {self._text[:40]!r} is too large")
            case ast.Name(disguise):
                return name(self.word(disguise))
            case ast.UnaryOp(ast.UAdd(), operand):
                return trees(operand)[0]
            case ast.UnaryOp(ast.USub(), operand):
                return Tree("negative", trees(operand))
            case ast.BinOp(left, operator, right) if type(operator) in _OPERATORS:
                return Tree(_OPERATORS[type(operator)], trees(left, right))
            case ast.IfExp(test, then, otherwise):
                return Tree("if", trees(test, then, otherwise))
            case ast.Compare(left, signs, rest) if {*map(type, signs)} <= _COMPARISONS.keys():
                sides = trees(left, *rest)  # a < b < c holds where both comparisons do
                kinds = [_COMPARISONS[type(sign)] for sign in signs]
                return _joined("*", [Tree(one, sides[i : i + 2]) for i, one in enumerate(kinds)])
            case ast.Call(ast.Name(disguise), arguments, named) if self.word(disguise) == "delayed":
                given = trees(*arguments), self.named(named, depth + 1)
                found = named_arguments("delayed", ["transition", "mean", "sd"], {}, *given)
                return Tree("delayed", tuple(found.values()))
            case ast.Call(ast.Name(disguise), arguments, []):
                return _call(self.word(disguise), trees(*arguments), self._functions)
        raise self._refusal()


def _call(function: str, arguments: tuple[Tree, ...], known: Sequence[str]) -> Tree:
    if function == "mixing":
        match arguments:
            case [met]:
                return Tree("mixing", (met,))
            case [met, Tree(kind="name", label=setting)]:
                return Tree("mixing", (met,), setting)
        raise InputError("write mixing(X), or mixing(X, school) for the contacts of one setting")
    if function == "weekday":
        if arguments:
            raise InputError(f"write {WEEKDAY} with nothing in its brackets")
        return name(WEEKDAY)
    if function not in known:
        hint = "log is the natural logarithm" if function == "ln" else ""
        hint = hint or suggestion(function, [*known, "mixing", "delayed", "weekday"])
        raise InputError(f"{function} is no function; {hint}")
    least, most = (2, math.inf) if function in ("min", "max") else (1, 1)
    if not least <= len(arguments) <= most:
        raise InputError(f"{function} takes {'one argument' if most == 1 else 'two or more'}")
    return Tree(function, arguments) if most == 1 else _joined(function, arguments)


def _joined(kind: str, trees: Sequence[Tree]) -> Tree:
    """Checked as it grows, since a very deep tree could not even be measured."""
    return reduce(lambda left, right: within_limits(Tree(kind, (left, right))), trees)


def plain_number(source: Tree | str) -> float:
    """Of an expression without names, such as 1 / 7."""
    tree = parse(source) if isinstance(source, str) else source
    if tree.mixes or tree.delays or tree.names - {"pi"}:
        raise InputError(f"{tree} is no number; give one here, and put expressions under define")
    if not np.isfinite(value := evaluate(tree, {})):
        raise InputError(f"{tree} gives {value}; give a finite number")
    return float(value)
