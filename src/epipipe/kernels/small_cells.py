"""The small cells of the chain-binomial model, which cost time only when something happens.

The first state, the susceptible, is left by geometric skip sampling. Every other state is one list
for the whole country, in which a person stands as the number of their cell. One binomial draw says
how many leave a list, and they are picked at random. Where places differ in their rates, the draw
takes the highest probability, and each who is picked then leaves in proportion to their own.
"""

from typing import NamedTuple

import numpy as np

from epipipe.arrays import Bools, Floats, Ints, Records
from epipipe.kernels.jit import helper, inlined, merged, prefetch
from epipipe.kernels.lane_math import hazard_of
from epipipe.kernels.quantiles import Space, binomial_quantiles
from epipipe.kernels.rates import Arrows
from epipipe.kernels.streams import Stream, as_fraction, fill_with_bits, open_uniform, uniform
from epipipe.kernels.variates import exponential

# Finds any susceptible in a place in constant time, with memory for cells and none for people. Each
# place has a range of indices by night, and another by day. In a range, each cell that is then
# present has one block, and its susceptibles fill that from the front. The indices of those who
# have left stay unused until all are assigned again.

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
        prefetch(blocks, near[i])
    for i in range(len(index)):  # one step without a branch, which is enough for most
        near[i] += index[i] >= blocks[near[i] + 1]["first_index"]
    for i in range(len(index)):
        block = np.int64(near[i])
        while index[i] >= blocks[block + 1]["first_index"]:
            block += 1
        index[i], cell[i] = index[i] - blocks[block]["first_index"], blocks[block]["cell"]


# Who leaves the first state of the small cells, by geometric skip sampling. That state holds the
# susceptibles. Each index in a place's range is sampled with probability 1 − exp(−hazard), so the
# skips between samples are geometric. A sample is rejected if its person has left already.

# Samples are handled many at a time, in short loops whose waits for memory overlap.
CANDIDATES_AT_ONCE = 1024


class Susceptibles(NamedTuple):
    people: Ints  # [cell]
    block_size: Ints  # `people` itself, or the cells' sizes if people can return to this state
    ranges: IndexRanges
    samples: Ints  # [index or cell, sample]: drawn, and not yet handled
    rejected: Ints  # one number: since the indices were last assigned


@helper
def sample_susceptibles(
    stream: Stream, susceptibles: Susceptibles, hazard: Floats, shift: int, leaving: Ints
) -> int:
    """Put the cell of each who leaves in `leaving`, and say how many do.

    It goes through each range from the back, so that no departure affects a later sample.
    """
    first_index = susceptibles.ranges.first_index[shift * len(hazard) :]
    sampled, count, left = susceptibles.samples[0], 0, 0
    guide, bits_dropped = susceptibles.ranges.guide, susceptibles.ranges.bits_dropped[0]
    gap = exponential(stream)  # the hazard still to pass, summed over people, until the next sample
    for place in range(len(hazard)):
        first, ahead = first_index[place], first_index[place + 1] - first_index[place]
        per_person = hazard[place]
        while gap < per_person * ahead:
            ahead = max(ahead - 1 - int(gap / per_person), 0)
            sampled[np.uint64(count)] = first + ahead
            prefetch(guide, (first + ahead) >> bits_dropped)
            count, gap = count + 1, exponential(stream)
            if count == CANDIDATES_AT_ONCE:
                count, left = 0, left + _take_out(susceptibles, count, leaving[left:])
        gap -= per_person * ahead
    return left + _take_out(susceptibles, count, leaving[left:])


@helper
def _take_out(susceptibles: Susceptibles, samples: int, leaving: Ints) -> int:
    offset, cell, left = susceptibles.samples[0, :samples], susceptibles.samples[1], 0
    find_cells(susceptibles.ranges, offset, cell)
    for i in range(samples):
        prefetch(susceptibles.people, cell[i])
    for i in range(samples):
        # The processor cannot guess whether a sample counts, so arithmetic is faster than an `if`.
        is_there = offset[i] < susceptibles.people[cell[i]]
        susceptibles.people[cell[i]] -= is_there
        leaving[np.uint64(left)] = cell[i]
        left += is_there
    susceptibles.rejected[0] += samples - left
    return left


BATCH = 512  # people are picked many at a time, so that the waits for memory overlap
NO_LIST = -1


class SmallCells(NamedTuple):
    place: Ints  # [cell, shift]
    susceptibles: Susceptibles
    lists: Ints  # [list, position]
    length: Ints  # [list]
    list_of: Ints  # [state]: NO_LIST for the first, and where nobody will be looked for again
    moving: Ints  # those who change their state in this step, sorted by arrow
    first_moving: Ints  # [arrow], and their number last
    picks: Ints  # space for a batch
    hazard: Floats  # and for that of the susceptibles in each place
    draw: Floats  # and for the u, n, p and k of one binomial draw
    space: Space


