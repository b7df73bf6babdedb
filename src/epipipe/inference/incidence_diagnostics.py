"""Diagnostics for fits to new cases, which rest on how the cases were reported."""

import math
from collections.abc import Callable, Iterator

import numpy as np
from numpy.typing import NDArray

from epipipe.arrays import Floats
from epipipe.inference.candidates import Candidate
from epipipe.inference.observations import Observations, usual_interval
from epipipe.inference.problem import Problem
from epipipe.inference.unknowns import Unknowns
from epipipe.io.reading.options import Reading

LONG_INTERVAL = 1.5  # times the usual one
SMALL_ATTACK_RATE = 0.25  # an SIR outbreak with an R0 above 1.15 infects more
MISFIT = 3  # times the cutoff of a 95 % interval; chance gives that once in 1,500 fits
MANY_CASES = 30  # a row between two with so many is not 0 by chance
When = Callable[[float], str]


def about_reporting(best: Candidate, reading: Reading) -> Iterator[str]:
    """With a given population, the sum of the cases sets R0, and so the reported share does."""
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
    yield (
        f"The cases make an attack rate of {100 * share:.3g} %, {doubt}. If not all infections are "
        f"counted, give their share with {reading.name('reported')}. If that is unknown, or the "
        f"outbreak was curbed, leave out {reading.name('population')}{known}."
        + " Rates per 100,000 people need a population of 100000."
        * (not problem.are_whole)
    )


def _fits_better_without_population(best: Candidate, population: float) -> bool:
    """Fewer susceptibles look the same as fewer reports."""
    problem, optimum = best.problem, best.optima[0]
    unknowns = Unknowns(problem.unknowns.given._replace(population=None), problem.data)
    x = np.insert(optimum.x, unknowns.names.index("population"), math.log(population))
    freed = Problem(problem.data, unknowns, problem.noise, problem.size).descend(x)
    gain = optimum.squares - freed.squares
    return best.dispersion.is_noise and gain > MISFIT * best.dispersion.cutoff


def about_missing_rows(best: Candidate, when: When) -> Iterator[str]:
    """A row covers all the time since the previous one, which not every file means."""
    time, is_used = best.problem.data.time, best.problem.used[1, 1:]
    lengths = np.diff(time)[is_used] / usual_interval(time[1:])
    if _seem_scaled(best, is_long := lengths > LONG_INTERVAL, 1 / lengths):
        yield (
            f"Rows that follow a gap, such as that {when(time[1:][is_used][is_long][0])}, have too "
            "few cases to cover it. Add a row for each missing time: with 0 if it had no cases, or "
            "with an empty cell if its cases were never counted."
        )


def about_empty_rows(best: Candidate, when: When) -> Iterator[str]:
    """The cases of an empty row are taken to be lost, but they may have come in the next."""
    data, is_used = best.problem.data, best.problem.used[1]
    counted = data.time[~np.isnan(data.counts[1])]
    since_previous_count = np.diff(counted, prepend=np.nan)[np.isin(counted, data.time[is_used])]
    lengths = since_previous_count / np.diff(data.time)[is_used[1:]]
    follows_empty = lengths > LONG_INTERVAL
    if follows_empty.mean() > 0.5 or _seem_scaled(best, follows_empty, lengths):
        first = when(data.time[is_used][follows_empty][0])
        yield (
            f"Rows that follow empty ones, such as that {first}, seem to hold the cases of those "
            "too. If they do, delete the empty rows."
        )


def _seem_scaled(best: Candidate, rows: NDArray[np.bool_], factors: Floats) -> bool:
    """Whether these rows clearly miss the fit, and lie nearer to it times their factors."""
    if not rows.any():
        return False
    problem, x = best.problem, best.optima[0].x[:, None]
    way, residuals = np.sign(factors[rows][0] - 1), problem.residuals(x)[rows, 0]
    halfway = (problem.expected(x)[rows, 0] * factors[rows] ** (1 / 3)).sum()
    is_clear = way * residuals.sum() > math.sqrt(best.dispersion.cutoff * len(residuals))
    return bool(is_clear and way * (problem.observed[rows].sum() - halfway) > 0)


def about_zeros(data: Observations, when: When) -> Iterator[str]:
    """Many sources write 0, or repeat the total, on days without a report."""
    cases = data.counts[1]
    positive = np.flatnonzero(cases > 0)
    are_many = np.minimum(cases[positive[:-1]], cases[positive[1:]]) >= MANY_CASES
    between = zip(positive[:-1][are_many], positive[1:][are_many], strict=True)
    zeros = [row for before, after in between for row in range(before, after) if cases[row] == 0]
    if len(zeros) > 1:
        yield (
            f"{len(zeros)} rows have no new cases between rows with many, the first "
            f"{when(data.time[zeros[0]])}. If their cases were reported later, delete those rows."
        )
