"""The SEIIaR commuter model, with the law of Eqs. 7–8 but without a draw for every cell and step.

A cell is the people who share a home town and a work town. The few large cells take the binomial
draws of the equations. In all the others, work is done only when something happens:

- Each susceptible has a seat (seating.py). Contacts hit seats as a Poisson process with Eq. 7a's
  exponent as the rate, so a seat is hit at least once with exactly that equation's probability.
- What follows infection depends on nobody else. The latent time, the branch and the duration are
  drawn at once, and the changes are booked in a calendar that later steps read.

docs/models.md gives the argument in full.
"""

from typing import NamedTuple

import numpy as np

from epipipe.arrays import Floats, Ints
from epipipe.kernels.books import (
    ASYMPTOMATIC,
    BATCH,
    NIGHT,
    SYMPTOMATIC,
    Books,
    Timetable,
    book_illnesses,
    book_immune,
    book_infectious,
    close_day,
    open_books,
)
from epipipe.kernels.exponential import exponential
from epipipe.kernels.jit import allocating, helper, kernel
from epipipe.kernels.seating import Rooms, Seating, find_seat, seat_everyone
from epipipe.kernels.seiiar import Rates, advance
from epipipe.kernels.stop import Stop, is_set
from epipipe.kernels.streams import Stream, Streams, uniform

S, E, I, IA, R = range(5)
CERTAIN = 38.0  # from this hazard on, 1 − exp(−hazard) rounds to 1 in float64


class Cells(NamedTuple):
    home: Ints
    work: Ints
    size: Ints
    exposed: Ints  # at the start
    immune: Ints  # at the start


class Country(NamedTuple):
    large: Cells
    small: Cells
    rooms: Rooms  # of the small cells
    residents: Ints  # [town]
    share: Floats  # [shift, town]: 1 / the number of people present, or 0 if there are none


class Measures(NamedTuple):
    """β and r_s where and when they hold. They act on Eq. 7a alone, so no booking changes."""

    phase: Ints  # [step]
    contacts: Floats  # [phase, town, kind]: βΔt r_s and βΔt r_a


class Crowd(NamedTuple):
    """The state of the small cells."""

    cells: Cells
    susceptible: Ints  # [cell]
    hit_seats: Ints  # drawn, and not yet dealt with
    scratch: Ints


@kernel
def run_commuter(
    streams: Streams,
    first: int,
    stop: Stop,
    country: Country,
    rates: Rates,
    measures: Measures,
    when: Timetable,
    out: Ints,
) -> None:
    """Fill out[compartment, run, day, town], for a run a stream from `first` on."""
    towns, last_step = len(country.residents), len(when.shift) - 2
    for run in range(first, first + len(streams)):
        stream, books = streams[run - first], open_books(when, towns)
        groups = _start_large_cells(country.large, books)
        crowd = _start_small_cells(stream, country.small, rates, books)
        seating, misses = seat_everyone(country.rooms, crowd.susceptible), 0
        infectious = np.zeros((2, towns, 2), np.int32)  # [shift, town, kind]
        hazard = np.zeros(towns)
        for step in range(last_step + 1):
            if is_set(stop):
                return
            shift = when.shift[step]
            here, contacts = infectious[shift], measures.contacts[measures.phase[step]]
            _update_hazard(hazard, here, books.calendar[step], country.share[shift], contacts)
            if when.day[step + 1] > when.day[step]:
                close_day(books, when.day[step], country.residents, here, out[:, run])
            if step < last_step:
                _step_large_cells(stream, country.large, groups, hazard, step, rates, books)
                misses += _step_small_cells(stream, crowd, seating, hazard, step, rates, books)
            if misses > len(seating.block_cell):  # they have now cost as much as a new seating
                seating, misses = seat_everyone(country.rooms, crowd.susceptible), 0


@allocating
def _start_large_cells(cells: Cells, books: Books) -> Ints:
    groups = np.zeros((len(cells.size), 5), np.int64)
    for cell in range(len(groups)):
        groups[cell, S] = cells.size[cell] - cells.exposed[cell] - cells.immune[cell]
        groups[cell, E], groups[cell, R] = cells.exposed[cell], cells.immune[cell]
        books.infections[0, cells.home[cell]] += cells.exposed[cell]
        book_immune(books, cells.home[cell], cells.immune[cell])
    return groups


