"""Warnings about a converged posterior: what the data leave open, and what the model misses."""

from collections.abc import Iterator
from itertools import combinations

import numpy as np
from scipy.special import ndtri
from scipy.stats import rankdata

from epipipe.arrays import Floats
from epipipe.inference.calibration.problem import Problem
from epipipe.inference.calibration.series import describe
from epipipe.inference.forecasting.predicted import Predicted
from epipipe.inference.sampling.priors import Priors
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


def about_given_values(problem: Problem) -> Iterator[str]:
    """A value may be given to fix a parameter, which it does not do. A list splits it by group."""
    for name, value in (problem.keywords["parameters"] or {}).items():
        if name in problem.model.priors and np.size(value) == np.size(
            problem.model.parameters[name]
        ):
            yield (
                f"{name} has a prior, so it is fitted and the value given for it has no effect. "
                "To fix it, remove its prior from the model."
            )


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
    ranks = rankdata(values, axis=0)
    is_wide = ndtri(np.clip(shares, 1e-9, 1 - 1e-9)).std(axis=0) > STILL_WIDE
    for one, other in combinations(np.flatnonzero(np.ptp(values, axis=0) > 0), 2):
        correlation = np.corrcoef(ranks[:, one], ranks[:, other])[0, 1]
        if abs(correlation) > CLOSE_CORRELATION and (is_wide[one] or is_wide[other]):
            yield (
                f"The data tell {priors.names[one]} and {priors.names[other]} apart poorly: their "
                f"rank correlation is {correlation:.3f}, so only a combination of them is known."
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
