"""The diagnostics of a fit: the warnings that come with its result."""

import math
from collections.abc import Callable, Iterator, Mapping

import numpy as np
import pandas as pd

from epipipe.arrays import Floats
from epipipe.classic.fit_result import Interval
from epipipe.classic.least_squares import NEGATIVE_BINOMIAL, Given, Problem, Unknowns
from epipipe.classic.profile import Candidate, Dispersion, with_likeliest_size
from epipipe.errors import InputError
from epipipe.io.options import Reading
from epipipe.io.outbreak import Outbreak

# Whether new cases agree with the population and the reported share that a fit was given.

SMALL_ATTACK_RATE = 0.25  # an SIR outbreak with an R0 above 1.15 infects more
MISFIT = 3  # times the cutoff of a 95 % interval; chance gives that once in 1,500 fits


def about_reporting(best: Candidate, reading: Reading) -> Iterator[str]:
    """With a given population, the sum of the cases sets R0, and so the reported share does.

    If that share is in doubt, a fit is refused unless the user has given it.
    """
    problem, x = best.problem, best.optima[0].x
    data, given = problem.data, problem.unknowns.given
    if given.population is None:
        return
    share = data.most_people / given.population
    per_time = problem.expected(x[:, None])[:, 0] / np.diff(data.time)[problem.used[1, 1:]]
    is_small = per_time[-1] < per_time.max() / 2 and share < SMALL_ATTACK_RATE
    if _fits_better_without_population(best, given.population):
        doubt = "which the shape of the outbreak contradicts"
    elif is_small and not given.reported and not given.gamma:
        doubt = "and that is what sets R0 here"
    else:
        return
    known = f" and give {reading.name('gamma')}" * (not given.gamma)
    problem_and_remedy = (
        f"cases make an attack rate of {100 * share:.3g} %, {doubt}. Give the share of the "
        f"infections that are counted with {reading.name('reported')}, which is 1 if all are. If "
        f"that is unknown, or the outbreak was curbed, leave out {reading.name('population')}"
        f"{known}."
    ) + " Rates per 100,000 people need a population of 100000." * (not problem.are_whole)
    if not given.reported:
        raise InputError(f"the {problem_and_remedy}")
    yield f"The {problem_and_remedy}"


def _fits_better_without_population(best: Candidate, population: float) -> bool:
    """Fewer susceptibles look the same as fewer reports.

    The noise is measured around the better fit, since a wrong population passes for much noise.
    """
    problem, optimum = best.problem, best.optima[0]
    unknowns = Unknowns(problem.unknowns.given._replace(population=None), problem.data)
    x = np.insert(optimum.x, unknowns.names.index("population"), math.log(population))
    free = Problem(problem.data, unknowns, problem.noise, problem.size)
    freed = Candidate(free, [free.descend(x)])
    if problem.noise == NEGATIVE_BINOMIAL:
        freed = with_likeliest_size(freed, may_be_poisson=False)
        size = freed.problem.size
        optimum = Problem(problem.data, problem.unknowns, problem.noise, size).descend(optimum.x)
    gain = optimum.squares - freed.optima[0].squares
    return best.dispersion.is_noise and gain > MISFIT * freed.dispersion.cutoff


NAMES = {"beta": "beta", "gamma": "gamma", "r0": "R0"}
# The top of an interval over its bottom: from here a value is imprecise, and from here withheld.
LOOSE, UNDETERMINED = 2, 10
AUTOCORRELATION_SCORE, OUTLIER_SCORE = 3, 3.5  # standard deviations
FEW_RECOVERED = 0.02  # as a share of N, by which leaving them out would lower R0
INDEX_CASES = 10  # so many may have begun an outbreak, and left no recovered behind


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
        reading = outbreak.clock.reading
        unit = f" in {outbreak.clock.unit}s" * bool(outbreak.clock.unit)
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


def check_units(outbreak: Outbreak, given: Given) -> None:
    N, reading = given.population, outbreak.clock.reading
    if N and outbreak.per and outbreak.per != N:
        raise InputError(
            f"the column's title says that its values count among {outbreak.per:.10g} people, so "
            f"give that as {reading.name('population')}, in place of {N:.10g}"
        )
    values = outbreak.counts[~np.isnan(outbreak.counts)]
    could_be_shares = (values % 1).any() and values.max() <= 100 and not outbreak.per
    if could_be_shares and (N or 0) > max(100, 20 * values.max()) and not given.reported:
        raise InputError(
            f"these values may be fractions or per cents; then give 1 or 100 as "
            f"{reading.name('population')}. If they count people, give the share that they count "
            f"with {reading.name('reported')}, which is 1 if they count all"
        )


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


def check_nobody_recovered(
    curve: pd.DataFrame, r0: float, problem: Problem, reading: Reading
) -> None:
    """For a fit that had to take R for 0. While an outbreak grows, R is I / (R0 − 1)."""
    S, I = curve.S.iloc[0], curve.I.iloc[0]
    are_index_cases = problem.are_whole and I <= INDEX_CASES
    if FEW_RECOVERED * (S + I) * (r0 - 1) < I and not are_index_cases:
        raise InputError(
            "the outbreak is well under way at the start, so the rates depend on how many had "
            f"recovered by then. Give that number with {reading.name('recovered')}, which may be "
            f"0, or give an earlier {reading.name('start')}"
        )


def check_start_is_near(unknowns: Unknowns, x: Floats, reading: Reading) -> None:
    above_least = dict(zip(unknowns.names, x - unknowns.lower, strict=True))
    if above_least.get("infected", math.inf) < 1:
        raise InputError(
            "the start lies too long before the outbreak for the model to bridge; leave out the "
            f"early rows with {reading.name('since')}, or give a later {reading.name('start')}"
        )


def _listed(names: list[str]) -> str:
    return " and ".join(filter(None, [", ".join(names[:-1]), names[-1]]))
