"""A declared model as the engines see it, and its rates in every place.

A state is a compartment or one of its stages, and an arrow leads from one state to another.
A place is a group in a town. Runs that are made side by side count as further towns.
"""

from typing import Any, NamedTuple

import numpy as np

from epipipe.arrays import Bools, Floats, Ints
from epipipe.checks import MOST_ARRIVALS
from epipipe.kernels.jit import helper, merged

# As a source or a target. Arrays of people have a last row for it, whose content means nothing.
OUTSIDE = -1
FASTEST = 1e100  # a higher rate is taken for this one, so that sums of rates stay finite
TIME, FIRST_LATENT = 0, 1  # the rows of the inputs that hold t, and the first latent value


class Arrows(NamedTuple):
    """Sorted by source, with the arrivals last."""

    source: Ints
    target: Ints
    first_exit: Ints  # [state]: its first arrow; one more entry has the first arrival
    is_varying: Bools  # whether the rate rests on the time or on the state
    is_living: Bools  # [state]
    is_leaping: Bools  # [state]: whether a step leaves it with probability rΔt, or 1 − exp(−rΔt)


class Rates(NamedTuple):
    present: Floats  # [state, place]
    inputs: Floats  # [input, place]: the time, and what rests on the parameters alone
    contacts: Floats  # [setting, group, group]
    forcings: Floats  # the covariates and the processes, as forcings.py describes them
    work: Floats  # space for the generated function
    values: Floats  # [arrow, place]; the function fills in those that vary
    is_uniform: Bools  # [state]: whether its exits have the same constant rates everywhere
    fault: Ints  # the arrow and the place of a rate that cannot be used; otherwise −1


def aligned_zeros(rows: int, columns: int) -> Floats:
    """They begin on a cache line of 64 bytes, since a vector that lies across two is slow."""
    space = np.zeros(rows * columns + 8)
    return space[-space.ctypes.data % 64 // 8 :][: rows * columns].reshape(rows, columns)


@merged
def evaluate_rates(function: Any, rates: Rates) -> None:
    function(rates.present, rates.inputs, rates.contacts, rates.forcings, rates.work, rates.values)


@merged
def find_rates(function: Any, arrows: Arrows, rates: Rates) -> bool:
    """Says whether all of them can be used."""
    function(rates.present, rates.inputs, rates.contacts, rates.forcings, rates.work, rates.values)
    return are_usable(arrows, rates.present, rates.values, rates.fault)


@helper
def are_usable(arrows: Arrows, present: Floats, rates: Floats, fault: Ints) -> bool:
    """A rate that acts on nobody does no harm, as where a town is empty and I / N is undefined."""
    for arrow in range(len(rates)):
        if not arrows.is_varying[arrow]:
            continue
        source, values, unusual = arrows.source[arrow], rates[arrow], 0
        for place in range(len(values)):
            unusual += not 0.0 <= values[place] <= MOST_ARRIVALS
        if not unusual:
            continue
        for place in range(len(values)):
            rate = values[place]
            if source == OUTSIDE:
                living = 0.0
                for state in range(len(arrows.is_living)):
                    living += arrows.is_living[state] * present[state, place]
                is_usable, is_idle = 0.0 <= rate <= MOST_ARRIVALS, living == 0
            else:
                is_usable, is_idle = rate >= 0.0, present[source, place] == 0
            if not is_usable and (not is_idle or (source == OUTSIDE and abs(rate) < FASTEST)):
                fault[0], fault[1] = arrow, place
                return False
            values[place] = min(rate, FASTEST) if is_usable else 0.0
    return True


# Where the stochastic engines write their rows.


class Table(NamedTuple):
    values: Ints  # [column, position], to which the places and stages are added
    column: Ints  # [state, and then arrow]: its column, or −1 for none
    position: Ints  # [place]: at time 0
    positions_a_row: int


@helper
def record(table: Table, people: Floats, moved: Floats, row: int, first: int, step: int) -> None:
    """For the places from `first` on, in steps of `step`."""
    states = len(table.column) - len(moved)
    for entry in range(len(table.column)):
        if table.column[entry] >= 0:
            counts = people[entry] if entry < states else moved[entry - states]
            out = table.values[table.column[entry], row * table.positions_a_row :]
            for place in range(first, len(counts), step):
                out[np.uint64(table.position[place])] += int(counts[place])


NO_MOVE = -1


class Timetable(NamedTuple):
    """A Timeline as plain arrays, for the kernels that take many sets through it by themselves."""

    ends: Floats  # [set, phase]; the last phase never ends
    inputs: Floats  # [set, phase, input, place]: as in Rates
    rates: Floats  # [set, phase, arrow, place]: those that are constant
    commutes: Bools  # [set, phase, cell]
    move: Ints  # [set, phase]: the one that is made as it begins, or NO_MOVE
    moving: Floats  # [set, phase]: how many people it takes
    is_source: Bools  # [move, state, cell]
    target: Ints  # [move]


class Counting(NamedTuple):
    times: Floats
    column: Ints  # [state, and then arrow]: its column, or −1 for none
    members: Ints  # [pair, 2]: each stratum with each of its cells
