"""Infection in the small cells of the commuter model, by geometric skip sampling.

Each index in a town's range is sampled with probability 1 − exp(−λΔt), so the skips between samples
are geometric. A sample is rejected if its person has been infected already.
"""

from typing import NamedTuple

import numpy as np

from epipipe.arrays import Floats, Ints, Records
from epipipe.kernels.census import Census
from epipipe.kernels.exponential import exponential
from epipipe.kernels.index_ranges import Groups, IndexRanges, find_cells, make_ranges
from epipipe.kernels.jit import helper
from epipipe.kernels.patients import EXPOSED, Patients, admit, packed
from epipipe.kernels.streams import Stream

CELL = np.dtype([("susceptible", np.int64), ("towns", np.int64)])
BATCH = 1024  # samples are handled many at a time, in short loops whose waits for memory overlap


class SmallCells(NamedTuple):
    cells: Records
    ranges: IndexRanges
    samples: Ints  # [index or cell, sample]: drawn, and not yet handled


def make_small_cells(home: Ints, work: Ints, groups: Groups) -> SmallCells:
    cells = np.empty(len(home), CELL)
    cells["towns"] = packed(home, work)
    return SmallCells(cells, make_ranges(groups), np.empty((2, BATCH), np.uint32))


@helper
def infect_by_skip_sampling(
    stream: Stream, small: SmallCells, force: Floats, shift: int, patients: Patients, census: Census
) -> int:
    """Go through each town's range from the back, and say how many samples were rejected."""
    first_index = small.ranges.first_index[shift * len(force) :]
    sampled, count, rejected = small.samples[0], 0, 0
    gap = exponential(stream)  # the λΔt still to pass, summed over people, before the next sample
    for town in range(len(force)):
        first, ahead = first_index[town], first_index[town + 1] - first_index[town]
        per_person = force[town]
        while gap < per_person * ahead:
            ahead = max(ahead - 1 - int(gap / per_person), 0)
            sampled[np.uint64(count)] = first + ahead
            count, gap = count + 1, exponential(stream)
            if count == BATCH:
                count, rejected = 0, rejected + _infect(small, count, patients, census)
        gap -= per_person * ahead
    return rejected + _infect(small, count, patients, census)


@helper
def _infect(small: SmallCells, count: int, patients: Patients, census: Census) -> int:
    """Infect the sampled who are still susceptible, and say how many were not."""
    offset, cell = small.samples[0, :count], small.samples[1]
    find_cells(small.ranges, offset, cell)
    free, infected = patients.exposed[patients.length[EXPOSED] :], 0
    for i in range(count):
        # A cell's susceptibles fill its block from the front. The processor cannot guess whether
        # one was sampled, so arithmetic is faster here than an `if`.
        record = small.cells[cell[i]]
        is_susceptible = offset[i] < record["susceptible"]
        record["susceptible"] -= is_susceptible
        free[np.uint64(infected)] = record["towns"]
        infected += is_susceptible
    admit(patients, infected, census)
    return count - infected
