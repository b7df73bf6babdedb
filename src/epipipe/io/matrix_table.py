"""A commuter matrix as a tidy table of its non-empty cells."""

import numpy as np
import pandas as pd

from epipipe.arrays import Ints


def matrix_to_table(counts: Ints) -> pd.DataFrame:
    home, work = np.nonzero(counts)
    return pd.DataFrame({"home": home, "work": work, "people": counts[home, work]})


def matrix_from_table(table: pd.DataFrame, towns: int) -> Ints:
    counts = np.zeros((towns, towns), np.int64)
    counts[table.home, table.work] = table.people
    return counts
