"""Holds a calibration against its files before any job starts, and works out what it will cost."""

from typing import NamedTuple

import pandas as pd

from epipipe.calibrations.inputs import posed, what_ifs
from epipipe.calibrations.settings import Calibration
from epipipe.errors import InputError
from epipipe.inference.calibration.future import continued_over, what_if_entries
from epipipe.inference.calibration.problem import Problem
from epipipe.inference.sampling.abc import BUDGET
from epipipe.inference.sampling.effort import is_approximate
from epipipe.inference.sampling.target import ALL_PARTICLES, EXACT_SETS
from epipipe.io.published import Sources
from epipipe.setups.cost import seconds_a_run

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
