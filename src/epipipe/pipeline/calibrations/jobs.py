"""What the jobs of a calibration are given, and what they pass on."""

import json
from collections.abc import Iterable, Mapping
from dataclasses import replace
from os.path import expanduser
from pathlib import Path
from typing import Any, NamedTuple

import pandas as pd

from epipipe.errors import InputError
from epipipe.inference.forecast import check_what_if, continued_over
from epipipe.inference.methods import Control
from epipipe.inference.posterior import Posterior
from epipipe.inference.predictions import adapter_for
from epipipe.inference.problem import Problem, build_problem
from epipipe.io.hub import Hub, read_hub
from epipipe.io.options import reading_from, surveillance_roles
from epipipe.io.published import Sources, require_unedited
from epipipe.io.surveillance import read_regions
from epipipe.io.tables import Tables, read_metadata
from epipipe.pipeline.calibrations.settings import Calibration
from epipipe.pipeline.inputs import (
    DATA,
    as_text,
    files_of,
    listed,
    schedule_of,
    seconds_a_run,
    source_of,
    spec_of,
    typed_town,
)
from epipipe.system.matrix import Matrix


def problem_of(calibration: Calibration, data_dir: str) -> tuple[Problem, Sources]:
    """With the files that it was read from."""
    source, given = source_of(calibration, data_dir), calibration.data
    spec = spec_of(calibration, source.matrix if source else None, data_dir)
    roles = surveillance_roles(list(spec.model.observations))
    reading = replace(reading_from(calibration.read_data, roles, "key"), section="read_data")
    data, built_in = given, DATA.get(given) if isinstance(given, str) else None
    if isinstance(given, str):
        data = built_in.load(Path(data_dir)) if built_in else expanduser(given)  # noqa: PTH111
    others = calibration.model_dump(include={"start", "sampler", "hold_out"})
    regions = _regions(calibration.regions, spec.matrix)
    problem = build_problem(spec, data, reading, regions=regions, **others)
    problem.require_priors()
    files = built_in.metadata(Path(data_dir)) if built_in else {}
    if isinstance(given, str) and not built_in:
        files[given] = listed(data, "the data") | {"notes": list(problem.data.notes)}
    if isinstance(calibration.regions, str):
        files[calibration.regions] = listed(calibration.regions, "the towns of each region")
    if source:
        warnings = [f"{source.name}: {warning}" for warning in source.matrix.warnings]
        problem, files = replace(problem, file_warnings=warnings), files | source.metadata()
    return problem, files | files_of(calibration, data_dir)


def what_ifs(calibration: Calibration, problem: Problem) -> dict[str, list[dict[str, Any]]]:
    matrix = problem.spec.matrix
    return {name: schedule_of(one, matrix) for name, one in calibration.what_if.items()}


def hub_of(calibration: Calibration) -> Hub | None:
    return read_hub(calibration.hub, calibration.target) if calibration.hub else None


def _regions(regions: Any, matrix: Matrix | None) -> Any:
    if regions is None:
        return None
    if not matrix:
        raise InputError("regions needs a matrix")
    if isinstance(regions, str):
        return read_regions(Path(expanduser(regions)))  # noqa: PTH111 (Path's may raise)
    return {
        as_text(name, "regions"): [
            typed_town(town, matrix) if type(town) is int else as_text(town, "regions")
            for town in (towns if isinstance(towns, list) else [towns])
        ]
        for name, towns in regions.items()
    }


PREDICTED_RUNS = 1000  # at most, for the fit and for each forecast


class Checked(NamedTuple):
    problem: Problem
    files: Sources
    seconds_to_sample: float  # of processor time, for all chains or rounds together
    seconds_to_predict: float
    mb: int
    hub: Hub | None


def check(calibration: Calibration, data_dir: str) -> Checked:
    """Before any job starts. It also works out what the calibration will cost."""
    problem, files = problem_of(calibration, data_dir)
    schedules, withheld, hub = what_ifs(calibration, problem), problem.withheld, hub_of(calibration)
    if calibration.forecast_days or withheld is not None:
        future = continued_over(problem, calibration.forecast_days, withheld)
        adapter_for(hub, problem.data, future)
    for name, schedule in schedules.items():
        try:
            check_what_if(problem, schedule, future)
        except InputError as error:
            raise InputError(f"what_if.{name}: {error}") from None
    seconds, rows = seconds_a_run(problem.system), len(problem.data.rows)
    rows += 0 if withheld is None else len(withheld)
    predictions = PREDICTED_RUNS * (2 + len(schedules))
    mb = (problem.system.bytes_for(1, 1) + 5 * 8 * predictions * rows) // 10**6
    return Checked(
        problem,
        files,
        seconds * problem.sampler.runs(calibration.control(0)),
        seconds * predictions,
        mb,
        hub,
    )


DRAWS_SHOWN = 1600  # of all chains together


class CalibrationJob(NamedTuple):
    settings: Calibration
    problem: Problem
    control: Control
    metadata: dict[str, Any]  # the keywords of a TableWriter


def load_job(fit: Mapping[str, Any], ahead: Mapping[str, Any] | None = None) -> CalibrationJob:
    """From what the plan's methods of these names give."""
    values = {**fit["settings"], **(ahead or {})}
    settings = Calibration.model_validate(values)
    problem, files = problem_of(settings, fit["data_dir"])
    require_unedited(files, fit["content"])
    metadata = {"parameters": values, "seed": values["seed"], "sources": files}
    return CalibrationJob(settings, problem, settings.control(values["seed"]), metadata)


def read_parts(paths: Iterable[str], job: CalibrationJob) -> list[pd.DataFrame]:
    """Their settings are checked, since `--touch` accepts the parts of any settings."""
    parts, own = [], json.loads(json.dumps(job.metadata))
    for path in map(Path, paths):
        if (made := read_metadata(path)) | own != made:
            raise InputError(
                f"{path} was made with other settings or data. Delete {path.parent} and run the "
                "same command again."
            )
        parts.append(Tables({"part": path})["part"])
    return parts


def status_of(posterior: Posterior) -> dict[str, Any]:
    return {
        "converged": bool(posterior.converged),
        "approximate": bool(posterior.approximate),
        "description": posterior.description,
        "warnings": list(posterior.warnings),
        "summary": json.loads(posterior.summary.to_json(orient="records")),  # with null for NaN
    }


def thinned_chains(posterior: Posterior) -> pd.DataFrame:
    draws = posterior.draws[["chain", "draw", *posterior.problem.priors.names]]
    return draws[draws["draw"] % -(-len(draws) // DRAWS_SHOWN) == 0]
