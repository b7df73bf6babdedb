"""The SEIIaR commuter model, with the law of Eqs. 7–8 but without a draw for every cell and step.

A cell is the people who share a home town and a work town. The few large cells take the binomial
draws of the equations. In all the others, work is done only when something happens to somebody:
contacts.py finds who is infected, and patients.py who falls ill and who recovers.

docs/models.md gives the argument in full.
"""

from typing import Any, NamedTuple

import numpy as np

from epipipe.arrays import Floats, Ints
from epipipe.kernels.census import (
    ASYMPTOMATIC,
    DAY,
    NIGHT,
    SYMPTOMATIC,
    Census,
    count_infectious,
    find_hazard,
    make_census,
    record,
)
from epipipe.kernels.contacts import Susceptibles, let_contacts_fall, make_susceptibles
from epipipe.kernels.jit import helper, kernel
from epipipe.kernels.patients import Patients, admit, make_patients, step_patients
from epipipe.kernels.seating import Rooms, seat_everyone
from epipipe.kernels.seiiar import Rates, advance
from epipipe.kernels.stop import Stop, is_set
from epipipe.kernels.streams import Stream, Streams

S, E, I, IA, R = range(5)


class Cells(NamedTuple):
    home: Ints
    work: Ints
    people: Ints  # [compartment, cell]


class Country(NamedTuple):
    """At the start, when nobody is infectious."""

    large: Cells
    small: Cells
    rooms: Rooms  # of the small cells
    residents: Ints  # [town]


class Measures(NamedTuple):
    """β and r_s where and when they hold."""

    phase: Ints  # [day]
    hazard: Floats  # [phase, shift, 2·town + kind]: what each infectious adds to Eq. 7a's exponent


class State(NamedTuple):
    large: Cells
    susceptibles: Susceptibles  # of the small cells
    patients: Patients  # of the small cells
    census: Census
    hazard: Floats  # [town]


def run_commuter(streams: Streams, first: int, stop: Stop, country: Country, *rest: Any) -> None:
    """Makes the arrays that `_run` works in. NumPy does that without having to be compiled."""
    large, small, rooms, residents = country
    state = State(
        large._replace(people=large.people.copy()),
        make_susceptibles(rooms, small.people[S]),
        make_patients(small.people[[S, E]].sum(), small.home, small.work),
        make_census(residents),
        np.empty(len(residents)),
    )
    _run(streams, first, stop, state, large.people, small.people, *rest)


@kernel
def _run(
    streams: Streams,
    first: int,
    stop: Stop,
    state: State,
    large_at_start: Ints,
    small_at_start: Ints,
    rates: Rates,
    measures: Measures,
    steps_per_day: int,
    out: Ints,
) -> None:
    """Fill out[compartment, run, day, town], for a run a stream from `first` on."""
    large, susceptibles, patients, census, hazard = state
    blocks = len(susceptibles.seating.block_cell)
    for run in range(first, first + len(streams)):
        stream, misses = streams[run - first], blocks
        census.infectious[:], census.ever_infected[:], census.recovered[:] = 0, 0, 0
        _start_large_cells(large, large_at_start, census)
        _start_small_cells(susceptibles.in_cell, patients, small_at_start, census)
        record(census, out, run, 0)
        for day in range(len(measures.phase)):
            for step in range(steps_per_day):
                if is_set(stop):
                    return
                if misses >= blocks:  # they have now cost as much as a new seating
                    seat_everyone(susceptibles.seating, susceptibles.in_cell)
                    misses = 0
                shift = NIGHT if 2 * step < steps_per_day else DAY
                find_hazard(census, shift, measures.hazard[measures.phase[day], shift], hazard)
                _step_large_cells(stream, large, census, hazard, shift, rates)
                step_patients(stream, patients, census, rates)
                misses += let_contacts_fall(stream, hazard, shift, susceptibles, patients, census)
            record(census, out, run, day + 1)


@helper
def _start_large_cells(cells: Cells, at_start: Ints, census: Census) -> None:
    for cell in range(len(cells.home)):
        for compartment in range(5):
            cells.people[compartment, cell] = at_start[compartment, cell]
        census.ever_infected[cells.home[cell]] += at_start[E, cell] + at_start[R, cell]
        census.recovered[cells.home[cell]] += at_start[R, cell]


@helper
def _start_small_cells(in_cell: Ints, patients: Patients, at_start: Ints, census: Census) -> None:
    patients.length[:] = 0
    for cell in range(len(in_cell)):
        in_cell[cell] = at_start[S, cell]
        census.ever_infected[patients.home[cell]] += at_start[R, cell]
        census.recovered[patients.home[cell]] += at_start[R, cell]
        for _ in range(at_start[E, cell]):
            admit(patients, census, (cell,))


@helper
def _step_large_cells(
    stream: Stream, cells: Cells, census: Census, hazard: Floats, shift: int, rates: Rates
) -> None:
    for cell in range(len(cells.home)):
        home, work, group = cells.home[cell], cells.work[cell], cells.people[:, cell]
        old = (group[S], group[E], group[I], group[IA], group[R])
        new = advance(stream, old, hazard[home if shift == NIGHT else work], rates)
        group[S], group[E], group[I], group[IA], group[R] = new
        census.ever_infected[home] += old[S] - new[S]
        count_infectious(census, home, work, SYMPTOMATIC, new[I] - old[I])
        count_infectious(census, home, work, ASYMPTOMATIC, new[IA] - old[IA])
        census.recovered[home] += new[R] - old[R]
