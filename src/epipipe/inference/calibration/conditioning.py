"""Makes sure that the runs behind a stochastic posterior's draws agree with its data.

A draw holds only the number of a random stream. That stands for its run for as long as the engines
draw as they did, and with the same step. Otherwise the runs are conditioned on the data again.
"""

from dataclasses import replace

import numpy as np
import pandas as pd

from epipipe.arrays import Floats
from epipipe.errors import InputError
from epipipe.inference.abc import BUDGET
from epipipe.inference.calibration.engines import FilterLikelihood
from epipipe.inference.calibration.rounds import all_rounds
from epipipe.inference.methods import Effort
from epipipe.inference.metropolis import MOST_PARTICLES
from epipipe.inference.problem import Problem
from epipipe.inference.replay import CalibratedRuns
from epipipe.inference.sampler import PARTICLES, RUN

CHECKED_RUNS = 100
FEWEST_PARTICLES = 512  # the bias of a path that is drawn from a new filter falls with their number
BUDGETS = (1, 2, 4)  # times the calibration's, since other random numbers may need more runs


def checksums(problem: Problem, draws: pd.DataFrame, seed: int, threads: int = 1) -> Floats:
    """For some draws, a weighted sum of what their runs expect for the rows of the data."""
    runs = CalibratedRuns(problem, draws, seed, min(CHECKED_RUNS, len(draws)))
    means = runs.fitted(threads).means
    return np.asarray(means @ np.sqrt(np.arange(means.shape[1]) + 2))


def replay_matches(
    problem: Problem, draws: pd.DataFrame, seed: int, stored: Floats | None, threads: int
) -> bool:
    if stored is None:
        return False
    try:
        return bool(np.allclose(checksums(problem, draws, seed, threads), stored, 1e-9, 0))
    except InputError:  # a filter has lost the data, which it did not when the draw was accepted
        return False


def filtered_again(problem: Problem, draws: pd.DataFrame, seed: int, threads: int) -> pd.DataFrame:
    """The same parameters, each with a new particle filter that follows the data to their end."""
    likelihood, values = FilterLikelihood(problem, seed, threads), draws[list(problem.priors.names)]
    runs, particles = np.arange(len(draws)), np.zeros(len(draws), np.int64)
    count = max(2 * int(draws[PARTICLES].max()), FEWEST_PARTICLES)
    most = max(count, 16 * MOST_PARTICLES)
    while (is_lost := particles == 0).any():
        if count > most:
            raise InputError(
                "the particle filter cannot follow the data with some of the posterior's draws, so "
                "nothing can be predicted from them. Calibrate again."
            )
        found = likelihood(values.to_numpy()[is_lost], runs[is_lost], count)
        particles[is_lost], count = np.where(found > -np.inf, count, 0), 4 * count
    return draws.assign(**{RUN: runs, PARTICLES: particles})


def simulated_again(problem: Problem, effort: Effort, threads: int) -> pd.DataFrame:
    """New draws, since ABC accepts a run only together with its parameters."""
    for factor in BUDGETS:
        budget = factor * (effort.budget or BUDGET)
        found = all_rounds(problem, replace(effort, budget=budget), threads)
        if not found.faults:
            return found.draws
    raise InputError(
        "the runs of this posterior had to be conditioned on its data again, which has not "
        f"converged. {' '.join(found.faults)}"
    )
