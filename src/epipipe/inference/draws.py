"""Simulates with a posterior's draws, in the calibrated set-up or in a changed one."""

from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from epipipe.arrays import Floats, Ints
from epipipe.engines.simulate import engine_for
from epipipe.engines.table import Tabulator, as_table
from epipipe.errors import InputError
from epipipe.inference.posterior import Posterior
from epipipe.inference.problem import Problem
from epipipe.inference.replay import evenly_spaced
from epipipe.inference.runs import STUDY
from epipipe.inference.step import with_step_for


def with_step_for_draws(posterior: Posterior, problem: Problem, days: int) -> Problem:
    """If it has no dt, it starts from the calibration's step, which a replay needs."""
    is_alike = problem.spec.engine_method == posterior.problem.spec.engine_method
    if is_alike and not problem.spec.dt and not problem.step:
        problem = replace(problem, step=posterior.problem.step)
    return with_step_for(problem, _own_columns(posterior, problem, posterior.values), days)


def _own_columns(posterior: Posterior, problem: Problem, values: Floats) -> Floats:
    names = posterior.problem.priors.names
    return values[:, [names.index(name) for name in problem.priors.names]]


def draws_for(
    posterior: Posterior, problem: Problem
) -> tuple[Floats, Ints | None, dict[str, Floats]]:
    """For a problem that has its step: the draws, their streams if replayed, and their walks."""
    system, fitted = problem.system, posterior.problem.system
    has_same_engine = (problem.spec.matrix is None) == (fitted.spec.matrix is None)
    if posterior.approximate and has_same_engine and system.is_stepped and fitted.is_stepped:
        is_other_step = problem.step and posterior.problem.step not in (None, problem.step)
        calibrated = posterior.runs_with(problem.step) if is_other_step else posterior.runs
        return calibrated.values, calibrated.numbers, {}
    if posterior.problem.sampler.uses_filter and fitted.model.processes:
        return posterior.runs.values, None, posterior.runs.walks
    return posterior.values[evenly_spaced(len(posterior.draws), None)], None, {}


def drawn_runs(
    posterior: Posterior, problem: Problem, runs: range, seed: int, days: int, by: Any = None
) -> pd.DataFrame:
    """The table of `simulate`, in which each run has one draw of the problem's fitted parameters.

    An approximate posterior consists of runs, and not only of their parameters. So each is replayed
    with its own random stream, and stays that very run until the schedules differ. After particle
    MCMC, a run keeps its draw's random walks for as long as the data go.
    """
    problem, fitted = with_step_for_draws(posterior, problem, days), posterior.problem.system
    system, numbers = problem.system.until(days, 1, by), np.array(runs)
    draws, streams, walks = draws_for(posterior, problem)
    is_replayed = streams is not None
    # Shuffled, since neighbouring draws are alike and come from the same chain.
    drawn = np.random.default_rng(seed).permutation(len(draws))[numbers % len(draws)]
    values = _own_columns(posterior, problem, draws[drawn])
    if streams is not None:  # a run depends on its cells, so it starts with the calibration's
        system = system.with_cells_for(fitted.population.levels)
        numbers, seed = streams[drawn], posterior.seed
    tabulator, timeline = Tabulator(system), system.timeline(problem.values_of(values), len(values))
    timeline.walks = {name: walk[drawn] for name, walk in walks.items()}
    engine = engine_for(
        system, tabulator.recording, seed, STUDY if is_replayed else "", is_replayed
    )
    counts = engine.run(timeline, numbers, 1)
    if counts.failures:
        run = min(counts.failures)
        raise InputError(f"with the draw {problem.named(values[run])}: {counts.failures[run]}")
    columns = tabulator.columns(np.array(runs), counts, timeline, seed)
    return as_table(columns, system).drop(columns="date", errors="ignore")
