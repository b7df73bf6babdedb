"""The times at which a rate that reads t jumps. An ODE solver must not step over them."""

from collections.abc import Collection

import numpy as np

from epipipe.arrays import Floats
from epipipe.models.declared.setup import Setup
from epipipe.models.declared.trees import COMPARISONS, Tree, evaluate
from epipipe.models.declared.values import Values

JUMPING = (*COMPARISONS, "floor", "round")
HALVINGS = 60  # of a step, which leave two neighbouring floats


def switching_times(setup: Setup, fitted: Collection[str] = ()) -> Floats:
    """Each end of a window is found by itself, so the window may be far shorter than a step."""
    known = {"t", "pi", *setup.model.parameters} - {*fitted}
    nodes = {node for rate in setup.model.rates.values() for node in rate.nodes()}
    found = [
        _jumps(node, phase.values, phase.start, phase.end, setup.dt)
        for node in nodes
        if node.kind in JUMPING and "t" in node.names and node.names <= known and not node.mixes
        for phase in setup.phases
    ]
    return np.unique(np.concatenate([[], *found]))


def _jumps(tree: Tree, values: Values, start: float, end: float, dt: float) -> Floats:
    """The first in each step, by bisection."""

    def differs(times: Floats, others: Floats) -> Floats:
        one, other = (evaluate(tree, values | {"t": t[:, None, None]}) for t in (times, others))
        return np.asarray((one != other).any(axis=(1, 2)))

    grid = np.append(np.arange(start, end, dt), end)
    has_one = np.flatnonzero(differs(grid[:-1], grid[1:]))
    before, after = grid[has_one], grid[has_one + 1]
    for _ in range(HALVINGS):
        middle = (before + after) / 2
        is_past = differs(before, middle)
        before, after = np.where(is_past, before, middle), np.where(is_past, middle, after)
    return after
