"""The cases that draw their parameters from a calibration."""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from epipipe.errors import InputError
from epipipe.inference.draws import drawn_runs, with_step_for_draws
from epipipe.inference.posterior import load_posterior
from epipipe.inference.problem import Entry, Problem, days_of
from epipipe.model.model import Model
from epipipe.pipeline.inputs import files_of, model_of, source_of
from epipipe.pipeline.scenarios.prepared import Prepared, keywords_of_case, outputs_of
from epipipe.pipeline.scenarios.settings import CalibratedCase
from epipipe.system.matrix import Matrix
from epipipe.system.mistakes import check_set_up

# Holds a case against the calibration from which it draws its parameters.


def prepare_calibrated(
    case: CalibratedCase, data_dir: str, calibrated: Problem
) -> tuple[Prepared, Problem]:
    """The former holds the model's own values, in the places that the runs' draws will take."""
    source, model = source_of(case, data_dir), model_of(case)
    _require_fitted_parameters(model, calibrated, case.calibration)
    problem = _problem(case, model, source.matrix if source else None, calibrated)
    setup = problem.setup_at(problem.given_set, days=case.days, by=case.reported_by, every=1)
    check_set_up(setup, problem.keywords["initial"], problem.model.priors)
    if problem.schedule != calibrated.schedule:
        problem = _with_own_schedule(case, problem, calibrated)
        setup = problem.setup_at(problem.given_set, days=case.days, by=case.reported_by, every=1)
    files = (source.metadata() if source else {}) | files_of(case)
    return Prepared(setup, source, files, tuple(setup.warnings()), outputs_of(case, model)), problem


def _problem(
    case: CalibratedCase, model: Model, matrix: Matrix | None, calibrated: Problem
) -> Problem:
    """The case's set-up on the calibration's clock. Its priors mark the parameters to draw."""
    if case.immune:
        raise InputError("immune cannot be used with a calibration; use initial instead")
    keywords, own = keywords_of_case(case, model, matrix), case.all_parameters
    given = calibrated.keywords["parameters"] or {}
    shared = {name: value for name, value in given.items() if name in model.parameters}
    priors = {
        name: prior
        for name, prior in calibrated.model.priors.items()
        if name in model.parameters and name not in own
    }
    if not priors:
        raise InputError(
            f"nothing is left to draw: {case.calibration} fits "
            f"{', '.join(calibrated.model.priors)}, which this scenario sets or its model lacks"
        )
    keywords |= {"parameters": shared | own, "regions": None}
    problem = Problem(replace(model, priors=priors), calibrated.data, keywords)
    for name in [name for name in problem.priors.names if name not in calibrated.priors.names]:
        raise InputError(
            f"{case.calibration} has no draws of {name}, as its groups are not this scenario's; "
            "give a value under parameters"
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


def _with_own_schedule(case: CalibratedCase, problem: Problem, calibrated: Problem) -> Problem:
    """It replaces the calibration's if it plainly does so: it is empty, or varies each change."""
    first, own = 0, problem.schedule
    if case.calibrated_schedule == "keep":
        schedule = [*calibrated.keywords["schedule"], *problem.keywords["schedule"]]
        problem = replace(problem, keywords={**problem.keywords, "schedule": schedule})
        first = len(calibrated.schedule)
    elif own and not case.calibrated_schedule:
        # One that comes after the data may as well be a second lockdown as a later first one.
        is_early = days_of(own, problem.values_of(problem.given_set), 1)[0] < calibrated.days
        for number, entry in enumerate(calibrated.schedule):
            if not any(map(partial(_varies, entry), own, is_early)):
                raise InputError(
                    f"its schedule leaves out the change schedule[{number}] of {case.calibration}. "
                    "Add `calibrated_schedule: keep` if its changes come on top of the "
                    "calibration's, or `calibrated_schedule: replace` if they take their place."
                )
    problem.check_schedule(problem.schedule, first, case.days)
    return problem


def _varies(original: Entry, entry: Entry, may_be_moved: bool) -> bool:
    """It is the same change on another day, or changes the same things on the same day."""
    is_moved = may_be_moved and {**entry, "day": None} == {**original, "day": None}
    return is_moved or (entry["day"] == original["day"] and entry.keys() == original.keys())


# The runs of a case that draws its parameters from a calibration.


def calibrated_runs(
    settings: Mapping[str, Any], data_dir: str, path: str, runs: range, seed: int
) -> tuple[CalibratedCase, Prepared, Iterator[pd.DataFrame]]:
    """The runs come as pieces of `simulate`'s table. `path` holds the posterior."""
    case, posterior = CalibratedCase.model_validate(settings), load_posterior(Path(path))
    if not posterior.converged:
        raise InputError(
            f"the calibration {case.calibration} has not converged, so no scenario can draw from "
            f"it. {' '.join(posterior.warnings)} The target calibrations writes its report."
        )
    prepared, problem = prepare_calibrated(case, data_dir, posterior.problem)
    problem = with_step_for_draws(posterior, problem, case.days)
    typical = np.median(posterior.draws[list(problem.priors.names)], axis=0)
    setup = problem.setup_at(typical, days=case.days, by=case.reported_by, every=1)
    prepared = prepared._replace(setup=setup)
    size = prepared.setup.runs_per_piece(threads=1)
    shares = (runs[first : first + size] for first in range(0, len(runs), size))
    table = case.days, case.reported_by
    return case, prepared, (drawn_runs(posterior, problem, own, seed, *table) for own in shares)
