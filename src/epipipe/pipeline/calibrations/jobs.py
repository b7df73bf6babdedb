"""What the jobs of a calibration are given, and what they pass on."""

import json
from collections.abc import Iterable, Mapping
from dataclasses import replace
from os.path import expanduser
from pathlib import Path
from typing import Any, NamedTuple

import pandas as pd

from epipipe.errors import InputError
from epipipe.inference.abc import BUDGET
from epipipe.inference.forecast import continued_over, what_if_entries
from epipipe.inference.methods import Effort, is_approximate
from epipipe.inference.metropolis import ALL_PARTICLES, EXACT_SETS
from epipipe.inference.posterior import Posterior
from epipipe.inference.predictions import hold_out
from epipipe.inference.problem import Problem, pose, read_data
from epipipe.io.published import Sources, require_unedited
from epipipe.io.reading.options import reading_from, surveillance_roles
from epipipe.io.reading.regions import read_regions
from epipipe.io.surveillance import Surveillance
from epipipe.io.tables import Tables, read_metadata
from epipipe.model.model import Model
from epipipe.pipeline.calibrations.settings import Calibration, dated_schedule
from epipipe.pipeline.inputs import (
    DATA,
    as_text,
    files_of,
    keywords_of,
    listed,
    model_of,
    seconds_a_run,
    source_of,
    typed_town,
)
from epipipe.system.matrix import Matrix

# Reads the files of a calibration, and poses its problem.


class Posed(NamedTuple):
    problem: Problem  # without the data that are held out
    withheld: pd.DataFrame | None  # their rows
    files: Sources


def posed(calibration: Calibration, data_dir: str) -> Posed:
    model, doubts = model_of(calibration), []
    data, files = _data(calibration, model, Path(data_dir))
    withheld = None
    if calibration.hold_out:
        data, withheld = hold_out(data, calibration.hold_out)
    source = source_of(calibration, data_dir)
    matrix = source.matrix if source else None
    regions = _regions(calibration.regions, matrix)
    if isinstance(calibration.regions, str):
        files[calibration.regions] = listed(calibration.regions, "the towns of each region")
    problem = pose(
        model,
        data,
        schedule=dated_schedule(calibration.schedule, matrix),
        regions=regions,
        **keywords_of(calibration, matrix),
    )
    problem.require_priors()
    if source:
        doubts = [f"{source.name}: {warning}" for warning in source.matrix.warnings]
        files |= source.metadata()
    return Posed(replace(problem, doubts=doubts), withheld, files | files_of(calibration))


def what_ifs(calibration: Calibration, problem: Problem) -> dict[str, list[dict[str, Any]]]:
    matrix = problem.keywords["matrix"]
    return {name: dated_schedule(one, matrix) for name, one in calibration.what_if.items()}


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


def _data(calibration: Calibration, model: Model, data_dir: Path) -> tuple[Surveillance, Sources]:
    roles, given = surveillance_roles(list(model.observations)), calibration.data
    reading = replace(reading_from(calibration.read_data, roles, "key"), section="read_data")
    if not isinstance(given, str):
        return read_data(model, given, calibration.start, reading, calibration.dt), {}
    built_in, path = DATA.get(given), expanduser(given)  # noqa: PTH111 (Path's may raise)
    table = built_in.load(data_dir) if built_in else path
    data = read_data(model, table, calibration.start, reading, calibration.dt)
    if built_in:
        return data, built_in.metadata(data_dir)
    return data, {given: listed(path, "the data") | {"notes": list(data.notes)}}


# Holds a calibration against its files before any job starts, and works out what it will cost.

USUAL_PARTICLES = 1000
SHARE_USED = 0.2  # of the default budget of a chain, which ends once it has enough draws
PREDICTED_RUNS = 1000  # at most, for the fit and for each forecast


class Checked(NamedTuple):
    problem: Problem
    withheld: pd.DataFrame | None
    files: Sources
    seconds_to_sample: float  # of processor time, for all chains or rounds together
    seconds_to_predict: float
    mb: int


def check(calibration: Calibration, data_dir: str) -> Checked:
    problem, withheld, files = posed(calibration, data_dir)
    schedules = what_ifs(calibration, problem)
    if calibration.forecast_days or withheld is not None:
        future = continued_over(problem, calibration.forecast_days, withheld)
    for name, schedule in schedules.items():
        try:
            what_if_entries(problem, schedule, future)
        except InputError as error:
            raise InputError(f"what_if.{name}: {error}") from None
    seconds, rows = seconds_a_run(problem.setup), len(problem.data.rows)
    rows += 0 if withheld is None else len(withheld)
    predictions = PREDICTED_RUNS * (2 + len(schedules))
    mb = (problem.setup.bytes_for(1, 1) + 5 * 8 * predictions * rows) // 10**6
    return Checked(
        problem, withheld, files, seconds * _runs(calibration), seconds * predictions, mb
    )


def _runs(calibration: Calibration) -> float:
    budget, chains = calibration.budget, calibration.chains
    if is_approximate(calibration.method, calibration.matrix is not None):
        return budget or BUDGET
    if calibration.method == "ode":
        return budget or SHARE_USED * chains * EXACT_SETS
    if budget:
        return budget * (calibration.particles or USUAL_PARTICLES)
    return SHARE_USED * chains * ALL_PARTICLES


DRAWS_SHOWN = 1600  # of all chains together


class Fit(NamedTuple):
    settings: Calibration
    problem: Problem
    withheld: pd.DataFrame | None
    effort: Effort
    metadata: dict[str, Any]  # the keywords of a TableWriter


def restored(fit: Mapping[str, Any], ahead: Mapping[str, Any] | None = None) -> Fit:
    """From what the plan's methods of these names give."""
    values = {**fit["settings"], **(ahead or {})}
    settings = Calibration.model_validate(values)
    problem, withheld, files = posed(settings, fit["data_dir"])
    require_unedited(files, fit["content"])
    metadata = {"parameters": values, "seed": values["seed"], "sources": files}
    return Fit(settings, problem, withheld, settings.effort(values["seed"]), metadata)


def read_parts(paths: Iterable[str], fit: Fit) -> list[pd.DataFrame]:
    """Their settings are checked, since `--touch` accepts the parts of any settings."""
    parts, own = [], json.loads(json.dumps(fit.metadata))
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