@merged
def draw_small_cells(
    stream: Stream, cells: SmallCells, arrows: Arrows, are_uniform: Bools, p: Floats, shift: int
) -> None:
    """p[arrow, place] is as exits.py describes it."""
    susceptibles, moving, hazard, count = cells.susceptibles, cells.moving, cells.hazard, 0
    # The rejected samples have by now cost as much as it does to assign the indices anew.
    if susceptibles.rejected[0] >= len(susceptibles.ranges.blocks):
        assign_indices(susceptibles.ranges, susceptibles.block_size)
        susceptibles.rejected[0] = 0
    for state in range(len(arrows.first_exit) - 1):
        first, end = arrows.first_exit[state], arrows.first_exit[state + 1]
        if first == end:
            continue
        is_uniform = state > 0 and are_uniform[state]
        # Of rates that are the same everywhere, one place is enough.
        leaving = p[first, : 1 if is_uniform else len(hazard)]
        if state == 0:
            for place in range(len(hazard)):
                hazard[place] = hazard_of(leaving[place])
            left = sample_susceptibles(stream, susceptibles, hazard, shift, moving)
        else:
            left = _leave_list(stream, cells, cells.list_of[state], leaving, shift, moving[count:])
        for arrow in range(first, end):
            if arrow + 1 == end or left == 0:
                taking = left
            elif is_uniform:  # those who left a list are in random order
                taking = left - _binomial(stream, left, p[arrow + 1, 0], cells.draw, cells.space)
            else:
                leavers = moving[count : count + left]
                taking = _choose_exit(stream, leavers, cells.place, p[arrow + 1], shift)
            count, left = count + taking, left - taking
            cells.first_moving[arrow + 1] = count


@merged
def _binomial(stream: Stream, n: int, p: float, draw: Floats, space: Space) -> int:
    """By the large cells' sampler, since another would take a second to compile."""
    draw[0, 0], draw[1, 0], draw[2, 0] = open_uniform(stream), n, p
    binomial_quantiles(draw[0], draw[1], draw[2], draw[3], space)
    return int(draw[3, 0])


@merged
def _leave_list(
    stream: Stream, cells: SmallCells, number: int, p: Floats, shift: int, leaving: Ints
) -> int:
    """Move those who leave to `leaving`, in random order, and say how many they are."""
    highest = 0.0
    for place in range(len(p)):
        highest = max(highest, p[place])
    people = cells.lists[number, : cells.length[number]]
    staying = len(people) - _binomial(stream, len(people), highest, cells.draw, cells.space)
    _shuffle_the_last(stream, people, staying, cells.picks)
    picked, left = people[staying:], 0
    if len(p) == 1:
        left = len(picked)
        for i in range(left):
            leaving[i] = picked[i]
    else:
        for cell in picked:
            leaves = uniform(stream) * highest < p[cells.place[cell, shift]]
            leaving[np.uint64(left)] = people[np.uint64(staying)] = cell
            left, staying = left + leaves, staying + 1 - leaves
    cells.length[number] = staying
    return left


@helper
def _shuffle_the_last(stream: Stream, people: Ints, staying: int, space: Ints) -> None:
    """Fill the positions from `staying` on, by the beginning of a Fisher–Yates shuffle."""
    for end in range(len(people), staying, -BATCH):
        picks = space[: end - staying]
        fill_with_bits(stream, picks)
        for i in range(len(picks)):
            picks[i] = int(as_fraction(picks[i]) * (end - i))
            prefetch(people, picks[i])
        for i in range(len(picks)):
            last = np.uint64(end - 1 - i)
            people[last], people[picks[i]] = people[picks[i]], people[last]


@helper
def _choose_exit(stream: Stream, people: Ints, places: Ints, later: Floats, shift: int) -> int:
    """Put first those who take no later exit, and count them. later[place] is the share who do."""
    taking = 0
    for i in range(len(people)):
        takes = uniform(stream) >= later[places[people[i], shift]]
        people[i], people[np.uint64(taking)] = people[np.uint64(taking)], people[i]
        taking += takes
    return taking


@helper
def move_small_cells(cells: SmallCells, arrows: Arrows, moved: Floats) -> None:
    for arrow in range(arrows.first_exit[-1]):
        people = cells.moving[cells.first_moving[arrow] : cells.first_moving[arrow + 1]]
        by_night, by_day, target = moved[0, arrow], moved[-1, arrow], arrows.target[arrow]
        for cell in people:
            prefetch(cells.place, 2 * cell)
        for cell in people:
            by_night[cells.place[cell, 0]] += 1
            by_day[cells.place[cell, 1]] += 1
        if target == 0:
            for cell in people:
                cells.susceptibles.people[cell] += 1
        elif cells.list_of[target] != NO_LIST:
            number = cells.list_of[target]
            free = cells.lists[number, cells.length[number] :]
            for i in range(len(people)):
                free[i] = people[i]
            cells.length[number] += len(people)
