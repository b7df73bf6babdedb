"""Whether samples come from one distribution. All are seeded, so no test fails by chance."""

import numpy as np
from scipy import stats

SIGNIFICANCE = 1e-3  # of a whole comparison, however many quantities it takes in


def as_array(table, *shape):
    """The compartments of a model's table, as [*shape, compartment]."""
    counts = table.drop(columns=["run", "time", "step", "town"], errors="ignore")
    return counts.to_numpy().reshape(*shape, -1)


def same_distribution(first, second):
    """For [run, ...]: a z and a Kolmogorov–Smirnov test of each quantity, with Bonferroni."""
    a, b = (np.reshape(x, (len(x), -1)).astype(float) for x in (first, second))
    error = np.sqrt(a.var(axis=0) / len(a) + b.var(axis=0) / len(b))
    z = np.abs(a.mean(axis=0) - b.mean(axis=0)) / np.maximum(error, 1e-12)
    distance = max(map(_largest_gap, np.sort(a.T.copy()), np.sort(b.T.copy())))
    p_means = 2 * stats.norm.sf(z.max())
    p_shapes = stats.kstwobign.sf(distance / np.sqrt(1 / len(a) + 1 / len(b)))
    return min(p_means, p_shapes) * 2 * a.shape[1] > SIGNIFICANCE


def same_mean_and_spread(first, second):
    """For [run, ...]: z tests of each quantity and of its distance from the mean, with Bonferroni.

    The variance is pooled, so the samples may differ in size. A quantity that fewer than a
    twentieth of the runs vary in is too far from normal, and is left out.
    """
    both = np.concatenate([first, second]).reshape(len(first) + len(second), -1).astype(float)
    both = both[:, (both != np.median(both, axis=0)).mean(axis=0) > 0.05]
    moments = np.hstack([both, np.abs(both - both.mean(axis=0))])
    gap = moments[: len(first)].mean(axis=0) - moments[len(first) :].mean(axis=0)
    error = moments.std(axis=0) * np.sqrt(1 / len(first) + 1 / len(second))
    return 2 * stats.norm.sf(np.abs(gap / error).max()) * len(gap) > SIGNIFICANCE


def _largest_gap(x, y):
    """Between the distribution functions of two sorted samples."""
    values = np.concatenate([x[:1], y[:1], x[1:][x[1:] != x[:-1]], y[1:][y[1:] != y[:-1]]])
    below_x, below_y = (np.searchsorted(s, values, "right") / len(s) for s in (x, y))
    return np.abs(below_x - below_y).max()


def follows(samples, distribution, tests=1):
    """Pearson's χ² against a frozen SciPy distribution, with the tails in bins of their own."""
    tail = np.geomspace(20 / len(samples), 0.004, 8)
    edges = np.unique(
        distribution.ppf(np.concatenate([tail, np.linspace(0.005, 0.995, 199), 1 - tail]))
    )
    edges = edges[distribution.sf(edges) * len(samples) >= 5]
    observed = np.bincount(np.searchsorted(edges, samples), minlength=len(edges) + 1)
    expected = np.diff([0, *distribution.cdf(edges), 1]) * len(samples)
    return stats.chisquare(observed, expected).pvalue * tests > SIGNIFICANCE


def has_probabilities(samples, outcomes, probabilities, tests=1):
    """Pearson's χ² for rows of whole numbers. `outcomes` may repeat, and rare ones share a bin."""
    rows = np.vstack([samples, outcomes])
    which = np.unique(np.ravel_multi_index(rows.T, rows.max(axis=0) + 1), return_inverse=True)[1]
    observed = np.bincount(which[: len(samples)], minlength=which.max() + 1)
    expected = np.bincount(which[len(samples) :], probabilities, len(observed)) * len(samples)
    order = np.argsort(expected)
    rare = max(np.sum(expected < 10), np.searchsorted(np.cumsum(expected[order]), 10) + 1)
    observed, expected = (
        np.r_[x[order[:rare]].sum(), x[order[rare:]]] for x in (observed, expected)
    )
    statistic = np.sum((observed - expected) ** 2 / expected)
    return stats.chi2.sf(statistic, len(observed) - 1) * tests > SIGNIFICANCE
