"""Chooses a calibration's time step, which must suit parameters that are not yet known."""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import replace

import numpy as np

from epipipe.arrays import Floats
from epipipe.checks import divides
from epipipe.engines import step
from epipipe.engines.compiled import Compiled
from epipipe.errors import InputError
from epipipe.inference.problem import Entry, Problem
from epipipe.system.system import Setup

CHECKED_DRAWS = 5  # of a posterior


def with_first_step(problem: Problem) -> Problem:
    """For the priors' medians."""
    return problem if problem.step else with_step_for(problem, problem.priors.quantile([[0.5]]))


def with_step_for(
    problem: Problem, sets: Floats, days: float | None = None, what_if: Sequence[Entry] = ()
) -> Problem:
    """A step that has been chosen stays, unless it is too long for some of these parameter sets."""
    if problem.method == "ode":
        return problem
    for values in sets[np.unique(np.linspace(0, len(sets) - 1, CHECKED_DRAWS).astype(int))]:
        if (setup := _setup(problem, values, days, what_if)) is None:
            continue
        step.require_few_events(setup)
        if setup.step == "open" or (setup.step == "chosen" and not step.is_short_enough(setup)):
            dt = step.with_step(replace(setup, step="open"), minds_the_end=False).dt
            problem = replace(problem, step=min(dt, problem.dt))
    return problem if problem.keywords["dt"] else replace(problem, step=problem.dt)


def step_warnings(problem: Problem, values: Floats) -> Iterator[str]:
    """About a dt that the user gave."""
    if (setup := _setup(problem, values)) and (warning := step.step_warning(setup, "dt")):
        yield warning


def _setup(
    problem: Problem, values: Floats, days: float | None = None, what_if: Sequence[Entry] = ()
) -> Setup | None:
    """With a row for each day. None if the model cannot be run with these values."""
    days = problem.days if days is None else days
    every = 1 if divides(problem.dt, 1) and days >= 1 else None
    with suppress(InputError):
        schedule = [*problem.schedule, *what_if]
        setup = problem.setup_at(values, days=days, by=[], schedule=schedule, every=every)
        Compiled(setup)  # which refuses a constant rate that cannot be used
        return setup
    return None
