"""Holds a case against the calibration from which it draws its parameters."""

from collections.abc import Iterator
from dataclasses import replace

from epipipe.errors import InputError
from epipipe.inference.calibration.problem import Problem
from epipipe.models.declared.model import Model
from epipipe.models.matrix import Matrix
from epipipe.scenarios.calibrated_case import CalibratedCase
from epipipe.scenarios.inputs import keywords_of_case, outputs_of
from epipipe.scenarios.prepared import STEP_OPTION, Prepared
from epipipe.setups.matrix import source_of
from epipipe.setups.model import files_of, model_of


def prepare_calibrated(
    case: CalibratedCase, data_dir: str, calibrated: Problem
) -> tuple[Prepared, Problem]:
    """The former holds the model's own values, in the places that the runs' draws will take."""
    source, (model, _) = source_of(case, data_dir), model_of(case)
    problem = _problem(case, model, source.matrix if source else None, calibrated)
    setup = problem.setup_at(problem.given_set, days=case.days, by=case.reported_by, every=1)
    files = (source.metadata() if source else {}) | files_of(case)
    doubts = (*_left_out(problem, calibrated), *setup.warnings(STEP_OPTION))
    return Prepared(setup, source, files, doubts=doubts, outputs=outputs_of(case, model)), problem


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


def _left_out(problem: Problem, calibrated: Problem) -> Iterator[str]:
    now, before = ({key for one in each.schedule for key in one} for each in (problem, calibrated))
    if keys := sorted(before - now - {"day", "towns", "groups", "people"}):
        yield (
            "Its schedule replaces the calibration's, and leaves out the changes of "
            f"{', '.join(keys)}. Repeat those that should still happen."
        )
    if names := [name for name in calibrated.model.priors if name not in problem.model.parameters]:
        yield f"Its model lacks {', '.join(names)}, which the calibration fits."
