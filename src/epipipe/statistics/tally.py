"""Whole numbers from any number of runs, in memory that does not grow with the runs."""

from collections.abc import Callable
from typing import Any

import numpy as np
import pandas as pd

from epipipe.arrays import Floats, Ints
from epipipe.statistics.outbreaks import BAND


class Tally:
    """Stands for values[run, column], by how often each value from 0 to `largest` came."""

    def __init__(self, columns: int, largest: int) -> None:
        self._often = np.zeros((columns, largest + 1), np.int64)

    @property
    def runs(self) -> int:
        return int(self._often[0].sum())

    def add(self, values: Ints) -> None:
        np.add.at(self._often, (np.arange(len(self._often)), values), 1)

    def column(self, number: int) -> Ints:
        """Its values in rising order."""
        return np.repeat(np.arange(self._often.shape[1]), self._often[number])

    def each(self, statistic: Callable[[Ints], Any]) -> Floats:
        return np.array([statistic(self.column(number)) for number in range(len(self._often))])

    def band(self) -> pd.DataFrame:
        """As `outbreaks.band`, with the columns as the times."""
        low, high = self.each(lambda values: np.quantile(values, BAND)).T
        table = pd.DataFrame({"mean": self.each(np.mean), "low": low, "high": high})
        return table.reset_index(names="time")
