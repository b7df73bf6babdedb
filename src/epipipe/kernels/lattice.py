"""How walkers move on the lattice, and how those who meet infect each other.

A site's number is y·row + x, where `row` is nx rounded up to a power of two, so that a mask gives
x. The numbers have 16 bits if they fit, and one vector instruction then moves 16 walkers. Hence
the casts: Numba would widen every result to 64 bits.
"""

import math
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import DTypeLike, NDArray

from epipipe.arrays import Floats, Ints
from epipipe.kernels.jit import helper, inlined, merged
from epipipe.kernels.rates import aligned_zeros
from epipipe.kernels.streams import Stream, fill_with_bits, uniform
from epipipe.kernels.variates import binomial, from_hazard

# The walkers of the lattice model, kept sorted by compartment. Each compartment is then one range
# of slots. Its size needs no counting, a loop over it needs no test of who is in it, and an empty
# one costs nothing.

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


MOVES_PER_DRAW = 8  # a slot's 16 random bits, at two a move
GROUP = 8  # susceptibles that are looked at together
WALKERS_PER_BAND = 200


class Shape(NamedTuple):
    """All three have the unsigned type of the sites' numbers."""

    nx: Any
    row: Any
    end: Any  # ny·row


class Lattice(NamedTuple):
    shape: Shape
    words: Ints  # random bits, 64 at a time
    bits: Ints  # the same memory, 16 for each slot
    is_moving: NDArray[np.bool_]  # by slot
    clean: Ints  # space for a count at each site, all 0 when not in use
    dirty: Ints  # the same, with whatever was left there
    groups: Ints  # space for the number of each


def shape_of(nx: int, ny: int) -> Shape:
    row = 1 << (nx - 1).bit_length()
    unsigned = np.uint16 if ny * row < 2**16 else np.uint32
    return Shape(unsigned(nx), unsigned(row), unsigned(ny * row))


def aligned(length: int, dtype: DTypeLike) -> Ints:
    """Zeros that start a cache line. Otherwise each vector of them would lie across two."""
    zeros: Ints = aligned_zeros(1, np.dtype(dtype).itemsize * length // 8 + 1)[0].view(dtype)
    return zeros[:length]


def make_lattice(shape: Shape, population: int) -> Lattice:
    words, is_moving = aligned((population + 3) // 4, np.uint64), np.empty(population, np.bool_)
    clean, dirty = np.zeros((2, int(shape.end)), np.uint32)
    groups = np.empty(population // GROUP + 1, np.uint32)
    return Lattice(shape, words, words.view(np.uint16), is_moving, clean, dirty, groups)


@helper
def place_at_random(stream: Stream, shape: Shape, crowd: Crowd) -> None:
    """Independent, uniform places, which each compartment gets band by band from the south.

    Neighbouring slots then look at nearby memory, which counts once a lattice outgrows the cache.
    """
    ny = int(shape.end // shape.row)
    for compartment in range(len(crowd.start) - 1):
        slot, end = crowd.start[compartment], crowd.start[compartment + 1]
        bands = 1 + (end - slot) // WALKERS_PER_BAND
        for band in range(bands):
            here = from_hazard(-math.log1p(-1 / (bands - band)))  # for each who is not yet placed
            for _ in range(binomial(stream, end - slot, here)):
                y = (band * ny + int(uniform(stream) * ny)) // bands
                crowd.site[slot] = y * shape.row + int(uniform(stream) * shape.nx)
                slot += 1


@merged
def draw_directions(stream: Stream, lattice: Lattice) -> None:
    """For the next MOVES_PER_DRAW moves. Unused bits are all alike, so they need not be swapped."""
    fill_with_bits(stream, lattice.words)


@merged
def move_all(lattice: Lattice, crowd: Crowd) -> None:
    for slot in range(crowd.start[Q]):
        _step(lattice, crowd, slot, True)


@helper
def move_some(stream: Stream, lattice: Lattice, crowd: Crowd, age: Ints, p_move: Floats) -> None:
    for slot in range(crowd.start[Q]):
        lattice.is_moving[slot] = uniform(stream) < p_move[age[crowd.walker[slot]]]
    for slot in range(crowd.start[Q]):  # apart from the draws, this loop is vectorised
        _step(lattice, crowd, slot, lattice.is_moving[slot])


@inlined
def _step(lattice: Lattice, crowd: Crowd, slot: int, is_moving: bool) -> None:
    narrow = crowd.site.dtype.type
    nx, row, end = lattice.shape
    bits, site = lattice.bits[slot], crowd.site[slot]
    lattice.bits[slot] = bits >> 2
    x = narrow(site & narrow(row - 1))
    y = narrow(site - x)
    # The bits a and b are 0 0 for south, 1 0 for east, 0 1 for west and 1 1 for north.
    a, b = narrow(bits & 1), narrow(narrow(bits >> 1) & 1)
    new_x = narrow(x + narrow(a - b))
    new_y = narrow(y + narrow(narrow(narrow(a + b) - 1) * row))
    # Bounce-back. Below 0 the numbers wrap around to the top, so one test covers both walls.
    x = new_x if is_moving & (new_x < nx) else x
    y = new_y if is_moving & (new_y < end) else y
    crowd.site[slot] = x + y


@merged
def find_infections(
    stream: Stream, lattice: Lattice, crowd: Crowd, source: int, q: float, found: Ints
) -> int:
    """Put the slots of those whom a compartment infects in `found`, last first, and count them."""
    susceptible, count = size(crowd, S), 0
    if susceptible == 0 or size(crowd, source) == 0 or q == 0:
        return 0
    sources = crowd.site[crowd.start[source] : crowd.start[source + 1]]
    # Only the counts where a susceptible stands are read. So either those are zeroed beforehand or
    # the sources' are afterwards, whichever are fewer.
    zero_before = susceptible < len(sources)
    infectious = lattice.dirty if zero_before else lattice.clean
    if zero_before:
        _zero(infectious, crowd.site[:susceptible])
    for i in range(len(sources)):
        infectious[sources[i]] += 1
    meetings = _find_meetings(infectious, crowd.site, susceptible, lattice.groups, found)
    for slot in found[:meetings]:
        k = np.int64(infectious[crowd.site[slot]])
        found[np.uint64(count)] = slot
        count += bool(uniform(stream) >= (1.0 - q) ** k)
    if not zero_before:
        _zero(infectious, sources)
    return count


@merged
def _find_meetings(infectious: Ints, site: Ints, slots: int, groups: Ints, found: Ints) -> int:
    """Put those of the first `slots` whose site has a count in `found`, last first.

    Nearly all meet nobody, so one test clears a whole group. `site` is padded for the last one. The
    processor cannot guess the tests, so each entry is written, and kept by counting it.
    """
    marked = meetings = 0
    for group in range((slots - 1) // GROUP, -1, -1):
        anyone = 0
        for i in range(GROUP):
            anyone |= infectious[site[np.uint64(GROUP * group + i)]]
        groups[np.uint64(marked)] = group
        marked += anyone != 0
    for group in groups[:marked]:
        for i in range(GROUP):
            slot = GROUP * group + GROUP - 1 - i
            found[np.uint64(meetings)] = slot
            meetings += (infectious[site[np.uint64(slot)]] != 0) & (slot < slots)
    return meetings


@inlined
def _zero(counts: Ints, sites: Ints) -> None:
    for i in range(len(sites)):
        counts[sites[i]] = 0
