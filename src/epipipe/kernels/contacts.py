"""Infection in the small cells of the commuter model.

Each seat of a town is hit with the probability of Eq. 7a, so the gaps between hits are geometric.
Whoever sits there is exposed.
"""

from typing import NamedTuple

import numpy as np

from epipipe.arrays import Floats, Ints, Records
from epipipe.kernels.census import Census
from epipipe.kernels.exponential import exponential
from epipipe.kernels.jit import helper
from epipipe.kernels.patients import EXPOSED, Patients, admit, packed
from epipipe.kernels.seating import Rooms, Seating, find_seats, make_seating
from epipipe.kernels.streams import Stream

CELL = np.dtype([("susceptible", np.int64), ("towns", np.int64)])
BATCH = 1024  # hits are dealt with many at a time, in short loops whose waits for memory overlap


class SmallCells(NamedTuple):
    cells: Records
    seating: Seating
    hits: Ints  # [seat or cell, hit]: drawn, and not yet dealt with


def make_small_cells(home: Ints, work: Ints, rooms: Rooms) -> SmallCells:
    cells = np.empty(len(home), CELL)
    cells["towns"] = packed(home, work)
    return SmallCells(cells, make_seating(rooms), np.empty((2, BATCH), np.uint32))


@helper
def let_contacts_fall(
    stream: Stream,
    small: SmallCells,
    hazard: Floats,
    shift: int,
    patients: Patients,
    census: Census,
) -> int:
    """Go through each room from the back, and say how many empty seats were hit."""
    first_seat = small.seating.first_seat[shift * len(hazard) :]
    hit_seats, hits, misses = small.hits[0], 0, 0
    gap = exponential(stream)  # the hazard still to pass, summed over seats, before the next hit
    for town in range(len(hazard)):
        first, ahead = first_seat[town], first_seat[town + 1] - first_seat[town]
        per_seat = hazard[town]
        while gap < per_seat * ahead:
            ahead = max(ahead - 1 - int(gap / per_seat), 0)
            hit_seats[np.uint64(hits)] = first + ahead
            hits, gap = hits + 1, exponential(stream)
            if hits == BATCH:
                hits, misses = 0, misses + _infect(small, hits, patients, census)
        gap -= per_seat * ahead
    return misses + _infect(small, hits, patients, census)


@helper
def _infect(small: SmallCells, hits: int, patients: Patients, census: Census) -> int:
    """Infect those on the seats that were hit, and say how many of the seats were empty."""
    place, cell = small.hits[0, :hits], small.hits[1]
    find_seats(small.seating, place, cell)
    free, infected = patients.exposed[patients.length[EXPOSED] :], 0
    for hit in range(hits):
        # A cell's susceptibles fill its block from the front. The processor cannot guess whether
        # one was hit, so arithmetic is faster here than an `if`.
        its = small.cells[cell[hit]]
        is_taken = place[hit] < its["susceptible"]
        its["susceptible"] -= is_taken
        free[np.uint64(infected)] = its["towns"]
        infected += is_taken
    admit(patients, infected, census)
    return hits - infected
