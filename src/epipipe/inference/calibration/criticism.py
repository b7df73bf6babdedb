"""Warnings about a converged posterior: what the data leave open, and what the model misses."""

from collections.abc import Iterator
from itertools import combinations

import numpy as np
from scipy.special import ndtri
from scipy.stats import rankdata

from epipipe.arrays import Floats
from epipipe.inference.calibration.series import describe
from epipipe.inference.forecasting.predicted import Predicted
from epipipe.inference.sampling.priors import Priors
from epipipe.io.surveillance import SERIES, Surveillance

# On the scale of its own quantiles, a prior is uniform with the mean 1/2 and this spread.
PRIOR_SPREAD = 12**-0.5
LEAST_NARROWING, LEAST_SHIFT = 0.1, 0.1
FAR_TAIL = 0.005
CLOSE_CORRELATION = 0.98
RARE = 0.004  # the share of generated data sets that may fit as badly, before it is a warning


def about_parameters(priors: Priors, values: Floats) -> Iterator[str]:
    shares = priors.cdf(values)
    for name, own in zip(priors.names, shares.T, strict=True):
        if own.std() > (1 - LEAST_NARROWING) * PRIOR_SPREAD and abs(own.mean() - 0.5) < LEAST_SHIFT:
            yield f"The data say little about {name}: its posterior is nearly its prior."
        elif not FAR_TAIL < np.median(own) < 1 - FAR_TAIL:
            yield (
                f"The posterior of {name} lies at the {'lower' if own.mean() < 0.5 else 'upper'} "
                "edge of its prior, which may be holding it back. Check the prior and its unit."
            )
    ranks = rankdata(values, axis=0)
    for one, other in combinations(np.flatnonzero(np.ptp(values, axis=0) > 0), 2):
        if (
            abs(correlation := np.corrcoef(ranks[:, one], ranks[:, other])[0, 1])
            > CLOSE_CORRELATION
        ):
            yield (
                f"The data tell {priors.names[one]} and {priors.names[other]} apart poorly: their "
                f"rank correlation is {correlation:.3f}. They fix only a combination."
            )


def about_the_fit(fitted: Predicted, data: Surveillance) -> Iterator[str]:
    """A posterior predictive check (Gelman, Meng and Stern 1996) of each observation.

    A residual is the normal score of a value's rank among the generated ones. The data fail if
    their residuals are larger, or keep their sign for longer, than those of nearly all runs.
    """
    both = np.vstack([fitted.rows.value, fitted.draws])
    residuals = ndtri(rankdata(both, axis=0) / (len(both) + 1))
    for name, rows in fitted.rows.groupby("observation", sort=False):
        series = [residuals[:, own.index] for _, own in rows.groupby(SERIES)]
        size = sum((one**2).sum(axis=1) for one in series)
        persistence = sum((one[:, 1:] * one[:, :-1]).sum(axis=1) for one in series)
        if _is_rare(size):
            how = "lie further from the model than its own noise explains"
        elif _is_rare(persistence):
            how = "stay above or below the model for longer than its own noise explains"
        else:
            continue
        draws = fitted.draws[:, rows.index]
        distance = np.abs(rows.value - draws.mean(axis=0)) / (draws.std(axis=0) + 1e-300)
        worst = rows.loc[distance.idxmax()]
        low, high = np.quantile(fitted.draws[:, worst.name], [0.025, 0.975])
        yield (
            f"The model does not reproduce {name}: the data {how}. For example, "
            f"{describe(data, worst)} is {worst['value']:g}, where the model expects {low:.4g} to "
            f"{high:.4g}. The estimates and forecasts may mislead; consider a change over time, or "
            "an observation with more noise."
        )


def _is_rare(statistic: Floats) -> bool:
    """The first is that of the data."""
    return bool(np.mean(statistic >= statistic[0]) <= RARE)
