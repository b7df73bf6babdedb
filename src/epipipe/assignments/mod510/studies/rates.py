"""The rates of an ODE model, estimated from the walkers' counts. Arrays are [run, step]."""

import numpy as np

from epipipe.arrays import Floats, Ints
from epipipe.statistics.estimates import Estimate, pooled_median, ratio_of_sums


def beta_terms(S: Ints, I: Ints, population: int) -> Floats:
    """βₙΔt of the assignment's Eq. 4 for n = 1, 2, …; NaN where S or I is 0."""
    pairs = (S * I)[:, 1:]
    terms: Floats = -np.diff(S) * population / np.where(pairs > 0, pairs, np.nan)
    return terms


def representative_betas(terms: Floats) -> dict[str, Estimate | None]:
    mean = ratio_of_sums(np.nansum(terms, axis=1), np.isfinite(terms).sum(axis=1))
    return {"mean": mean, "median": pooled_median(terms)}


def infectious_period(I: Ints, R: Ints) -> Estimate | None:
    """τ in steps: the person-steps at risk of recovery, divided by the recoveries.

    Illnesses that outlast the run count too. The mean of the finished ones would be too short.
    """
    recoveries = np.diff(R)
    return ratio_of_sums((I[:, 1:] + recoveries).sum(axis=1), recoveries.sum(axis=1))
