"""Chooses a calibration's time step, which must suit parameters that are not yet known."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from typing import Any

import numpy as np

from epipipe.arrays import Floats
from epipipe.checks import divides
from epipipe.engines.step import is_short_enough, require_few_events, step_warning, with_step
from epipipe.errors import InputError
from epipipe.inference.problem import Problem
from epipipe.system.system import System

CHECKED_DRAWS = 5  # of a posterior


def with_first_step(problem: Problem) -> Problem:
    """For the priors' medians."""
    return problem if problem.step else with_step_for(problem, problem.priors.quantile([[0.5]]))


def with_step_for(
    problem: Problem, sets: Floats, days: float | None = None, what_if: Any = ()
) -> Problem:
    """A step that has been chosen stays, unless it is too long for some of these parameter sets."""
    if problem.spec.method == "ode":
        return problem
    for values in sets[np.unique(np.linspace(0, len(sets) - 1, CHECKED_DRAWS).astype(int))]:
        if (system := _system_at(problem, values, days, what_if)) is None:
            continue
        require_few_events(system)
        if system.step == "open" or (system.step == "chosen" and not is_short_enough(system)):
            dt = with_step(replace(system, step="open"), minds_the_end=False).dt
            problem = replace(problem, step=min(dt, system.dt))
    return problem if problem.spec.dt or problem.step else replace(problem, step=problem.system.dt)


def step_warnings(problem: Problem, values: Floats) -> Iterator[str]:
    """About a dt that the user gave."""
    if not problem.spec.dt or not problem.system.is_stepped:
        return
    if (system := _system_at(problem, values)) and (warning := step_warning(system)):
        yield warning


def _system_at(
    problem: Problem, values: Floats, days: float | None = None, what_if: Any = ()
) -> System | None:
    """With a row for each day. None if the model cannot be run with these values."""
    system, days = problem.system, problem.days if days is None else days
    every = system.dt if system.is_stepped else days or 1
    every = 1 if divides(system.dt, 1) and days >= 1 else every
    with suppress(InputError):
        system = system.with_changes(what_if).with_all_cells().until(days, every, by=[])
        system = system.at(problem.values_of(values))
        return system if system.timeline().is_usable[0] else None
    return None
