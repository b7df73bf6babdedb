"""Finds any susceptible in a place in constant time, with memory for cells and none for people.

Each place has a range of indices by night, and another by day. In a range, each cell that is then
present has one block, and its susceptibles fill that from the front. The indices of those who have
left stay unused until all are assigned again.
"""

from typing import NamedTuple

import numpy as np

from epipipe.arrays import Ints, Records
from epipipe.kernels.jit import helper, inlined

# Records, so that what is needed together comes from memory together.
BLOCK = np.dtype([("first_index", np.uint32), ("cell", np.uint32)])


class Blocks(NamedTuple):
    first_block: Ints  # of each range (nights, then days), and the number of blocks last
    cell: Ints  # of each block


class IndexRanges(NamedTuple):
    first_block: Ints
    first_index: Ints  # of each range, and the number of indices last
    blocks: Records  # one more has the number of indices
    guide: Ints  # by an index's upper bits: its block, or one shortly before it
    bits_dropped: Ints  # one number: the lower bits


def make_blocks(place: Ints, places: int) -> Blocks:
    """From place[shift, cell]."""
    in_range = [np.bincount(one, minlength=places) for one in place]
    # With 16 bits or fewer, this is a radix sort.
    order = np.argsort(place.astype(np.min_scalar_type(places)), kind="stable")
    return Blocks(np.append(0, np.cumsum(in_range)), order.ravel().astype(np.uint32))


def make_ranges(order: Blocks) -> IndexRanges:
    """With no indices assigned yet."""
    blocks = np.zeros(len(order.cell) + 1, BLOCK)
    blocks["cell"][:-1] = order.cell
    first_index, bits_dropped = np.empty_like(order.first_block), np.zeros(1, np.int64)
    guide = np.empty(len(blocks) + 2, np.uint32)
    return IndexRanges(order.first_block, first_index, blocks, guide, bits_dropped)


@helper
def assign_indices(ranges: IndexRanges, block_size: Ints) -> None:
    """`block_size` has an entry for each cell."""
    first_block, first_index, blocks, guide, bits_dropped = ranges
    indices = bits = passed = 0
    for block in range(len(blocks) - 1):
        indices += block_size[blocks[block]["cell"]]
        blocks[block + 1]["first_index"] = indices
    for one in range(len(first_index)):
        first_index[one] = blocks[first_block[one]]["first_index"]

    while indices >> bits > len(guide) - 2:
        bits += 1
    bits_dropped[0], guide[:] = bits, 0
    # An index's block is the number of those that end at or before it.
    for block in range(1, len(blocks)):
        guide[(blocks[block]["first_index"] + (1 << bits) - 1) >> bits] += 1
    for entry in range(len(guide)):
        passed += guide[entry]
        guide[entry] = passed


@inlined
def find_cells(ranges: IndexRanges, index: Ints, cell: Ints) -> None:
    """Put each index's cell in `cell`, and change the index to its offset in that cell's block."""
    blocks, bits_dropped, near = ranges.blocks, ranges.bits_dropped[0], cell
    for i in range(len(index)):
        near[i] = ranges.guide[np.uint64(index[i] >> bits_dropped)]
    for i in range(len(index)):  # one step without a branch, which is enough for most
        near[i] += index[i] >= blocks[near[i] + 1]["first_index"]
    for i in range(len(index)):
        block = np.int64(near[i])
        while index[i] >= blocks[block + 1]["first_index"]:
            block += 1
        index[i], cell[i] = index[i] - blocks[block]["first_index"], blocks[block]["cell"]
