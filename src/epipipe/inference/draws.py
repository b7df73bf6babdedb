"""Simulates with a posterior's draws, in the calibrated set-up or in a changed one."""

from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from epipipe.arrays import Floats, Ints
from epipipe.engines.ensemble import Ensemble
from epipipe.engines.running import run_whole
from epipipe.errors import InputError
from epipipe.inference.calibration.commuter_runs import CommuterRuns
from epipipe.inference.calibration.step import with_step_for
from epipipe.inference.calibration.tally import Tally
from epipipe.inference.methods import is_approximate
from epipipe.inference.posterior import Posterior
from epipipe.inference.problem import Problem
from epipipe.inference.replay import evenly_spaced
from epipipe.system.schedule import travel_levels
from epipipe.system.system import Setup


def with_step_for_draws(posterior: Posterior, problem: Problem, days: int) -> Problem:
    """If it has no dt, it starts from the calibration's step, which a replay needs."""
    if (
        not problem.keywords["dt"]
        and not problem.step
        and problem.method == posterior.problem.method
    ):
        problem = replace(problem, step=posterior.problem.step)
    return with_step_for(problem, _own_columns(posterior, problem, posterior.values), days)


def _own_columns(posterior: Posterior, problem: Problem, values: Floats) -> Floats:
    names = posterior.problem.priors.names
    return values[:, [names.index(name) for name in problem.priors.names]]


def drawn_runs(
    posterior: Posterior, problem: Problem, runs: range, seed: int, days: int, by: Any = None
) -> pd.DataFrame:
    """The table of `simulate`, in which each run has one draw of the problem's fitted parameters.

    An approximate posterior consists of runs, and not only of their parameters. So each is made
    again with its own random stream, and stays that very run until the schedules differ.
    """
    problem = with_step_for_draws(posterior, problem, days)
    is_replayed = posterior.approximate and is_approximate(problem.method, problem.has_matrix)
    draws = posterior.values[evenly_spaced(len(posterior.draws), None)]
    if is_replayed:
        is_other_step = problem.step and posterior.problem.step not in (None, problem.step)
        calibrated = posterior.runs_with(problem.step) if is_other_step else posterior.runs
        draws = calibrated.values
    # Shuffled, since neighbouring draws are alike and come from the same chain.
    drawn = np.random.default_rng(seed).permutation(len(draws))[np.array(runs) % len(draws)]
    values = _own_columns(posterior, problem, draws[drawn])
    if is_replayed:
        setup = problem.setup_at(problem.given_set, days=days, by=by, every=1)
        counts = _made_again(posterior, problem, setup, values, calibrated.numbers[drawn])
        return _table(setup, runs, counts)
    tables = []
    for run, own in zip(runs, values, strict=True):
        try:
            setup = problem.setup_at(own, days=days, by=by, every=1)
            tables.append(run_whole(setup, Ensemble(1, seed, 1, "", run)))
        except InputError as error:
            raise InputError(f"with the draw {_named(problem, own)}: {error}") from None
    return pd.concat(tables, ignore_index=True)


def _made_again(
    posterior: Posterior, problem: Problem, setup: Setup, values: Floats, numbers: Ints
) -> Floats:
    """counts[run, day, column, unit].

    The commuters are split into cells by the schedule's levels of travel, and a run depends on its
    cells. So it starts with the calibration's, and a new level splits them when it sets in.
    """
    levels, entries = travel_levels(posterior.problem.schedule), problem.schedule
    is_new = [one.get("travel", 1) not in (0, 1, *levels) for one in entries]
    first_new = is_new.index(True) if any(is_new) else len(entries)
    never = [{"day": problem.data.start + setup.days + 1, "travel": level} for level in levels]
    schedule = [*problem.keywords["schedule"][:first_new], *never]
    engine = CommuterRuns(
        replace(problem, keywords={**problem.keywords, "schedule": schedule}), posterior.seed
    )
    tally = Tally(setup.times.astype(float), setup.columns, _units(setup))
    counts = engine.counts(values, numbers, tally, 1, entries[first_new:])
    for own in values[np.isnan(counts).any(axis=(1, 2, 3))]:
        raise InputError(
            f"with the draw {_named(problem, own)}, a rate or a number of people is negative, "
            "undefined or too large; check the schedule and the initial state"
        )
    return counts


def _units(setup: Setup) -> Any:
    """[unit, group, town], with the units in the order of the table's rows."""
    towns, groups = setup.shape
    group, town = np.indices((setup.population.groups, setup.population.towns))
    return np.asarray(
        np.arange(towns * groups)[:, None, None] == town % towns * groups + group % groups
    )


def _table(setup: Setup, runs: range, counts: Floats) -> pd.DataFrame:
    run, time, town, group = np.indices((len(runs), setup.rows, *setup.shape)).reshape(4, -1)
    table = {"run": run + runs.start, "time": time} | ({"town": town} if "town" in setup.by else {})
    if "group" in setup.by:
        table["group"] = pd.Categorical.from_codes(group, setup.population.group_names)
    for name, own in zip(setup.columns, np.moveaxis(counts, 2, 0), strict=True):
        is_transition = name in setup.model.transitions
        table[name] = (
            (np.diff(own, axis=1, prepend=0) if is_transition else own).astype(int).ravel()
        )
    return pd.DataFrame(table, copy=False)


def _named(problem: Problem, values: Floats) -> str:
    pairs = zip(problem.priors.names, values, strict=True)
    return ", ".join(f"{name} = {value:.4g}" for name, value in pairs)
