"""Warnings about a converged posterior: what the data leave open, and what the model misses."""

from collections.abc import Iterator
from itertools import combinations, compress

import numpy as np
from scipy.special import ndtri
from scipy.stats import rankdata

from epipipe.arrays import Floats
from epipipe.inference.predictions import Predicted
from epipipe.inference.priors import Priors
from epipipe.inference.problem import describe
from epipipe.io.surveillance import SERIES, Surveillance

# On the scale of its own quantiles, a prior is uniform with the mean 1/2 and this spread.
PRIOR_SPREAD = 12**-0.5
LEAST_NARROWING, LEAST_SHIFT = 0.1, 0.1
FAR_TAIL = 0.005
CLOSE_CORRELATION = 0.98
STILL_WIDE = 1 / 3  # of the prior's spread; a narrower pair is known well, however correlated
# Standard deviations from a limit to the mean. A posterior that peaks at the limit has 1 if it is
# exponential and 1.32 if it is half-normal, and a flat one has 1.73.
AGAINST_A_LIMIT = 1.4
RARE = 0.004  # the share of generated data sets that may fit as badly, before it is a warning


def about_parameters(priors: Priors, values: Floats) -> Iterator[str]:
    shares, limits = priors.cdf(values), np.array([priors.lows, priors.highs])
    is_near = np.abs(values.mean(axis=0) - limits) < AGAINST_A_LIMIT * values.std(axis=0)
    is_pressed = (is_near & (limits != 0)).any(axis=0)  # a limit of 0 is nobody's choice
    for name, own, is_at_limit in zip(priors.names, shares.T, is_pressed, strict=True):
        if own.std() > (1 - LEAST_NARROWING) * PRIOR_SPREAD and abs(own.mean() - 0.5) < LEAST_SHIFT:
            yield f"The data say little about {name}: its posterior is nearly its prior."
        elif is_at_limit or not FAR_TAIL < np.median(own) < 1 - FAR_TAIL:
            yield (
                f"The posterior of {name} lies at the {'lower' if own.mean() < 0.5 else 'upper'} "
                "edge of its prior, which may be holding it back. Check the prior and its unit."
            )
    varies = np.ptp(shares, axis=0) > 0
    if varies.sum() > 1:
        yield from _about_combinations(np.array(priors.names)[varies].tolist(), shares[:, varies])


def _about_combinations(names: list[str], shares: Floats) -> Iterator[str]:
    """Pairs that the data cannot tell apart, or else a larger set, as the factors of a product."""
    is_wide = ndtri(np.clip(shares, 1e-9, 1 - 1e-9)).std(axis=0) > STILL_WIDE
    correlation = np.corrcoef(ndtri(rankdata(shares, axis=0) / (len(shares) + 1)), rowvar=False)
    pairs = [
        (one, other)
        for one, other in combinations(range(len(names)), 2)
        if abs(correlation[one, other]) > CLOSE_CORRELATION and is_wide[[one, other]].any()
    ]
    for one, other in pairs:
        yield (
            f"The data tell {names[one]} and {names[other]} apart poorly: their rank correlation "
            f"is {correlation[one, other]:.3f}, so only a combination of them is known."
        )
    # The share of each one's variance that the others leave unexplained.
    unexplained = 1 / np.linalg.inv(correlation + 1e-9 * np.eye(len(names))).diagonal()
    tied = list(compress(names, is_wide & (unexplained < 1 - CLOSE_CORRELATION**2)))
    if not pairs and len(tied) > 1:
        yield (
            f"The data tell {', '.join(tied[:-1])} and {tied[-1]} apart poorly: each nearly "
            "follows from the other parameters, so only a combination is known."
        )


def about_the_fit(fitted: Predicted, data: Surveillance) -> Iterator[str]:
    """A posterior predictive check (Gelman, Meng and Stern 1996) of each observation.

    A residual is the normal score of a value's rank among the generated ones. The data fail if
    their residuals are larger, or keep their sign for longer, than those of nearly all runs. A rank
    does not show how far out a single value lies, so the furthest is tested too.
    """
    both = np.vstack([fitted.rows.value, fitted.draws])
    residuals = ndtri(rankdata(both, axis=0) / (len(both) + 1))
    for name, rows in fitted.rows.groupby("observation", sort=False):
        series = [residuals[:, own.index] for _, own in rows.groupby(SERIES)]
        size = sum((one**2).sum(axis=1) for one in series)
        persistence = sum((one[:, 1:] * one[:, :-1]).sum(axis=1) for one in series)
        distance = _distances(both[:, rows.index])
        has_outlier = _is_rare(distance.max(axis=1))
        is_alone = (distance[0] > distance[0].max() / 2).sum() == 1
        if _is_rare(size) and not (has_outlier and is_alone):
            how = "lie further from the model than its own noise explains"
        elif _is_rare(persistence) and not (has_outlier and is_alone):
            how = "stay above or below the model for longer than its own noise explains"
        elif has_outlier:
            how = "have a value that its own noise does not explain, and which may be an error"
        else:
            continue
        worst = rows.iloc[distance[0].argmax()]
        low, high = np.quantile(fitted.draws[:, worst.name], [0.025, 0.975])
        yield (
            f"The model does not reproduce {name}: the data {how}. For example, "
            f"{describe(data, worst)} is {worst['value']:g}, where the model expects {low:.4g} to "
            f"{high:.4g}. The estimates and forecasts may mislead; consider a change over time, or "
            "an observation with more noise."
        )


def _distances(values: Floats) -> Floats:
    """From each column's median, in units of the 95 % interval's half on that side."""
    low, median, high = np.quantile(values, [0.025, 0.5, 0.975], axis=0)
    least = 1 if (values % 1 == 0).all() else 1e-300  # rare counts have an interval of no width
    width = np.where(values > median, high - median, median - low)
    return np.asarray(np.abs(values - median) / np.maximum(width, least))


def _is_rare(statistic: Floats) -> bool:
    """The first is that of the data."""
    return bool(np.mean(statistic >= statistic[0]) <= max(RARE, 1 / len(statistic)))
