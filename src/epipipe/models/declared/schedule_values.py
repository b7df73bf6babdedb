"""The values in a schedule, which may be expressions in the parameters.

`current(x)` is the value of x just before the change, and `initial(x)` that before any change.
A plain name is the latter too. In a tree, each of the three is a name of its own.
"""

from typing import Any

import numpy as np

from epipipe.arrays import Floats
from epipipe.errors import InputError
from epipipe.models.declared import trees
from epipipe.models.declared.model import Model
from epipipe.models.declared.trees import Tree
from epipipe.models.declared.values import Values, in_the_parameters

MOMENTS = ("current", "initial")


def parsed(value: Any, model: Model, where: str, moments: tuple[str, ...] = MOMENTS) -> Any:
    """With a tree for each text."""
    if isinstance(value, list | tuple):
        return [parsed(one, model, where, moments) for one in value]
    if not isinstance(value, str):
        return value
    return _with_moments(in_the_parameters(value, model, where, moments), "")


def _with_moments(tree: Tree, moment: str) -> Tree:
    if tree.kind in MOMENTS:
        return _with_moments(tree.branches[0], tree.kind)
    if tree.kind == "name" and moment and tree.label != "pi":
        return trees.name(f"{moment}({tree.label})")
    return Tree(tree.kind, tuple(_with_moments(one, moment) for one in tree.branches), tree.label)


def names_in(value: Any) -> frozenset[str]:
    parts = value if isinstance(value, list) else [value]
    return frozenset().union(*(one.names for one in parts if isinstance(one, Tree)))


def readable(initial: Values, current: Values) -> Values:
    """All names that an expression may hold."""
    pairs = zip(MOMENTS, (current, initial), strict=True)
    return initial | {f"{moment}({name})": one[name] for moment, one in pairs for name in one}


def evaluated(value: Any, values: Values) -> Floats:
    """[…, group, town], where any of them may have the length 1."""
    if not isinstance(value, list):
        return np.atleast_2d(trees.evaluate(value, values) if isinstance(value, Tree) else value)
    each = np.broadcast_arrays(*(evaluated(one, values) for one in value))
    own = [one[..., min(group, one.shape[-2] - 1), :] for group, one in enumerate(each)]
    return np.stack(own, axis=-2)


def people_moving(people: Any, values: Values, where: str) -> Floats:
    """One number for each parameter set."""
    if (found := evaluated(people, values)).shape[-2:] != (1, 1):
        raise InputError(
            f"{where}: people, {people}, differs between the groups or towns; give one number"
        )
    return found[..., 0, 0]
