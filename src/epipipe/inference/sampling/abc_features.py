"""Reduces reported counts to about 100 features, however many series there are."""

import numpy as np
import pandas as pd
from scipy import sparse

from epipipe.arrays import Floats, Ints
from epipipe.io.surveillance import SERIES

# All observations share these numbers of features.
TOTALS, DETAILS = 40, 72
MOST_BINS = 20  # in time
MOST_POOLS = 24  # of an observation's series


class Features:
    """They follow from the rows' layout and units, and treat real and simulated data alike."""

    def __init__(self, rows: pd.DataFrame) -> None:
        rows = rows.reset_index(drop=True)
        observations = [own for _, own in rows.groupby("observation")]
        self._parts = [_OfObservation(own, len(observations)) for own in observations]

    def __call__(self, data: Floats) -> Floats:
        """[set, feature] from data[set, row]."""
        return np.hstack([part(data) for part in self._parts])


class _OfObservation:
    def __init__(self, rows: pd.DataFrame, observations: int) -> None:
        rows = rows.sort_values(["group", "region", "town", "time"])
        self._rows, values = rows.index.to_numpy(), rows.value.to_numpy(float)
        are_counts = (values == np.rint(values)).all()
        self._unit = 1.0 if are_counts else float(np.abs(values).mean()) / 100

        series = rows.groupby(SERIES, sort=False).ngroup().to_numpy()
        count, time = series.max() + 1, np.unique(rows.time, return_inverse=True)[1]
        finest = min(MOST_BINS, max(2, TOTALS // observations))
        # Low counts say most if they are summed before they are transformed.
        self._totals = sparse.vstack(
            [_adder(_bins(time, n)) for n in (finest, max(1, finest // 5))]
        )
        # Each series is transformed before it is pooled, so a pool also shows how far it spread.
        details = DETAILS // observations
        pool = _bins(series, min(MOST_POOLS, max(1, details // 2)))
        bins = _bins(time, min(MOST_BINS, max(1, details // (pool.max() + 1))))
        _, first, cell = np.unique(series * MOST_BINS + bins, True, True)
        self._cells, self._pools = _adder(cell), _adder((pool * MOST_BINS + bins)[first])
        self._has_details = count > 1
        self._inner = np.flatnonzero(series[:-2] == series[2:]) + 1

    def __call__(self, data: Floats) -> Floats:
        """The inverse hyperbolic sine is the logarithm for large counts, and allows 0."""
        counts = data.T[self._rows] / self._unit
        features = [np.arcsinh(self._totals @ counts)]
        if self._has_details:
            features.append(np.arcsinh(self._pools @ np.arcsinh(self._cells @ counts)))
        if len(self._inner):
            features += self._roughness(np.abs(counts))
        return np.vstack(features).T

    def _roughness(self, counts: Floats) -> list[Floats]:
        """How far counts lie from their neighbours in time, which tells of their dispersion."""
        inner, total = self._inner, _adder(0 * self._inner)

        def squared_bends(values: Floats) -> Floats:
            return np.asarray((values[inner - 1] - 2 * values[inner] + values[inner + 1]) ** 2 / 6)

        mean = (counts[inner - 1] + counts[inner] + counts[inner + 1]) / 3
        weight = 1 / (mean + 10) ** 2
        # The variance beyond Poisson's over the squared mean: a negative binomial's 1 / size.
        beyond = (
            total @ (weight * (squared_bends(counts) - mean)) / (total @ (weight * mean**2) + 1)
        )
        scales = np.sqrt(counts + 3 / 8), np.arcsinh(counts)
        logs = [np.log(total @ squared_bends(scaled) + 0.01) for scaled in scales]
        return [np.arcsinh(10 * beyond), np.arcsinh(50 * beyond), *logs]


def _bins(rank: Ints, most: int) -> Ints:
    """Neighbouring ranks share a bin."""
    ranks = int(rank.max()) + 1
    return rank * min(most, ranks) // ranks


def _adder(labels: Ints) -> sparse.csr_array:
    """The matrix that sums the rows of each label, always in the same order."""
    row = np.unique(labels, return_inverse=True)[1]
    return sparse.csr_array((np.ones(len(row)), (row, np.arange(len(row)))))
