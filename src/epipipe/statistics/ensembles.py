"""Summaries of the runs of an ensemble. Figures use them, so they do without SciPy."""

import math
from collections.abc import Callable, Iterable

import numpy as np
import pandas as pd

from epipipe.arrays import Bools, Floats, Ints
from epipipe.classic.parameters import COMPARTMENTS
from epipipe.statistics.estimates import Estimate, mean, median

# The range that holds most runs of an ensemble. Figures use it, so it does without SciPy.

LOW, HIGH = BAND = (0.025, 0.975)  # the middle 95 % of the runs


def band(values: pd.Series, time: pd.Series) -> pd.DataFrame:
    """For each time, the mean and the range that holds the middle 95 % of the runs."""
    by_time = values.groupby(time)
    columns = {
        "mean": by_time.mean(),
        "low": by_time.quantile(LOW),
        "high": by_time.quantile(HIGH),
    }
    return pd.DataFrame(columns).reset_index()


# Summaries of the curves of an ensemble.


def peaks(runs: pd.DataFrame) -> pd.DataFrame:
    """For each run, the height of the peak of I + Ia and the first day on which it is reached."""
    infected = runs.I + runs.Ia
    top = infected.groupby(runs.run).idxmax()
    return pd.DataFrame({"height": infected.loc[top], "day": runs.time.loc[top]})


def peak_days(runs: pd.DataFrame) -> pd.Series:
    """Of the runs with any infected."""
    return peaks(runs).query("height > 0").day


def median_peak_day(days: pd.Series, last_day: int) -> Estimate | None:
    """A run that is still rising at the end peaks later than all days."""
    return median(days.where(days < last_day, math.inf)) if len(days) else None


def peak_of_mean(counts: Ints) -> tuple[Estimate, int]:
    """For counts[run, time]: the highest mean of the runs, and the column that it is in."""
    top = int(counts.mean(axis=0).argmax())
    return mean(counts[:, top]), top


# What commuter runs come to: the peak, its day, the attack rate and the day of arrival.

OUTCOMES = ("peak", "peak_day", "attack_rate", "arrival_day")
QUANTILES = {"": 0.5, "_low": LOW, "_high": HIGH}  # under the endings of their columns
ROWS_AT_ONCE = 250_000  # that a summary over the runs holds


class OutcomeRecorder:
    """Takes the table of `simulate_commuter` in pieces of whole runs, and keeps far less."""

    def __init__(self, days: int, towns: int, infected_above: int = 0) -> None:
        self._shape, self._infected_above = (days + 1, towns), infected_above
        self._sums = np.zeros((len(COMPARTMENTS), *self._shape))
        self._curves: list[Ints] = []
        self._outcomes: list[Floats] = []
        self._runs = self._first_run = 0  # the latter of those that are kept

    def add(self, runs: pd.DataFrame) -> None:
        if not self._curves:
            self._first_run = runs.run.iloc[0]
        counts = [runs[name].to_numpy().reshape(-1, *self._shape) for name in COMPARTMENTS]
        self._sums += [one.sum(axis=0) for one in counts]
        outcomes = _outcomes(counts, self._infected_above)
        arrival, days = outcomes[OUTCOMES.index("arrival_day")], np.arange(self._shape[0])
        reached = (arrival[:, None, :] <= days[:, None]).sum(axis=2)
        self._curves.append(np.array([*(one.sum(axis=2) for one in counts), reached]))
        self._outcomes.append(outcomes)
        self._runs += len(arrival)

    def forget_runs(self) -> None:
        """Once their curves and outcomes are stored. They still count in the sums and means."""
        self._curves, self._outcomes = [], []

    def curves(self) -> pd.DataFrame:
        """The sums over the towns, for each run and day."""
        curves = np.concatenate(self._curves, axis=1)
        return _table(curves, ["run", "time", *COMPARTMENTS, "towns_reached"], self._first_run)

    def outcomes(self) -> pd.DataFrame:
        """For each run and town."""
        outcomes = np.concatenate(self._outcomes, axis=1)
        return _table(outcomes, ["run", "town", *OUTCOMES], self._first_run)

    def sums(self) -> pd.DataFrame:
        """Over the runs, for each day and town."""
        return _table(self._sums, ["time", "town", *COMPARTMENTS])

    def means(self) -> pd.DataFrame:
        return _table(self._sums / self._runs, ["time", "town", *COMPARTMENTS])


