"""The SEIIaR metapopulation model: an exact chain-binomial without a draw for every cell and step.

A cell is the people who share a home town and a work town. The large ones take binomial
draws in every step (large_cells.py). In the others, work is done only when something happens:
skip_sampling.py finds who is infected, and patients.py who falls ill and who recovers.

docs/models.md gives the argument in full.
"""

from typing import Any, NamedTuple

import numpy as np

from epipipe.arrays import Floats, Ints, Records
from epipipe.kernels.census import (
    DAY,
    NIGHT,
    Census,
    count_immune,
    find_force_of_infection,
    make_census,
    record,
)
from epipipe.kernels.index_ranges import Groups, assign_indices
from epipipe.kernels.jit import helper, kernel
from epipipe.kernels.large_cells import (
    E,
    LargeCells,
    R,
    S,
    make_large_cells,
    start_large_cells,
    step_large_cells,
)
from epipipe.kernels.patients import Patients, admit, make_patients, step_patients, unpacked
from epipipe.kernels.seiiar import Rates
from epipipe.kernels.skip_sampling import SmallCells, infect_by_skip_sampling, make_small_cells
from epipipe.kernels.stop import Stop, is_set
from epipipe.kernels.streams import Streams


class Cells(NamedTuple):
    home: Ints
    work: Ints
    people: Ints  # [compartment, cell]


class Country(NamedTuple):
    """At the start, when nobody is infectious."""

    large: Cells
    small: Cells
    groups: Groups  # of the small cells
    residents: Ints  # [town]


class Interventions(NamedTuple):
    """β and r_s where and when they hold."""

    phase: Ints  # [day]
    weight: Floats  # [phase, shift, 2·town + kind]: what each infectious person adds to λΔt


class State(NamedTuple):
    large: LargeCells
    small: SmallCells
    patients: Patients  # of the small cells
    census: Census
    force: Floats  # [town]: the force of infection λ, times Δt


def run_commuter(
    streams: Streams, first: int, stop: Stop, country: Country, rates: Rates, *rest: Any
) -> None:
    """Makes the arrays that `_run` works in. NumPy does that without having to be compiled."""
    large, small, groups, residents = country
    state = State(
        make_large_cells(large.home, large.work, rates),
        make_small_cells(small.home, small.work, groups),
        make_patients(small.people[[S, E]].sum()),
        make_census(residents),
        np.empty(len(residents)),
    )
    _run(streams, first, stop, state, large.people, small.people, rates, *rest)


@kernel
def _run(
    streams: Streams,
    first: int,
    stop: Stop,
    state: State,
    large_at_start: Ints,
    small_at_start: Ints,
    rates: Rates,
    interventions: Interventions,
    steps_per_day: int,
    first_shift: int,
    out: Ints,
) -> None:
    """Fill out[compartment, run, day, town], for a run a stream from `first` on."""
    large, small, patients, census, force = state
    blocks = len(small.ranges.blocks)
    for run in range(first, first + len(streams)):
        stream, rejected = streams[run - first], blocks
        census.infectious[:], census.ever_infected[:], census.recovered[:] = 0, 0, 0
        start_large_cells(large, large_at_start, census)
        _start_small_cells(small.cells, small_at_start, patients, census)
        record(census, out, run, 0)
        for day, phase in enumerate(interventions.phase):
            for step in range(steps_per_day):
                if is_set(stop):
                    return
                if rejected >= blocks:  # they have now cost as much as assigning the indices anew
                    assign_indices(small.ranges, small.cells)
                    rejected = 0
                shift = first_shift if 2 * step < steps_per_day else NIGHT + DAY - first_shift
                find_force_of_infection(census, shift, interventions.weight[phase, shift], force)
                step_large_cells(stream, large, force, shift, census)
                step_patients(stream, patients, rates, census)
                rejected += infect_by_skip_sampling(stream, small, force, shift, patients, census)
            record(census, out, run, day + 1)


@helper
def _start_small_cells(cells: Records, at_start: Ints, patients: Patients, census: Census) -> None:
    patients.length[:], exposed = 0, 0
    for cell in range(len(cells)):
        cells[cell]["susceptible"] = at_start[S, cell]
        count_immune(census, unpacked(cells[cell]["towns"])[0], at_start[R, cell])
        for _ in range(at_start[E, cell]):
            patients.exposed[exposed] = cells[cell]["towns"]
            exposed += 1
    admit(patients, exposed, census)
