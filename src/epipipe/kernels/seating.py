"""Finds any susceptible in a town in constant time, with memory for cells and none for people.

Each town has two rooms: one holds its residents by night, the other its workers by day. Every
susceptible gets a numbered seat in one room of each kind, and those of a cell sit in one block.
The seats of the infected stay empty until everyone is seated again.
"""

from typing import NamedTuple

import numpy as np

from epipipe.arrays import Ints, Records
from epipipe.kernels.jit import helper, inlined

# Records, so that what is needed together comes from memory together.
BLOCK = np.dtype([("first_seat", np.uint32), ("cell", np.uint32)])


class Rooms(NamedTuple):
    first_block: Ints  # of each room (nights, then days), and the number of blocks last
    block_cell: Ints


class Seating(NamedTuple):
    first_block: Ints
    first_seat: Ints  # of each room, and the number of seats last
    blocks: Records  # one more has the number of seats
    guide: Ints  # by a seat's upper bits: its block, or one shortly before it
    bits_dropped: Ints  # one number: the lower bits


def make_rooms(home: Ints, work: Ints, towns: int) -> Rooms:
    """Give each of these cells, which are sorted by home, a block in two rooms."""
    blocks_in_room = [np.bincount(town, minlength=towns) for town in (home, work)]
    by_work = np.argsort(work.astype(np.min_scalar_type(towns)), kind="stable")  # a radix sort
    block_cell = np.append(np.arange(len(home)), by_work).astype(np.uint32)
    return Rooms(np.append(0, np.cumsum(blocks_in_room)), block_cell)


def make_seating(rooms: Rooms) -> Seating:
    """With nobody seated yet."""
    blocks = np.zeros(len(rooms.block_cell) + 1, BLOCK)
    blocks["cell"][:-1] = rooms.block_cell
    first_seat, bits_dropped = np.empty_like(rooms.first_block), np.zeros(1, np.int64)
    guide = np.empty(len(blocks) + 2, np.uint32)
    return Seating(rooms.first_block, first_seat, blocks, guide, bits_dropped)


@helper
def seat_everyone(seating: Seating, cells: Records) -> None:
    first_block, first_seat, blocks, guide, bits_dropped = seating
    seats = bits = passed = 0
    for block in range(len(blocks) - 1):
        seats += cells[blocks[block]["cell"]]["susceptible"]
        blocks[block + 1]["first_seat"] = seats
    for room in range(len(first_seat)):
        first_seat[room] = blocks[first_block[room]]["first_seat"]

    while seats >> bits > len(guide) - 2:
        bits += 1
    bits_dropped[0], guide[:] = bits, 0
    # A seat's block is the number of those that end at or before it.
    for block in range(1, len(blocks)):
        guide[(blocks[block]["first_seat"] + (1 << bits) - 1) >> bits] += 1
    for entry in range(len(guide)):
        passed += guide[entry]
        guide[entry] = passed


@inlined
def find_seats(seating: Seating, seat: Ints, cell: Ints) -> None:
    """Put each seat's cell in `cell`, and change its number to its place in that cell's block."""
    blocks, bits_dropped, near = seating.blocks, seating.bits_dropped[0], cell
    for i in range(len(seat)):
        near[i] = seating.guide[np.uint64(seat[i] >> bits_dropped)]
    for i in range(len(seat)):  # one step without a branch, which is enough for most
        near[i] += seat[i] >= blocks[near[i] + 1]["first_seat"]
    for i in range(len(seat)):
        block = np.int64(near[i])
        while seat[i] >= blocks[block + 1]["first_seat"]:
            block += 1
        seat[i], cell[i] = seat[i] - blocks[block]["first_seat"], blocks[block]["cell"]
