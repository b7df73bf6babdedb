"""Scales a matrix's commuters, who must stay whole people."""

from collections.abc import Sequence

import numpy as np

from epipipe.arrays import Floats, Ints
from epipipe.errors import InputError
from epipipe.models import checks
from epipipe.models.matrix import Occupied
from epipipe.models.towns import numbered

GOLDEN_RATIO = (1 + 5**0.5) / 2
HALVINGS = 60


def spread_evenly(count: int) -> Floats:
    """Numbers between 0 and 1, of which any neighbouring ones cover that range evenly."""
    return np.asarray((0.5 + np.arange(count) * GOLDEN_RATIO) % 1)


def scaled_flows(home: Ints, size: Ints, factor: float) -> Ints:
    """The flows times the factor. Their total is kept, and to within a person or two each town's.

    Rounding each flow by itself would lose all the small ones.
    """
    by_town = np.bincount(home, size)
    total = np.rint([factor * size.sum()])
    return _shared(_shared(total, np.zeros(len(by_town), int), by_town), home, size)


def _shared(people: Floats | Ints, owner: Ints, size: Floats | Ints) -> Ints:
    """Shares each owner's people in proportion to the sizes of its parts.

    A part gets floor(size × share + offset), and the share is the least that places everybody. So
    no part loses a person when there are more of them, which lets the same commuters return.
    """
    offset, whole = spread_evenly(len(size)), np.maximum(np.bincount(owner, size, len(people)), 1)
    spare = (np.bincount(owner, minlength=len(people)) + 1) / whole
    low, high = np.maximum(people / whole - spare, 0), people / whole + spare
    for _ in range(HALVINGS):
        middle = (low + high) / 2
        placed = np.bincount(owner, np.floor(size * middle[owner] + offset), len(people))
        low, high = np.where(placed <= people, middle, low), np.where(placed < people, high, middle)
        if (placed == people).all():
            break
    return np.asarray(np.floor(size * low[owner] + offset), np.int64)


def scale_travel(cells: Occupied, factor: float, names: Sequence[str] = ()) -> Occupied:
    """Multiply the commuters by `factor`. The others work at home."""
    travels, everywhere = cells.home != cells.work, np.arange(cells.towns)
    home, size = cells.home[travels], cells.size[travels]
    commuters = scaled_flows(home, size, min(factor, checks.MOST_PEOPLE))
    at_home = cells.residents - np.bincount(home, commuters, cells.towns)
    if at_home.min() < 0:
        town = (names or numbered(cells.towns))[int(at_home.argmin())]
        raise InputError(f"travel = {factor:g} makes more commuters than town {town} has residents")
    home, work = (np.append(side[travels], everywhere) for side in (cells.home, cells.work))
    size = np.append(commuters, at_home).astype(np.int64)
    order = np.argsort(home * cells.towns + work, kind="stable")
    order = order[size[order] > 0]
    return Occupied(cells.towns, home[order], work[order], size[order])


def reduce_travel(counts: Ints, divisor: float) -> Ints:
    """As the exam has it: each flow is divided and rounded by itself, a half to even."""
    # The inner rounding keeps a half exact, which a product with 0.1 does not.
    reduced = np.rint(np.round(counts * (1 / divisor), 6)).astype(counts.dtype)
    np.fill_diagonal(reduced, 0)
    np.fill_diagonal(reduced, counts.sum(axis=1) - reduced.sum(axis=1))
    return reduced
