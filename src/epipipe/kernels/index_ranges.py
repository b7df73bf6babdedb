"""Finds any susceptible in a town in constant time, with memory for cells and none for people.

Each town has two mixing groups: its residents by night, and its workers by day. A group is a range
of indices, one for each susceptible, in which those of a cell form one block. The indices of the
infected stay unused until all are assigned again.
"""

from typing import NamedTuple

import numpy as np

from epipipe.arrays import Ints, Records
from epipipe.kernels.jit import helper, inlined

# Records, so that what is needed together comes from memory together.
BLOCK = np.dtype([("first_index", np.uint32), ("cell", np.uint32)])


class Groups(NamedTuple):
    first_block: Ints  # of each group (nights, then days), and the number of blocks last
    block_cell: Ints


class IndexRanges(NamedTuple):
    first_block: Ints
    first_index: Ints  # of each group, and the number of indices last
    blocks: Records  # one more has the number of indices
    guide: Ints  # by an index's upper bits: its block, or one shortly before it
    bits_dropped: Ints  # one number: the lower bits


def make_groups(home: Ints, work: Ints, towns: int) -> Groups:
    """Give each of these cells, which are sorted by home, a block in two groups."""
    blocks_in_group = [np.bincount(town, minlength=towns) for town in (home, work)]
    by_work = np.argsort(work.astype(np.min_scalar_type(towns)), kind="stable")  # a radix sort
    block_cell = np.append(np.arange(len(home)), by_work).astype(np.uint32)
    return Groups(np.append(0, np.cumsum(blocks_in_group)), block_cell)


def make_ranges(groups: Groups) -> IndexRanges:
    """With no indices assigned yet."""
    blocks = np.zeros(len(groups.block_cell) + 1, BLOCK)
    blocks["cell"][:-1] = groups.block_cell
    first_index, bits_dropped = np.empty_like(groups.first_block), np.zeros(1, np.int64)
    guide = np.empty(len(blocks) + 2, np.uint32)
    return IndexRanges(groups.first_block, first_index, blocks, guide, bits_dropped)


@helper
def assign_indices(ranges: IndexRanges, cells: Records) -> None:
    first_block, first_index, blocks, guide, bits_dropped = ranges
    indices = bits = passed = 0
    for block in range(len(blocks) - 1):
        indices += cells[blocks[block]["cell"]]["susceptible"]
        blocks[block + 1]["first_index"] = indices
    for group in range(len(first_index)):
        first_index[group] = blocks[first_block[group]]["first_index"]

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
