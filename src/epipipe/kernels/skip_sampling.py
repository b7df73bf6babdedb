"""Who leaves the first state of the small cells, by geometric skip sampling.

That state holds the susceptibles. Each index in a place's range is sampled with probability
1 − exp(−hazard), so the skips between samples are geometric. A sample is rejected if its person
has left already.
"""

from typing import NamedTuple

import numpy as np

from epipipe.arrays import Floats, Ints
from epipipe.kernels.exponential import exponential
from epipipe.kernels.index_ranges import IndexRanges, find_cells
from epipipe.kernels.jit import helper
from epipipe.kernels.streams import Stream

BATCH = 1024  # samples are handled many at a time, in short loops whose waits for memory overlap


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
    gap = exponential(stream)  # the hazard still to pass, summed over people, until the next sample
    for place in range(len(hazard)):
        first, ahead = first_index[place], first_index[place + 1] - first_index[place]
        per_person = hazard[place]
        while gap < per_person * ahead:
            ahead = max(ahead - 1 - int(gap / per_person), 0)
            sampled[np.uint64(count)] = first + ahead
            count, gap = count + 1, exponential(stream)
            if count == BATCH:
                count, left = 0, left + _take_out(susceptibles, count, leaving[left:])
        gap -= per_person * ahead
    return left + _take_out(susceptibles, count, leaving[left:])


@helper
def _take_out(susceptibles: Susceptibles, samples: int, leaving: Ints) -> int:
    offset, cell, left = susceptibles.samples[0, :samples], susceptibles.samples[1], 0
    find_cells(susceptibles.ranges, offset, cell)
    for i in range(samples):
        # The processor cannot guess whether a sample counts, so arithmetic is faster than an `if`.
        is_there = offset[i] < susceptibles.people[cell[i]]
        susceptibles.people[cell[i]] -= is_there
        leaving[np.uint64(left)] = cell[i]
        left += is_there
    susceptibles.rejected[0] += samples - left
    return left
