"""Where the stochastic engines write their rows."""

from typing import NamedTuple

import numpy as np

from epipipe.arrays import Floats, Ints
from epipipe.kernels.jit import helper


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
