"""The plain simulation that the SEIIaR studies are held against."""

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from epipipe.analysis.outbreaks import median_peak_day, peak_days
from epipipe.analysis.two_samples import same_median
from epipipe.analysis.verdicts import measured
from epipipe.config.tfy4235 import Exam
from epipipe.data.answers import Answer
from epipipe.references.commuter import plain_commuter

RUNS = 200  # enough to bound the median of as few as five of ours


def plain_runs(
    exam: Exam,
    matrix: ArrayLike,
    town: int,
    exposed: int,
    rng: np.random.Generator,
    runs: int = RUNS,
) -> pd.DataFrame:
    start, params = {(town, town): exposed}, exam.seiiar.params
    return plain_commuter(matrix, start, params, days=exam.days, dt=exam.dt, runs=runs, rng=rng)


def peak_day(task: str, quantity: str, runs: pd.DataFrame, plain: pd.DataFrame) -> Answer:
    days, last_day = peak_days(runs), runs.time.max()
    answer = measured(
        task,
        quantity,
        median_peak_day(days, last_day),
        "day",
        standard_deviation_of_runs=days.std(),
        runs_with_any_infected=len(days),
    )
    return same_median(answer, len(days), peak_days(plain), ceiling=last_day)
