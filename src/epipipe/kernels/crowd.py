"""The walkers of the lattice model, kept sorted by compartment.

Each compartment is then one range of slots. Its size needs no counting, a loop over it needs no
test of who is in it, and an empty one costs nothing.
"""

from typing import NamedTuple

import numpy as np

from epipipe.arrays import Ints
from epipipe.kernels.jit import helper, inlined

# In the order of their ranges. Those before Q move.
S, E, I, Ia, R, V, Q, D = range(8)
COMPARTMENTS = ("S", "E", "I", "Ia", "R", "V", "Q", "D")


class Crowd(NamedTuple):
    start: Ints  # the first slot of each compartment, and then the number of walkers
    walker: Ints  # who is in each slot
    site: Ints  # and where they are


@inlined
def size(crowd: Crowd, compartment: int) -> int:
    count: int = crowd.start[compartment + 1] - crowd.start[compartment]
    return count


@helper
def transfer(crowd: Crowd, slot: int, source: int, target: int) -> None:
    """Pass a walker to another compartment, by a swap at each border on the way.

    A transfer to a later compartment leaves the slots before `slot` alone, so a loop that makes
    such transfers can safely run backwards.
    """
    for border in range(source + 1, target + 1):
        crowd.start[border] -= 1
        slot = _swap(crowd, slot, crowd.start[border])
    for border in range(source, target, -1):
        slot = _swap(crowd, slot, crowd.start[border])
        crowd.start[border] += 1


@inlined
def _swap(crowd: Crowd, slot: int, other: int) -> int:
    a, b = np.uint64(slot), np.uint64(other)
    crowd.walker[a], crowd.walker[b] = crowd.walker[b], crowd.walker[a]
    crowd.site[a], crowd.site[b] = crowd.site[b], crowd.site[a]
    return other