@allocating
def _start_small_cells(stream: Stream, cells: Cells, rates: Rates, books: Books) -> Crowd:
    susceptible = np.zeros(len(cells.size), np.int32)
    for cell in range(len(susceptible)):
        susceptible[cell] = cells.size[cell] - cells.exposed[cell] - cells.immune[cell]
        book_immune(books, cells.home[cell], cells.immune[cell])
        for _ in range(cells.exposed[cell]):
            home, work = cells.home[cell : cell + 1], cells.work[cell : cell + 1]
            book_illnesses(books, stream, home, work, 0, rates)
    return Crowd(cells, susceptible, np.zeros(BATCH, np.uint32), np.zeros((4, BATCH), np.uint32))


@helper
def _update_hazard(hazard: Floats, here: Ints, due: Ints, share: Floats, contacts: Floats) -> None:
    """Apply the changes that are due to the infectious in each town, and work out Eq. 7a."""
    for town in range(len(hazard)):
        here[town, SYMPTOMATIC] += due[town, SYMPTOMATIC]
        here[town, ASYMPTOMATIC] += due[town, ASYMPTOMATIC]
        made = contacts[town, SYMPTOMATIC] * here[town, SYMPTOMATIC]
        made += contacts[town, ASYMPTOMATIC] * here[town, ASYMPTOMATIC]
        hazard[town] = made * share[town]


@helper
def _step_large_cells(
    stream: Stream,
    cells: Cells,
    groups: Ints,
    hazard: Floats,
    step: int,
    rates: Rates,
    books: Books,
) -> None:
    is_night, day = books.when.shift[step] == NIGHT, books.when.day[step + 1]
    for cell in range(len(groups)):
        home, work, group = cells.home[cell], cells.work[cell], groups[cell]
        old = (group[S], group[E], group[I], group[IA], group[R])
        new = advance(stream, old, hazard[home if is_night else work], rates)
        group[S], group[E], group[I], group[IA], group[R] = new
        books.infections[day, home] += old[S] - new[S]
        book_infectious(books, home, work, step + 1, SYMPTOMATIC, new[I] - old[I])
        book_infectious(books, home, work, step + 1, ASYMPTOMATIC, new[IA] - old[IA])
        books.recoveries[day, home] += new[R] - old[R]


@helper
def _step_small_cells(
    stream: Stream,
    crowd: Crowd,
    seating: Seating,
    hazard: Floats,
    step: int,
    rates: Rates,
    books: Books,
) -> int:
    """Let one step's contacts fall, and say how many of them hit an empty seat."""
    room_start = seating.room_start[books.when.shift[step] * len(hazard) :]
    hits = misses = 0
    gap = exponential(stream)  # the hazard still to pass, summed over seats, before the next hit
    for town in range(len(hazard)):
        first, seats = room_start[town], room_start[town + 1] - room_start[town]
        gap -= min(hazard[town], CERTAIN) * seats
        while gap < 0.0:
            gap += exponential(stream)
            crowd.hit_seats[hits] = first + int(uniform(stream) * seats)
            hits += 1
            if hits == BATCH:
                misses += hits - _infect(stream, crowd, seating, hits, step, rates, books)
                hits = 0
    return misses + hits - _infect(stream, crowd, seating, hits, step, rates, books)


@helper
def _infect(
    stream: Stream, crowd: Crowd, seating: Seating, hits: int, step: int, rates: Rates, books: Books
) -> int:
    """Infect the susceptibles on the seats that were hit, and say how many they are."""
    cell, place, home, work = crowd.scratch[0], crowd.scratch[1], crowd.scratch[2], crowd.scratch[3]
    for hit in range(hits):
        cell[hit], place[hit] = find_seat(seating, crowd.hit_seats[hit])
    infected = 0
    for hit in range(hits):
        # A cell's susceptibles fill its block from the front. The processor cannot guess whether
        # one was hit, so arithmetic is faster here than an `if`.
        is_taken = place[hit] < crowd.susceptible[cell[hit]]
        crowd.susceptible[cell[hit]] -= is_taken
        cell[infected] = cell[hit]
        infected += is_taken
    for person in range(infected):
        home[person], work[person] = crowd.cells.home[cell[person]], crowd.cells.work[cell[person]]
    book_illnesses(books, stream, home[:infected], work[:infected], step + 1, rates)
    return infected
