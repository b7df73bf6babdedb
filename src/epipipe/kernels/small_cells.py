"""The small cells of the chain-binomial model, which cost time only when something happens.

skip_sampling.py has their first state. Every other state is one list for the whole country, in
which a person stands as the number of their cell. One binomial draw says how many leave a list,
and they are picked at random. Where places differ in their rates, the draw takes the highest
probability, and each who is picked then leaves in proportion to their own.
"""

import math
from typing import NamedTuple

import numpy as np

from epipipe.arrays import Floats, Ints
from epipipe.kernels.binomial import Probability, binomial, from_hazard
from epipipe.kernels.index_ranges import assign_indices
from epipipe.kernels.jit import helper, merged
from epipipe.kernels.rates import Arrows, Rates
from epipipe.kernels.skip_sampling import Susceptibles, sample_susceptibles
from epipipe.kernels.streams import Stream, as_fraction, fill_with_bits, uniform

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


@merged
def draw_small_cells(
    stream: Stream, cells: SmallCells, arrows: Arrows, rates: Rates, hazards: Floats, shift: int
) -> None:
    """hazards[arrow, place] is Δt times the rates of that arrow and its source's later ones."""
    susceptibles, moving, count = cells.susceptibles, cells.moving, 0
    # The rejected samples have by now cost as much as it does to assign the indices anew.
    if susceptibles.rejected[0] >= len(susceptibles.ranges.blocks):
        assign_indices(susceptibles.ranges, susceptibles.block_size)
        susceptibles.rejected[0] = 0
    for state in range(len(arrows.first_exit) - 1):
        first, end = arrows.first_exit[state], arrows.first_exit[state + 1]
        if first == end:
            continue
        is_uniform = state > 0 and rates.is_uniform[state]
        if state == 0:
            left = sample_susceptibles(stream, susceptibles, hazards[first], shift, moving)
        else:
            # Of rates that are the same everywhere, one place is enough.
            hazard = hazards[first, :1] if is_uniform else hazards[first, :]
            left = _leave_list(stream, cells, cells.list_of[state], hazard, shift, moving[count:])
        for arrow in range(first, end):
            if arrow + 1 == end or left == 0:
                taking = left
            elif is_uniform:  # those who left a list are in random order
                later = hazards[arrow + 1, 0] / hazards[arrow, 0]
                taking = left - binomial(stream, left, Probability(later, -math.log1p(-later)))
            else:
                leavers = moving[count : count + left]
                taking = _choose_exit(stream, leavers, cells.place, hazards[arrow:], shift)
            count, left = count + taking, left - taking
            cells.first_moving[arrow + 1] = count


@merged
def _leave_list(
    stream: Stream, cells: SmallCells, number: int, hazard: Floats, shift: int, leaving: Ints
) -> int:
    """Move those who leave to `leaving`, in random order, and say how many they are."""
    highest = 0.0
    for place in range(len(hazard)):
        highest = max(highest, hazard[place])
    people, most = cells.lists[number, : cells.length[number]], from_hazard(highest)
    staying = len(people) - binomial(stream, len(people), most)
    _shuffle_the_last(stream, people, staying, cells.picks)
    picked, left = people[staying:], 0
    if len(hazard) == 1:
        left = len(picked)
        for i in range(left):
            leaving[i] = picked[i]
    else:
        for cell in picked:
            leaves = uniform(stream) * most.p < from_hazard(hazard[cells.place[cell, shift]]).p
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
        for i in range(len(picks)):
            last = np.uint64(end - 1 - i)
            people[last], people[picks[i]] = people[picks[i]], people[last]


@helper
def _choose_exit(stream: Stream, people: Ints, places: Ints, hazards: Floats, shift: int) -> int:
    """Put first those who take the first of these exits and no later one, and count them."""
    taking = 0
    for i in range(len(people)):
        place = places[people[i], shift]
        takes = uniform(stream) * hazards[0, place] >= hazards[1, place]
        people[i], people[np.uint64(taking)] = people[np.uint64(taking)], people[i]
        taking += takes
    return taking


@helper
def move_small_cells(cells: SmallCells, arrows: Arrows, moved: Floats) -> None:
    for arrow in range(arrows.first_exit[-1]):
        people = cells.moving[cells.first_moving[arrow] : cells.first_moving[arrow + 1]]
        by_night, by_day, target = moved[0, arrow], moved[-1, arrow], arrows.target[arrow]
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
