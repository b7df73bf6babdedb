"""Reads the files of a calibration, and poses its problem."""

from collections.abc import Sequence
from dataclasses import replace
from os.path import expanduser
from pathlib import Path
from typing import NamedTuple

from epipipe.calibrations.settings import Calibration, dated_schedule
from epipipe.errors import InputError
from epipipe.inference.calibration.problem import Problem, pose
from epipipe.io.published import Sources
from epipipe.io.reading.options import reading_from, surveillance_roles
from epipipe.io.reading.surveillance import read_surveillance
from epipipe.io.surveillance import Surveillance
from epipipe.setups.built_in import DATA
from epipipe.setups.matrix import source_of, typed_town
from epipipe.setups.model import files_of, keywords_of, listed, model_of


class Posed(NamedTuple):
    problem: Problem  # without the data that are held out
    data: Surveillance  # with them
    files: Sources


def posed(calibration: Calibration, data_dir: str) -> Posed:
    model, doubts = model_of(calibration)
    data, files = _data(calibration, list(model.observations), Path(data_dir))
    source = source_of(calibration, data_dir)
    matrix = source.matrix if source else None
    regions = {
        name: [typed_town(town, matrix) if matrix else town for town in towns]
        for name, towns in calibration.regions.items()
    }
    problem = pose(
        model,
        _without_the_last(data, calibration.hold_out),
        schedule=dated_schedule(calibration.schedule, matrix),
        regions=regions or None,
        **keywords_of(calibration, matrix),
    )
    problem.require_priors()
    if source:
        doubts = [*doubts, *(f"{source.name}: {warning}" for warning in source.matrix.warnings)]
        files |= source.metadata()
    return Posed(replace(problem, doubts=doubts), data, files | files_of(calibration))


def _data(
    calibration: Calibration, observations: Sequence[str], data_dir: Path
) -> tuple[Surveillance, Sources]:
    roles, given = surveillance_roles(observations), calibration.data
    reading = replace(reading_from(calibration.read_data, roles, "key"), section="read_data")
    if not isinstance(given, str):
        return read_surveillance(given, observations, calibration.start, reading), {}
    built_in, path = DATA.get(given), expanduser(given)  # noqa: PTH111 (Path's may raise)
    table = built_in.load(data_dir) if built_in else path
    data = read_surveillance(table, observations, calibration.start, reading)
    if built_in:
        return data, built_in.metadata(data_dir)
    return data, {given: listed(path, "the data") | {"notes": list(data.notes)}}


def _without_the_last(data: Surveillance, days: float | None) -> Surveillance:
    if not days:
        return data
    if (kept := data.until(data.end - days)).rows.empty:
        raise InputError(f"hold_out, {days:g}, leaves no data to fit; withhold fewer days")
    return kept
