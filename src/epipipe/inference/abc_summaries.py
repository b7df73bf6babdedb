"""Summary statistics that are learned by regression (Fearnhead and Prangle 2012), and distances.

The summaries of a data set are the parameters and the last state that a regression predicts from
it. Products use einsum, whose sums, unlike those of BLAS, do not depend on the number of threads.
"""

from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy import sparse

from epipipe.arrays import Floats, Ints
from epipipe.io.surveillance import SERIES

# Reduces reported counts to about 100 features, however many series there are.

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


PENALTIES = 10.0 ** np.arange(-6, 1.1, 0.5)  # of the ridge, for each run
REFITS = 3
# Added to the residuals' correlations. A state may follow from the parameters almost exactly, and
# data that the model fits imperfectly would then be far from every run.
LEAST_RESIDUAL = 0.01


class Neighbours(NamedTuple):
    """The runs whose data are most like the observed."""

    runs: Ints  # positions among all that were given
    offsets: Floats  # [run, summary]: from the observed, in residual standard deviations
    leverage: float  # the observed features' leverage, over the highest of any of these runs

    @property
    def distances(self) -> Floats:
        """The squared Mahalanobis distances."""
        return np.asarray((self.offsets**2).sum(axis=1))


def nearest(features: Floats, targets: Floats, observed: Floats, count: int) -> Neighbours:
    """A linear regression holds only locally, so it is fitted again to ever nearer runs."""
    found = _regress(np.arange(len(features)), features, targets, observed)
    sizes = np.geomspace(len(features), min(count, len(features)), REFITS + 1)
    for size in np.unique(np.rint(sizes).astype(int))[-2::-1]:
        runs = found.runs[found.distances <= np.sort(found.distances)[size - 1]]  # with all ties
        found = _regress(runs, features[runs], targets[runs], observed)
    return found


def _regress(runs: Ints, features: Floats, targets: Floats, observed: Floats) -> Neighbours:
    """Ridge regression. A run and the data are compared by the fit that leaves that run out."""
    centre, scale = features.mean(axis=0), _spread(features)
    x, y = (features - centre) / scale, (targets - targets.mean(axis=0)) / _spread(targets)
    variances, axes = np.linalg.eigh(np.einsum("ni,nj->ij", x, x) / len(x))
    scores = np.einsum("ni,ij->nj", x, axes)
    # Where no run is like the data, the regression knows nothing. It is not carried beyond them.
    seen = (observed - centre) / scale
    point = np.einsum("i,ij->j", np.clip(seen, x.min(axis=0), x.max(axis=0)), axes)
    point = np.clip(point, scores.min(axis=0), scores.max(axis=0))

    shrinkage = 1 / (len(x) * (variances + PENALTIES[:, None]))  # [penalty, axis]
    leverage = np.einsum("nj,pj->pn", scores**2, shrinkage) + 1 / len(x)
    apart = scores - point
    overlap = apart * scores
    residuals, offsets = np.empty((2, *y.shape))
    for column, target in enumerate(y.T):
        slopes = shrinkage * np.einsum("nj,n->j", scores, target)
        left_out = (target - np.einsum("nj,pj->pn", scores, slopes)) / (1 - leverage)
        best = np.argmin((left_out**2).sum(axis=1))
        residuals[:, column] = left_out[best]
        # Without a run, the slopes change by its residual times shrinkage times its scores.
        pull = np.einsum("nj,j->n", overlap, shrinkage[best]) * left_out[best]
        offsets[:, column] = np.einsum("nj,j->n", apart, slopes[best]) - pull

    spread = _spread(residuals)
    correlations = np.einsum("ni,nj->ij", residuals / spread, residuals / spread) / len(x)
    root = np.linalg.cholesky(correlations + LEAST_RESIDUAL * np.eye(len(spread)))
    offsets = np.einsum("ij,nj->ni", np.linalg.inv(root), offsets / spread)
    offsets = offsets.round(6)  # or rounding errors would choose among runs with the same data

    middle = len(PENALTIES) // 2
    own = (np.einsum("i,ij->j", seen, axes) ** 2 * shrinkage[middle]).sum()
    return Neighbours(runs, offsets, float(own / (leverage / (1 - leverage))[middle].max()))


def _spread(columns: Floats) -> Floats:
    spread = columns.std(axis=0)
    return np.where(spread > 1e-9, spread, 1.0)
