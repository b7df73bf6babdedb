"""What is to be counted in a run. The engines answer with counts[set, time, column, unit]."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from epipipe.arrays import Bools, Floats, Ints
from epipipe.system.system import Setup


class Tally(NamedTuple):
    times: Floats  # since the initial state, increasing
    columns: Sequence[str]  # compartments, and transitions, which are counted from the start
    units: Bools  # [unit, group, town]: whose residents are counted together

    def shape(self, sets: int) -> tuple[int, int, int, int]:
        return sets, len(self.times), len(self.columns), len(self.units)

    def column_of(self, setup: Setup) -> Ints:
        """[state, and then arrow]: its column, or −1 for none."""
        names = [*setup.states.compartments, *(arrow.transition for arrow in setup.states.arrows)]
        number: dict[str | None, int] = {name: at for at, name in enumerate(self.columns)}
        return np.array([number.get(name, -1) for name in names])

    def members(self, setup: Setup) -> Ints:
        """[pair, 2]: each unit with each of its cells."""
        cells = setup.population.cells
        return np.argwhere(self.units[:, cells.group, cells.home]).copy()