def overall(curves: Iterable[pd.DataFrame]) -> pd.Series:
    """The median and the middle 95 % of the runs, for all towns together, from pieces of runs."""
    pieces = [_of_all_towns(piece) for piece in curves]
    outcomes = {name: np.concatenate([piece[name] for piece in pieces]) for name in pieces[0]}
    return over_runs(outcomes).iloc[0]


def _of_all_towns(curves: pd.DataFrame) -> dict[str, Floats]:
    shape = (curves.run.nunique(), -1, 1)
    counts = [curves[name].to_numpy().reshape(shape) for name in COMPARTMENTS]
    outcomes = dict(zip(OUTCOMES, _outcomes(counts, 0), strict=True))
    del outcomes["arrival_day"]
    outcomes["towns_reached"] = curves.towns_reached.to_numpy(float).reshape(shape)[:, -1]
    outcomes["infected_at_end"] = np.sum(counts[1:4], axis=0, dtype=float)[:, -1]
    return {name: values.copy() for name, values in outcomes.items()}  # a view holds on to all days


def died_out(curves: pd.DataFrame) -> int:
    """How many runs are over with less than a tenth of the cases of the largest."""
    first, last = (curves[curves.time == day].set_index("run") for day in (0, curves.time.max()))
    cases = first.S + first.E - last.S
    return int(((last.E + last.I + last.Ia == 0) & (cases < cases.max() / 10)).sum())


def by_town(outcomes: pd.DataFrame) -> pd.DataFrame:
    """The same for each town, and the share of the runs that reach it."""
    shape = (outcomes.run.nunique(), -1)
    arrays = {name: outcomes[name].to_numpy().reshape(shape) for name in OUTCOMES}
    return over_runs(arrays).assign(reached=(~np.isnan(arrays["arrival_day"])).mean(axis=0))


def in_blocks(
    summary: Callable[[pd.DataFrame], pd.DataFrame],
    read: Callable[[], Iterable[pd.DataFrame]],
    key: str,
    *,
    keys: int,
    runs: int,
) -> pd.DataFrame:
    """A summary of each town or day over all runs, reading the table once for each block of them.

    An exact quantile needs all the runs at once, but not all the towns.
    """
    a_piece = len(next(iter(read())))  # so many rows are held in any case
    width = max(1, max(ROWS_AT_ONCE, a_piece) // runs)
    blocks = (
        pd.concat(piece[piece[key].between(first, first + width - 1)] for piece in read())
        for first in range(0, keys, width)
    )
    return pd.concat(map(summary, blocks), ignore_index=True)


def arrival_days(is_above: Bools) -> Floats:
    """From [run, day, town], the first day on which each run has each town above a threshold."""
    return np.where(is_above.any(axis=1), is_above.argmax(axis=1), np.nan)


def _outcomes(counts: list[Ints], infected_above: int) -> Floats:
    """From [compartment, run, day, town] to [outcome, run, town]. NaN is never, or nobody."""
    S, E, I, Ia, _ = counts
    infected, residents = I + Ia, np.sum([one[:, 0] for one in counts], axis=0)
    peak = infected.max(axis=1)
    ever_infected = S[:, 0] + E[:, 0] - S[:, -1]  # which leaves out the immune
    return np.array(
        [
            peak,
            np.where(peak > 0, infected.argmax(axis=1), np.nan),
            ever_infected / np.where(residents > 0, residents, np.nan),
            arrival_days(infected > infected_above),
        ]
    )


def over_runs(arrays: dict[str, Floats]) -> pd.DataFrame:
    """The median and the middle 95 % of each array[run, town].

    Runs in which a day never comes count as later than all others. They are not dropped.
    """
    columns = {}
    for name, values in arrays.items():
        ranked = np.where(np.isnan(values), np.inf, values)
        found = np.quantile(ranked, list(QUANTILES.values()), axis=0, method="inverted_cdf")
        for ending, column in zip(QUANTILES, found, strict=True):
            columns[name + ending] = np.where(np.isinf(column), np.nan, column)
    return pd.DataFrame(columns)


def _table(values: Floats | Ints, names: list[str], first: int = 0) -> pd.DataFrame:
    outer, inner = np.indices(values.shape[1:])
    columns = [first + outer, inner, *values]
    return pd.DataFrame({name: one.ravel() for name, one in zip(names, columns, strict=True)})
