"""Whether new cases agree with the population and the reported share that a fit was given."""

import math
from collections.abc import Iterator

import numpy as np

from epipipe.errors import InputError
from epipipe.inference.candidates import Candidate, with_likeliest_size
from epipipe.inference.noise import NEGATIVE_BINOMIAL
from epipipe.inference.problem import Problem
from epipipe.inference.unknowns import Unknowns
from epipipe.io.options import Reading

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
