"""From the flags of `epipipe calibrate` to a problem that has been checked."""

from pathlib import Path
from typing import Any

import click
import pandas as pd

from epipipe.cli import model_options as flags
from epipipe.cli.options import OF_THE_MATRIX, input_errors, taken_reading
from epipipe.inference.calibration.future import what_if_entries
from epipipe.inference.calibration.problem import Problem, pose
from epipipe.inference.calibration.series import read_data
from epipipe.inference.forecasting import holding_out
from epipipe.io.options import FOR_A_MATRIX, FOR_AN_OUTBREAK, MATRIX_ROLES, surveillance_roles
from epipipe.io.schedule import read_schedule
from epipipe.io.surveillance import read_regions


def posed(
    source: str,
    file: Path,
    hold_out: float,
    start: str | None,
    matrix: Path | None,
    regions: Path | None,
    schedule: Path | None,
    **arguments: Any,
) -> tuple[Problem, pd.DataFrame | None]:
    """The problem, and the rows that are withheld from it."""
    model = flags.loaded(source)
    observations = list(model.observations)
    reading = taken_reading(arguments, FOR_AN_OUTBREAK, surveillance_roles(observations))
    of_the_matrix = taken_reading(arguments, FOR_A_MATRIX, MATRIX_ROLES, OF_THE_MATRIX)
    with input_errors():
        data, withheld = read_data(model, file, start, reading, arguments["dt"]), None
        for note in data.notes:
            click.echo(note, err=True)
        if hold_out:
            data, withheld = holding_out.hold_out(data, hold_out)
        arguments |= flags.people_from_files(
            arguments["groups"], arguments["contacts"], arguments.pop("contact_rows")
        )
        arguments["matrix"] = flags.matrix_from(matrix, of_the_matrix)
        arguments["regions"] = read_regions(regions) if regions else None
        changes, places = read_schedule(schedule, has_dates=True) if schedule else ([], [])
    arguments["commuting_groups"] = flags.items_of(arguments["commuting_groups"]) or None
    arguments["initial"] = flags.initial_from(arguments["initial"], arguments["groups"] or ())
    with flags.errors_with_flags(places):
        problem = pose(model, data, schedule=changes, **arguments)
        problem.require_priors()
    return problem, withheld


def what_if_from(path: Path, problem: Problem, rows: pd.DataFrame) -> list[dict[str, Any]]:
    """Checked before the calibration, which may be long."""
    with input_errors():
        changes, places = read_schedule(path, has_dates=True)
    with flags.errors_with_flags(places):
        what_if_entries(problem, changes, rows)
    return changes
