"""The reference implementation that the SEIIaR studies are held against."""

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from epipipe.assignments.tfy4235.reference import reference_commuter
from epipipe.assignments.tfy4235.settings import Exam
from epipipe.io.outputs import Answer
from epipipe.statistics.ensembles import peak_days
from epipipe.statistics.estimates import median_peak_day
from epipipe.statistics.verdicts import measured, same_median

RUNS = 200  # enough to bound the median of as few as five of ours


def reference_runs(
    exam: Exam,
    matrix: ArrayLike,
    town: int,
    exposed: int,
    rng: np.random.Generator,
    runs: int = RUNS,
) -> pd.DataFrame:
    start, params = {(town, town): exposed}, exam.seiiar.params
    return reference_commuter(
        matrix,
        start,
        params,
        days=exam.days,
        dt=exam.dt,
        runs=runs,
        rng=rng,
        first_half=exam.first_half,
    )


def peak_day(task: str, quantity: str, runs: pd.DataFrame, reference: pd.DataFrame) -> Answer:
    days, last_day = peak_days(runs), runs.time.max()
    answer = measured(
        task,
        quantity,
        median_peak_day(days, last_day),
        "day",
        standard_deviation_of_runs=days.std(),
        runs_with_any_infected=len(days),
    )
    return same_median(answer, len(days), peak_days(reference), ceiling=last_day)
