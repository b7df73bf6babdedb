"""Diagnostics of a fit: the warnings that come with its result."""

import math
from collections.abc import Callable, Iterator, Mapping

import numpy as np
import pandas as pd

from epipipe.arrays import Floats
from epipipe.inference.candidates import Dispersion
from epipipe.inference.problem import Problem
from epipipe.inference.result import Interval
from epipipe.inference.unknowns import Given, Unknowns
from epipipe.io.outbreak import Outbreak
from epipipe.io.reading.options import Reading

NAMES = {"beta": "beta", "gamma": "gamma", "r0": "R0"}
# The top of an interval over its bottom: from here a value is imprecise, and from here withheld.
LOOSE, UNDETERMINED = 2, 10
AUTOCORRELATION_SCORE, OUTLIER_SCORE = 3, 3.5  # standard deviations
EARLY_SHARE_OF_PEAK, EARLY_SHARE_OF_N = 0.2, 0.02  # below both, I has left few recovered behind


def about_intervals(
    intervals: Mapping[str, Interval], given: Given, outbreak: Outbreak
) -> Iterator[str]:
    missing = [NAMES[name] for name, one in intervals.items() if math.isnan(one.value)]
    loose = [
        NAMES[name]
        for name, one in intervals.items()
        if one.high > LOOSE * one.low and not math.isnan(one.value)
    ]
    verdicts = [f"cannot determine {_listed(missing)}"] if missing else []
    verdicts += [f"fix {_listed(loose)} no better than to a factor of {LOOSE}"] if loose else []
    if verdicts and outbreak.observed != "prevalence" and not given.gamma:
        reading, unit = outbreak.reading, f" in {outbreak.time_unit}s" * bool(outbreak.time_unit)
        also = f", or {reading.name('population')} if the outbreak has passed its peak"
        yield (
            f"These data {', and '.join(verdicts)}. New cases show the growth rate, beta − gamma, "
            f"but cannot tell gamma from beta here. Give {reading.name('gamma')}, which is 1 over "
            f"the mean infectious period{unit}{also * (given.population is None)}."
        )
    elif verdicts:
        remedy = ", as may giving the population" if given.population is None else ""
        yield (
            f"These data {', and '.join(verdicts)}. More observations, over more of the outbreak "
            f"or of more compartments, would help{remedy}."
        )


def about_the_kind_of_noise(kinds: list[str]) -> Iterator[str]:
    if len(kinds) > 1:
        yield (
            f"These data do not settle the kind of noise, so the intervals span the fits with "
            f"{_listed(kinds)} noise. Name the kind to narrow them."
        )


def about_units(observed: Floats, given: Given) -> Iterator[str]:
    could_be_shares = (observed % 1).any() and observed.max() <= 100
    if could_be_shares and (given.population or 0) > max(100, 20 * observed.max()):
        yield "If these values are fractions or per cents, the population must be 1 or 100."


def about_residuals(
    problem: Problem, dispersion: Dispersion, residuals: pd.DataFrame
) -> Iterator[str]:
    # Independent noise changes sign at random. A model that misses the shape leaves long runs.
    products = (residuals.residual * residuals.groupby("compartment").residual.shift()).dropna()
    if dispersion.is_noise and products.sum() > AUTOCORRELATION_SCORE * np.linalg.norm(products):
        yield (
            "The residuals are autocorrelated: the SIR model misses some of the data's shape, or "
            "the noise is not independent. The intervals are too narrow."
        )
    if problem.noise == "poisson" and dispersion.level > 1 and problem.are_whole:
        yield (
            f"The counts are overdispersed: they vary {dispersion.level:.1f} times as much as "
            "Poisson noise would. The intervals are widened to match."
        )
    if zeros := int((~np.isnan(problem.data.counts) & ~problem.used).sum()):
        yield f"Relative noise cannot give a count of 0, so zeros are left out: {zeros} in all."


def about_an_outlier(
    dispersion: Dispersion, residuals: pd.DataFrame, when: Callable[[float], str]
) -> Iterator[str]:
    worst = residuals.iloc[residuals.residual.abs().argmax()]
    is_most = worst.residual**2 > (residuals.residual**2).sum() / 2
    if dispersion.is_noise and is_most and abs(worst.residual) > OUTLIER_SCORE * dispersion.level:
        yield (
            f"One value makes up most of the misfit: {worst.compartment} = {worst.observed:g} "
            f"{when(worst.time)}. Check it."
        )


def about_a_late_start(curve: pd.DataFrame, reading: Reading) -> Iterator[str]:
    """For a fit that had to take R for 0 at the start."""
    S, I = curve.S.iloc[0], curve.I.iloc[0]
    if min(EARLY_SHARE_OF_PEAK * curve.I.max(), EARLY_SHARE_OF_N * (S + I)) < I:
        yield (
            "The outbreak is well under way at the start, but nobody is taken to have recovered "
            f"by then. If some had, the rates are wrong: give {reading.name('recovered')}, or an "
            f"earlier {reading.name('start')}."
        )


def about_an_early_start(unknowns: Unknowns, x: Floats, reading: Reading) -> Iterator[str]:
    above_least = dict(zip(unknowns.names, x - unknowns.lower, strict=True))
    if above_least.get("infected", math.inf) < 1:
        yield (
            "The start lies too long before the outbreak for the model to bridge, and the rates "
            f"are wrong. Leave out the early rows with {reading.name('since')}."
        )


def _listed(names: list[str]) -> str:
    return " and ".join(filter(None, [", ".join(names[:-1]), names[-1]]))
