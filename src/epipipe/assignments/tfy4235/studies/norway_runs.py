"""What is kept of each run over Norway: about 2 kB, where its table has 4 MB."""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np
import pandas as pd

from epipipe.arrays import Bools, Floats, Ints
from epipipe.assignments.tfy4235.studies.head_start import passing_day
from epipipe.statistics.ensembles import arrival_days

TAKE_OFF = 1e-3  # a run takes off when this share of the country has been infected
COLUMNS = ["S", "I", "Ia"]


class Runs(NamedTuple):
    counts: Ints  # [run, day]: the municipalities above the threshold
    arrivals: Floats  # [run, town]: the first day above it
    outcomes: pd.DataFrame  # a row for each run; NaN is never

    @property
    def outbreaks(self) -> pd.DataFrame:
        """The outcomes of the runs that take off."""
        return self.outcomes.dropna(subset="take_off_day")

    def counts_after_take_off(self, days: float) -> Floats:
        """For each run that takes off. Counting time from then removes its head start."""
        time = np.arange(self.counts.shape[1])
        return np.array(
            [
                np.interp(start + days, time, self.counts[run], right=np.nan)
                for run, start in self.outbreaks.take_off_day.items()
            ]
        )


def half_reached_day(is_above: Bools) -> Floats:
    """From [run, day, town], the day by which half of the towns have been above the threshold."""
    day: Floats = np.sort(arrival_days(is_above), axis=1)[:, (is_above.shape[2] - 1) // 2]
    return day


def read_runs(pieces: Iterable[pd.DataFrame], matrix: Ints, days: int, threshold: int) -> Runs:
    """From pieces of whole runs, which have the COLUMNS."""
    counts, arrivals, outcomes = [], [], []
    shape, population = (-1, days + 1, len(matrix)), matrix.sum()
    for piece in pieces:
        prevalence = (piece.I + piece.Ia).to_numpy().reshape(shape)
        ever_infected = population - piece.S.to_numpy().reshape(shape).sum(axis=2)
        is_above = prevalence > threshold
        counts.append(is_above.sum(axis=2, dtype=np.int16))
        arrivals.append(arrival_days(is_above).astype(np.float32))
        of_runs = {
            "take_off_day": passing_day(ever_infected, TAKE_OFF * population),
            "tenfold_day": passing_day(ever_infected, 10 * TAKE_OFF * population),
            "half_reached_day": half_reached_day(is_above),
            "peak_prevalence": prevalence.sum(axis=2).max(axis=1),
            "ever_infected": ever_infected[:, -1],
        }
        outcomes.append(pd.DataFrame(of_runs))
    table = pd.concat(outcomes, ignore_index=True)
    return Runs(np.concatenate(counts), np.concatenate(arrivals), table)
