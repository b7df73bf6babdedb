"""Infection in the small cells of the commuter model.

Each seat of a town is hit with the probability of Eq. 7a, so the gaps between hits are geometric.
Whoever sits there is exposed.
"""

from typing import NamedTuple

import numpy as np

from epipipe.arrays import Floats, Ints
from epipipe.kernels.census import Census
from epipipe.kernels.exponential import exponential
from epipipe.kernels.jit import helper
from epipipe.kernels.patients import Patients, admit
from epipipe.kernels.seating import Rooms, Seating, find_seat, make_seating
from epipipe.kernels.streams import Stream

BATCH = 1024  # hits are dealt with many at a time, in short loops whose waits for memory overlap


class Susceptibles(NamedTuple):
    in_cell: Ints
    seating: Seating
    hits: Ints  # [seat or cell, hit]: drawn, and not yet dealt with


def make_susceptibles(rooms: Rooms, in_cell: Ints) -> Susceptibles:
    return Susceptibles(
        in_cell.astype(np.int32), make_seating(rooms), np.empty((2, BATCH), np.uint32)
    )


@helper
def let_contacts_fall(
    stream: Stream,
    hazard: Floats,
    shift: int,
    susceptibles: Susceptibles,
    patients: Patients,
    census: Census,
) -> int:
    """Go through each room from the back, and say how many empty seats were hit."""
    room_start = susceptibles.seating.room_start[shift * len(hazard) :]
    hit_seats, hits, misses = susceptibles.hits[0], 0, 0
    gap = exponential(stream)  # the hazard still to pass, summed over seats, before the next hit
    for town in range(len(hazard)):
        first, ahead = room_start[town], room_start[town + 1] - room_start[town]
        per_seat = hazard[town]
        while gap < per_seat * ahead:
            ahead = max(ahead - 1 - int(gap / per_seat), 0)
            hit_seats[np.uint64(hits)] = first + ahead
            hits, gap = hits + 1, exponential(stream)
            if hits == BATCH:
                hits, misses = 0, misses + _infect(susceptibles, hits, patients, census)
        gap -= per_seat * ahead
    return misses + _infect(susceptibles, hits, patients, census)


@helper
def _infect(susceptibles: Susceptibles, hits: int, patients: Patients, census: Census) -> int:
    """Infect those on the seats that were hit, and say how many of the seats were empty."""
    seat, cell, in_cell = susceptibles.hits[0], susceptibles.hits[1], susceptibles.in_cell
    for hit in range(hits):
        cell[hit], seat[hit] = find_seat(susceptibles.seating, seat[hit])
    infected = 0
    for hit in range(hits):
        # A cell's susceptibles fill its block from the front. The processor cannot guess whether
        # one was hit, so arithmetic is faster here than an `if`.
        is_taken = seat[hit] < in_cell[cell[hit]]
        in_cell[cell[hit]] -= is_taken
        cell[np.uint64(infected)] = cell[hit]
        infected += is_taken
    admit(patients, census, cell[:infected])
    return hits - infected
