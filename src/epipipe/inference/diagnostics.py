"""Diagnostics of a fit: the warnings that come with its result."""

import math
from collections.abc import Callable, Iterator, Mapping

import numpy as np
import pandas as pd

from epipipe.arrays import Floats
from epipipe.inference.candidates import Candidate, Dispersion
from epipipe.inference.observations import usual_interval
from epipipe.inference.problem import Problem
from epipipe.inference.result import Interval
from epipipe.inference.unknowns import Given, Unknowns
from epipipe.io.reading.options import Reading

NAMES = {"beta": "beta", "gamma": "gamma", "r0": "R0"}
# The top of an interval over its bottom: from here a value is imprecise, and from here withheld.
LOOSE, UNDETERMINED = 2, 10
AUTOCORRELATION_SCORE, OUTLIER_SCORE = 3, 3.5  # standard deviations
LONG_INTERVAL = 1.5  # times the usual one
SMALL_ATTACK_RATE = 0.25  # an SIR outbreak with an R0 above 1.15 infects more
MISFIT = 3  # times the cutoff of a 95 % interval; chance gives that once in 1,500 fits
EARLY_SHARE_OF_PEAK, EARLY_SHARE_OF_N = 0.2, 0.02  # below both, I has left few recovered behind


def about_intervals(
    intervals: Mapping[str, Interval], given: Given, is_incidence: bool, reading: Reading
) -> Iterator[str]:
    missing = [NAMES[name] for name, one in intervals.items() if math.isnan(one.value)]
    loose = [
        NAMES[name]
        for name, one in intervals.items()
        if one.high > LOOSE * one.low and not math.isnan(one.value)
    ]
    verdicts = [f"cannot determine {_listed(missing)}"] if missing else []
    verdicts += [f"fix {_listed(loose)} no better than to a factor of {LOOSE}"] if loose else []
    if verdicts and is_incidence and not given.gamma:
        also = f", or {reading.name('population')} if the outbreak has passed its peak"
        yield (
            f"These data {', and '.join(verdicts)}. New cases show the growth rate, beta − gamma, "
            f"but cannot tell gamma from beta here. Give {reading.name('gamma')}, which is 1 over "
            f"the mean infectious period{also * (given.population is None)}."
        )
    elif verdicts:
        remedy = ", as may giving the population" if given.population is None else ""
        yield (
            f"These data {', and '.join(verdicts)}. More observations, over more of the outbreak "
            f"or of more compartments, would help{remedy}."
        )


def about_reporting(best: Candidate, reading: Reading) -> Iterator[str]:
    """With a given population, the sum of the cases sets R0, and so the reported share does."""
    problem, (optimum, *_) = best.problem, best.optima
    data, given = problem.data, problem.unknowns.given
    if not data.is_incidence or given.population is None:
        return
    share, rates = data.most_people / given.population, len(problem.unknowns.rates)
    per_time = problem.expected(optimum.x[:, None])[:, 0] / np.diff(data.time)[problem.used[1, 1:]]
    has_peaked = per_time[-1] < per_time.max() / 2
    # Fewer susceptibles look the same as fewer reports.
    without_N = Problem(
        data, Unknowns(given._replace(population=None), data), problem.noise, problem.size
    )
    gain = (
        optimum.squares
        - without_N.descend(np.insert(optimum.x, rates, math.log(given.population))).squares
    )
    is_misfit = best.dispersion.is_noise and gain > MISFIT * best.dispersion.cutoff
    if is_misfit or (
        has_peaked and share < SMALL_ATTACK_RATE and not given.reported and not given.gamma
    ):
        doubt = (
            "but the shape of the outbreak speaks against that"
            if is_misfit
            else "and that is what sets R0 here"
        )
        known = f" and give {reading.name('gamma')}" * (not given.gamma)
        yield (
            f"The fit takes it that {100 * share:.3g} % of the population were infected, {doubt}. "
            f"If not all infections are counted, give their share with {reading.name('reported')}. "
            "If that is unknown, or the outbreak was curbed, leave out "
            f"{reading.name('population')}{known}."
        )


def about_missing_rows(best: Candidate, when: Callable[[float], str]) -> Iterator[str]:
    """A row of incidence covers all the time since the previous one, which not every file means."""
    problem, x = best.problem, best.optima[0].x[:, None]
    time, is_used = problem.data.time, problem.used[1, 1:]
    lengths = np.diff(time)[is_used] / usual_interval(time[1:])
    if not (is_long := lengths > LONG_INTERVAL).any():
        return
    expected, residuals = problem.expected(x)[is_long, 0], problem.residuals(x)[is_long, 0]
    halfway = (expected / np.sqrt(lengths[is_long])).sum()  # to the cases of one usual interval
    is_clear = residuals.sum() < -math.sqrt(best.dispersion.cutoff * len(residuals))
    if is_clear and problem.observed[is_long].sum() < halfway:
        yield (
            f"Rows that follow a gap, such as that {when(time[1:][is_used][is_long][0])}, have too "
            "few cases to cover it. Add a row for each missing time: with 0 if it had no cases, or "
            "with an empty cell if it had no report."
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
    if problem.noise == "poisson" and dispersion.level > 1:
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


def about_a_late_start(curve: pd.DataFrame) -> Iterator[str]:
    """For a fit that had to take R for 0 at the start."""
    S, I = curve.S.iloc[0], curve.I.iloc[0]
    if min(EARLY_SHARE_OF_PEAK * curve.I.max(), EARLY_SHARE_OF_N * (S + I)) < I:
        yield (
            "The outbreak is well under way at the start, but nobody is taken to have recovered "
            "by then. If some had, the rates are wrong: give their number, or an earlier start."
        )


def about_an_early_start(unknowns: Unknowns, x: Floats) -> Iterator[str]:
    above_least = dict(zip(unknowns.names, x - unknowns.lower, strict=True))
    if above_least.get("infected", math.inf) < 1:
        yield (
            "The start lies too long before the outbreak for the model to bridge, and the rates "
            "are wrong. Leave out the early rows."
        )


def _listed(names: list[str]) -> str:
    return " and ".join(filter(None, [", ".join(names[:-1]), names[-1]]))
