"""The cases that draw their parameters from a calibration."""

import hashlib
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from epipipe.errors import InputError
from epipipe.inference.problem import Problem
from epipipe.model.model import Model
from epipipe.pipeline.scenarios.outputs import reporting
from epipipe.pipeline.scenarios.prepared import Prepared, prepare, spec_of_case
from epipipe.pipeline.scenarios.settings import Case
from epipipe.system.mistakes import check_system
from epipipe.system.schedule import parsed
from epipipe.system.spec import Spec
from epipipe.system.timeline import days_of


def prepare_calibrated(case: Case, data_dir: str, calibrated: Problem) -> tuple[Prepared, Problem]:
    """The former holds the model's own values, in the places that the runs' draws will take."""
    spec = spec_of_case(case, data_dir)
    problem = _with_own_schedule(case, _problem(case, spec, calibrated), calibrated)
    check_system(problem.system, problem.model.priors)
    return prepare(case, data_dir, problem.system.until(spec.days, spec.every, spec.by)), problem


def _problem(case: Case, spec: Spec, calibrated: Problem) -> Problem:
    """The case's Spec on the calibration's clock. Its priors mark the parameters to draw."""
    model, own, given = spec.model, spec.parameters, calibrated.spec.parameters or {}
    _require_fitted_parameters(model, calibrated, str(case.calibration))
    # A table that only the scenario has sets parameters as its own values do.
    tabled = {*(spec.covariates or ())} - {*(calibrated.spec.covariates or ())}
    left = model.parameters.keys() - own.keys() - tabled
    shared = {name: value for name, value in given.items() if name in left}
    priors = {name: prior for name, prior in calibrated.model.priors.items() if name in left}
    if not priors:
        raise InputError(
            f"nothing is left to draw: {case.calibration} fits "
            f"{', '.join(calibrated.model.priors)}, which this scenario sets or its model lacks"
        )
    spec = replace(spec, model=replace(model, priors=priors), parameters=shared | own)
    problem = Problem(spec, calibrated.data)
    if lacking := [name for name in problem.priors.names if name not in calibrated.priors.names]:
        raise InputError(
            f"{case.calibration} has no draws of {lacking[0]}, as its groups are not this "
            "scenario's; give a value under parameters"
        )
    return problem


def _require_fitted_parameters(model: Model, calibrated: Problem, calibration: str) -> None:
    """Those that shape the outbreak itself. One that was renamed would lose its draws."""
    fitted = calibrated.model
    trees = [*fitted.rates.values(), *map(fitted.written_out, fitted.initial.values())]
    for name in fitted.priors:
        if name not in model.parameters and any(name in tree.names for tree in trees):
            raise InputError(
                f"{calibration} fits {name}, which this scenario's model lacks, so its draws would "
                f"be lost. Give the model a parameter named {name}."
            )


def _with_own_schedule(case: Case, problem: Problem, calibrated: Problem) -> Problem:
    """It replaces the calibration's if it plainly does so: it is empty, or varies each change."""
    first, own, original = 0, _as_read(problem), _as_read(calibrated)
    if own == original:
        return problem
    if case.calibrated_schedule == "keep":
        problem = problem.changed(schedule=[*calibrated.spec.schedule, *problem.spec.schedule])
        first = len(original)
    elif own and not case.calibrated_schedule:
        # One that comes after the data may as well be a second lockdown as a later first one.
        is_early = days_of(problem.system.changes, problem.system.values)[0] < calibrated.days
        for number, entry in enumerate(original):
            if not any(map(partial(_varies, entry), own, is_early)):
                raise InputError(
                    f"its schedule leaves out the change schedule[{number}] of {case.calibration}. "
                    "Add `calibrated_schedule: keep` if its changes come on top of the "
                    "calibration's, or `calibrated_schedule: replace` if they take their place."
                )
    problem.check_schedule(problem.system, first, case.days)
    return problem


def _as_read(problem: Problem) -> list[dict[str, Any]]:
    """Its schedule, in a form in which the spelling of a day or of an expression does not count."""
    return [
        {**entry, "day": change.day}
        | {
            key: parsed(entry[key], problem.model, key)
            for key in entry.keys() & {"people", *change.values}
        }
        for entry, change in zip(problem.spec.schedule, problem.system.changes, strict=True)
    ]


def _varies(original: Mapping[str, Any], entry: Mapping[str, Any], may_be_moved: bool) -> bool:
    """It is the same change on another day, or changes the same things on the same day."""
    is_moved = may_be_moved and {**entry, "day": None} == {**original, "day": None}
    return is_moved or (entry["day"] == original["day"] and entry.keys() == original.keys())


def calibrated_runs(
    case: Case, data_dir: str, path: str, runs: range, seed: int
) -> tuple[Prepared, Callable[..., Iterator[pd.DataFrame]], str]:
    """The runs, as pieces of `simulate`'s table for any `by` and outputs, and a hash of the draws.

    `path` holds the posterior.
    """
    # Here, since the Snakefile checks a case without Numba.
    from epipipe.inference.draws import drawn_runs, draws_for, with_step_for_draws
    from epipipe.inference.posterior import load_posterior

    posterior = load_posterior(Path(path))
    if not posterior.converged:
        raise InputError(
            f"the calibration {case.calibration} has not converged, so no scenario can draw from "
            f"it. {' '.join(posterior.warnings)} The target calibrations writes its report."
        )
    prepared, problem = prepare_calibrated(case, data_dir, posterior.problem)
    problem = with_step_for_draws(posterior, problem, case.days)
    typical = problem.values_of(np.median(posterior.draws[list(problem.priors.names)], axis=0))
    system = problem.system.until(case.days, 1, case.reported_by).at(typical)
    size = system.runs_per_piece(threads=1)

    def pieces(by: Sequence[str], outputs: Sequence[str]) -> Iterator[pd.DataFrame]:
        own = problem.changed(model=reporting(problem.model, outputs))
        for first in range(0, len(runs), size):
            yield drawn_runs(posterior, own, runs[first : first + size], seed, case.days, by)

    draws = hashlib.sha256(draws_for(posterior, problem)[0].tobytes()).hexdigest()
    return prepared._replace(system=system), pieces, draws
