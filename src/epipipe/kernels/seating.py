"""Finds any susceptible in a town in constant time, with memory for cells and none for people.

Each town has two rooms: one holds its residents by night, the other its workers by day. Every
susceptible gets a numbered seat in one room of each kind, and those of a cell sit in one block.
The seats of the infected stay empty until everyone is seated again.
"""

from typing import NamedTuple

import numpy as np

from epipipe.arrays import Ints
from epipipe.kernels.jit import helper, inlined

GUIDES_PER_BLOCK = 2  # at most; with one or two, the search is short


class Rooms(NamedTuple):
    first_block: Ints  # of each room (nights, then days), and the number of blocks last
    block_cell: Ints


class Seating(NamedTuple):
    room_start: Ints  # first seat of each room, and the number of seats last
    block_start: Ints  # the same for the blocks
    first_block: Ints
    block_cell: Ints
    guide: Ints  # guide[seat >> shift[0]] is the seat's block or one shortly before it
    shift: Ints


def make_rooms(home: Ints, work: Ints, towns: int) -> Rooms:
    """Give each of these cells, which are sorted by home, a block in two rooms."""
    blocks_in_room = [np.bincount(town, minlength=towns) for town in (home, work)]
    by_work = np.argsort(work.astype(np.min_scalar_type(towns)), kind="stable")  # a radix sort
    block_cell = np.append(np.arange(len(home)), by_work).astype(np.uint32)
    return Rooms(np.append(0, np.cumsum(blocks_in_room)), block_cell)


def make_seating(rooms: Rooms) -> Seating:
    """With nobody seated yet."""
    room_start, blocks = np.empty_like(rooms.first_block), len(rooms.block_cell)
    guide = np.empty(GUIDES_PER_BLOCK * blocks + 2, np.uint32)
    return Seating(room_start, np.zeros(blocks + 1, np.uint32), *rooms, guide, np.zeros(1, int))


@helper
def seat_everyone(seating: Seating, susceptible: Ints) -> None:
    room_start, block_start, first_block, block_cell, guide, shift = seating
    seats = bits = passed = 0
    for block in range(len(block_cell)):
        seats += susceptible[block_cell[block]]
        block_start[block + 1] = seats
    for room in range(len(room_start)):
        room_start[room] = block_start[first_block[room]]

    while seats >> bits > len(guide) - 2:
        bits += 1
    shift[0], guide[:] = bits, 0
    for end in block_start[1:]:  # a seat's block is the number of those that end at or before it
        guide[(end + (1 << bits) - 1) >> bits] += 1
    for entry in range(len(guide)):
        passed += guide[entry]
        guide[entry] = passed


@inlined
def find_seat(seating: Seating, seat: int) -> tuple[int, int]:
    """The cell that a seat belongs to, and its place within that cell's block."""
    block = np.int64(seating.guide[np.uint64(seat >> seating.shift[0])])
    while seat >= seating.block_start[block + 1]:
        block += 1
    return seating.block_cell[block], seat - seating.block_start[block]
