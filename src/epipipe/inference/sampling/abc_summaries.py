"""Summary statistics that are learned by regression (Fearnhead and Prangle 2012), and distances.

The summaries of a data set are the parameters and the last state that a regression predicts from
it. Products use einsum, whose sums, unlike those of BLAS, do not depend on the number of threads.
"""

from typing import NamedTuple

import numpy as np

from epipipe.arrays import Floats, Ints

PENALTIES = 10.0 ** np.arange(-6, 1.1, 0.5)  # of the ridge, for each run
REFITS = 3
# Added to the residuals' correlations. A state may follow from the parameters almost exactly, and
# data that the model fits imperfectly would then be far from every run.
LEAST_RESIDUAL = 0.01


class Neighbours(NamedTuple):
    """The runs whose data are most like the observed."""

    runs: Ints  # positions among all that were given
    offsets: Floats  # [run, summary]: from the observed, in residual standard deviations
    strangeness: float  # the observed features' leverage, over the highest of any of these runs

    @property
    def distances(self) -> Floats:
        """Mahalanobis's, squared."""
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
