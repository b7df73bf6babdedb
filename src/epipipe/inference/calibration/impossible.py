"""Says why a parameter set has the likelihood 0."""

import numpy as np

from epipipe.arrays import Floats
from epipipe.errors import InputError
from epipipe.inference.calibration.engines import engine_for
from epipipe.inference.calibration.observed import Observed
from epipipe.inference.calibration.problem import Problem
from epipipe.inference.calibration.series import describe
from epipipe.models.declared.running import run_whole
from epipipe.models.ensemble import Ensemble

RUNS_TO_FIND_A_FAULT = 200


def why_impossible(problem: Problem, values: Floats, seed: int, particles: int) -> str:
    """Names the first observation that cannot be given. A model that cannot be run is an error."""
    observed, sets, runs = Observed(problem, problem.data.rows), values[None], np.zeros(1, np.int64)
    if problem.method != "ode" and not problem.has_matrix:
        from epipipe.inference.calibration.filter_runs import FilterRuns

        found = FilterRuns(observed, seed).estimates(sets, runs, particles, threads=1)
        if np.isnan(found.log_likelihood[0]):
            raise _fault(problem, values, seed)
        if found.impossible_row[0] < 0:
            return "Few particles can give the data."
        return (
            f"None of {particles:,} particles could give {_row(problem, found.impossible_row[0])}. "
            f"{_remedy(problem, found.impossible_row[0])} More particles may also help."
        )
    counts, phases = engine_for(observed, seed).counts(sets, runs, particles, threads=1)
    if np.isnan(counts).any():
        raise _fault(problem, values, seed)
    arguments = observed.arguments(counts, phases)
    row = int(observed.log_densities(arguments)[:, 0].argmin())
    return (
        f"The model cannot give {_row(problem, row)}, for which it has "
        f"{observed.distribution(arguments[:, 0], row)}. {_remedy(problem, row)}"
    )


def _row(problem: Problem, row: int) -> str:
    own = problem.data.rows.iloc[row]
    return f"{describe(problem.data, own)}, which is {own['value']:g}"


def _remedy(problem: Problem, row: int) -> str:
    name = problem.data.rows.observation.iloc[row]
    return (
        "Check that value, the initial state and its time, and the observation "
        f"{problem.model.observations[name]}. A mean of 0 gives only 0; a small constant added to "
        "it allows for stray cases."
    )


def _fault(problem: Problem, values: Floats, seed: int) -> InputError:
    """A plain simulation explains an unusable rate or initial state."""
    runs = 1 if problem.method == "ode" or problem.has_matrix else RUNS_TO_FIND_A_FAULT
    every = problem.days or problem.setup.every
    try:
        run_whole(problem.setup_at(values, by=[], every=every), Ensemble(runs, seed, 1, ""))
    except InputError as error:
        return error
    if problem.method == "ode":
        return InputError(
            "the ODE needs too many steps to be calibrated; look for a rate that is thousands of "
            "times the others, and lower it or remove its compartment"
        )
    return InputError("a rate becomes negative or undefined in a few runs; bound it with max")
