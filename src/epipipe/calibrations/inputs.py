"""Reads the files of a calibration, and poses its problem."""

from dataclasses import replace
from os.path import expanduser
from pathlib import Path
from typing import Any, NamedTuple

import pandas as pd

from epipipe.calibrations.settings import Calibration, dated_schedule
from epipipe.errors import InputError
from epipipe.inference.calibration.problem import Problem, pose
from epipipe.inference.calibration.series import read_data
from epipipe.inference.forecasting.holding_out import hold_out
from epipipe.io.options import reading_from, surveillance_roles
from epipipe.io.published import Sources
from epipipe.io.surveillance import Surveillance, read_regions
from epipipe.models.declared.model import Model
from epipipe.models.matrix import Matrix
from epipipe.setups.built_in import DATA
from epipipe.setups.matrix import source_of, typed_town
from epipipe.setups.model import as_text, files_of, keywords_of, listed, model_of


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
