"""The rows that a forecast predicts, and the changes that it may assume."""

import math
from collections.abc import Iterable
from itertools import pairwise, product
from typing import Any

import numpy as np
import pandas as pd

from epipipe.checks import Positive, validated
from epipipe.errors import InputError
from epipipe.inference.problem import Problem
from epipipe.io.surveillance import SERIES, STRATA, Surveillance
from epipipe.model.expressions import evaluate
from epipipe.system.mistakes import check_reporting

MOST_TIMES = 100_000


def continued(problem: Problem, days: float) -> pd.DataFrame:
    """Each series at its own interval, from the end of the data until so many days later."""
    days, data, rows = validated("days", days, Positive), problem.data, []
    for labels, own in data.rows.groupby(SERIES, sort=False):
        spans = _spans(data, own, own.time.max(), data.end + days)
        rows += [(*labels, time, since) for since, time in spans if time > data.end + 1e-9]
    return _as_rows(problem, rows, days, _interval(_finest(data)))


def rows_ahead(problem: Problem, origin: float, horizon: int) -> pd.DataFrame:
    """Each series' first intervals that end after the origin, in the order of their times."""
    longest = max(_interval(own) for _, own in problem.data.rows.groupby(SERIES))
    longest += 3 * (28 <= longest <= 31)  # months differ
    rows = continued(problem, origin - problem.data.end + horizon * longest)
    rows = rows[rows.time > origin + 1e-9].groupby(SERIES).head(horizon)
    problem.check_steps(rows)
    return rows.sort_values("time", kind="stable", ignore_index=True)


def grid(problem: Problem, days: float, every: float | None, by: Any) -> pd.DataFrame:
    """Every observation in turn, each for the same times, and at each for the same people."""
    data, days = problem.data, validated("days", days, Positive)
    if every is None:
        every = _interval(_finest(data))
        spans = _spans(data, _finest(data), data.end, data.end + days)
    else:
        spans = pairwise(_times(data.end, validated("every", every, Positive), data.end + days))
    each = product(problem.model.observations, spans, _strata(problem, by))
    rows = [(name, *stratum, time, since) for name, (since, time), stratum in each]
    return _as_rows(problem, rows, days, every)


def fitted_grid(problem: Problem, every: float | None, by: Any) -> pd.DataFrame:
    """From the initial state to the end of the data, in rows that observe nothing."""
    data = problem.data
    if every is None:
        every, times = _interval(_finest(data)), _finest(data)[["since", "time"]].to_numpy()
        earlier = times.min() - _times(0, every, times.min() - data.start)
        times = np.union1d(np.append(times, earlier.round(9)), [data.start, data.end])
    else:
        times = _times(data.start, validated("every", every, Positive), data.end)
    spans = pairwise([data.start, *times])
    rows = [
        (None, *one, time, since) for (since, time), one in product(spans, _strata(problem, by))
    ]
    return _as_rows(problem, rows, problem.days, every)


def _strata(problem: Problem, by: Any) -> list[tuple[str, ...]]:
    """By default those whom the data count, unless the outputs need others."""
    if by is None and not (by := problem.system.outputs_differ_by):
        return list(problem.data.rows[STRATA].drop_duplicates().itertuples(index=False))
    system = problem.system.until(problem.days, problem.system.every, by)
    towns = system.population.town_names if "town" in system.by else [""]
    groups = system.population.group_names if "group" in system.by else [""]
    return list(product(towns, [""], groups))


def _finest(data: Surveillance) -> pd.DataFrame:
    return min((own for _, own in data.rows.groupby(SERIES)), key=_interval)


def _spans(
    data: Surveillance, series: pd.DataFrame, last: float, until: float
) -> Iterable[tuple[float, float]]:
    """Like those of the series, from the time `last` on. Months differ in their length."""
    times = _times(last, _interval(series), until)
    if data.start_date and 28 <= _interval(series) <= 31 and len(series) > 2:
        dates, (first, end) = data.dates(series.time), data.dates(pd.Series([last, until]))
        if dates.dt.is_month_end.all() or dates.dt.day.nunique() == 1:
            month = (
                pd.offsets.MonthEnd() if dates.dt.is_month_end.all() else pd.DateOffset(months=1)
            )
            later = pd.date_range(first + month, end, freq=month)
            times = np.append(last, last + (later - first).days)
    return pairwise(times)


def _interval(rows: pd.DataFrame) -> float:
    """The usual one. The first may be longer, as it is counted from the start."""
    lengths = (rows.time - rows.since).round(9)
    lengths = lengths.iloc[1:] if len(lengths) > 1 else lengths
    return float(lengths.mode().min()) or 1.0


def _times(last: float, interval: float, until: float) -> Any:
    if (count := math.floor((until - last) / interval + 1e-6)) > MOST_TIMES:
        raise InputError(f"the forecast would have {count:,} times; ask for fewer days")
    return np.round(last + interval * np.arange(count + 1), 9)


def _as_rows(
    problem: Problem, rows: list[tuple[Any, ...]], days: float, interval: float
) -> pd.DataFrame:
    if not rows:
        raise InputError(
            f"a forecast of {days:g} days holds no observation, as those are {interval:g} days "
            "apart; ask for more days"
        )
    table = pd.DataFrame(rows, columns=[*SERIES, "time", "since"]).assign(value=math.nan)
    problem.system.require_covariates(table.time.max() - problem.data.start)
    check_reporting(problem.system, table, problem.data.moment, 0, problem.model.priors)
    return table


def check_what_if(problem: Problem, schedule: Any, rows: pd.DataFrame) -> None:
    """A forecast goes on from the fitted past through these rows, and can change nothing else."""
    system = problem.system.with_changes(schedule)
    first = len(problem.spec.schedule)
    data = problem.data
    for position, change in enumerate(system.changes[first:]):
        if not change.day.names.isdisjoint(problem.model.priors):
            raise InputError(f"schedule[{position}]: in a forecast, a day cannot be a fitted one")
        if (day := evaluate(change.day, system.values).item()) < problem.days - 1e-9:
            raise InputError(
                f"schedule[{position}] changes something at {data.moment(day + data.start)}, but "
                f"the data go on until {data.moment(data.end)}. A forecast's days are counted as "
                "those of the data are, and it can change only what comes after them."
            )
    if system.changes[first:]:
        problem.check_schedule(system, first, rows.time.max() - data.start)
        check_reporting(system, rows, data.moment, first)


def continued_over(problem: Problem, days: float, withheld: pd.DataFrame | None) -> pd.DataFrame:
    """For so many days, and at least as far as the withheld rows."""
    if withheld is not None:
        days = max(days, withheld.time.max() - problem.data.end)
    return continued(problem, days)
