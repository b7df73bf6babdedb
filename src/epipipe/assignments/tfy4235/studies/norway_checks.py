"""Norway's answers that a few runs of the reference implementation can check.

Runs differ mostly by their head start. These quantities do not depend on it, because they are
heights, or times that are counted from a run's take-off.
"""

import math
from collections.abc import Iterator
from dataclasses import replace

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from epipipe.assignments.tfy4235.settings import Exam
from epipipe.assignments.tfy4235.studies.head_start import correlation
from epipipe.assignments.tfy4235.studies.norway_runs import TAKE_OFF, Runs
from epipipe.io.outputs import Answer
from epipipe.statistics.estimates import difference_of_means, mean
from epipipe.statistics.verdicts import judged, measured, same_mean

RISING_SIDE = 0.75  # of the highest count, where the curve is still steep


def outbreak_answers(
    exam: Exam, task: str, ours: Runs, theirs: Runs
) -> Iterator[tuple[str, Answer]]:
    """Under the endings of their keys. All are means over the runs that take off."""
    both = ours.outbreaks, theirs.outbreaks
    start, half = ours.outbreaks.take_off_day, ours.outbreaks.half_reached_day
    yield (
        "tenfold_days",
        _mean_of(
            task,
            "mean time from take-off until ten times as many have been infected",
            "days",
            *(runs.tenfold_day - runs.take_off_day for runs in both),
            take_off_share=TAKE_OFF,
            runs_that_take_off=len(start),
            take_off_day=start.mean(),
            standard_deviation_of_take_off=start.std(),
        ),
    )
    yield (
        "half_reached_days",
        _mean_of(
            task,
            "mean time from take-off until half of the municipalities are reached",
            "days",
            *map(_days_to_half, both),
            day=half.mean(),
            standard_deviation_of_day=half.std(),
            variance_from_head_start=correlation(start, half) ** 2,
        ),
    )
    yield "rising_towns", _rising_side(exam, task, ours, theirs)
    quantity, heights = "mean peak of I + Ia in the whole country", "peak_prevalence"
    yield heights, _mean_of(task, quantity, "people", *(runs[heights] for runs in both))
    quantity, sizes = f"mean number infected by day {exam.days}", "ever_infected"
    yield sizes, _mean_of(task, quantity, "people", *(runs[sizes] for runs in both))


def delay(normal: tuple[Runs, Runs], home: tuple[Runs, Runs], **details: float) -> Answer:
    """Each case has our runs and the reference's, which are given the mean head start of ours."""
    after, before = (case[0].outbreaks.half_reached_day for case in (home, normal))
    exists = _is_complete(after) and _is_complete(before)
    estimate = difference_of_means(after, before) if exists else None
    quantity = "delay, by working from home, of the day when half of the municipalities are reached"
    answer = measured("2E c", quantity, estimate, "days", **details)
    late, early = (
        _mean_of("", "", "", *(_days_to_half(runs.outbreaks) for runs in case))
        for case in (home, normal)
    )
    if late.ok is None or early.ok is None:
        return answer
    if not (estimate and late.tolerance and early.tolerance):
        return judged(answer, None, None, "plain simulation")
    answer = replace(answer, details={**answer.details, "plain_runs": late.details["plain_runs"]})
    reference = estimate.value + _excess_of_reference(late) - _excess_of_reference(early)
    tolerance = math.hypot(late.tolerance, early.tolerance)
    return judged(answer, reference, tolerance, "plain simulation")


def _excess_of_reference(answer: Answer) -> float:
    return (answer.reference or 0) - (answer.value or 0)


def _days_to_half(outbreaks: pd.DataFrame) -> pd.Series:
    return outbreaks.half_reached_day - outbreaks.take_off_day


def _rising_side(exam: Exam, task: str, ours: Runs, theirs: Runs) -> Answer:
    curve, start = ours.counts.mean(axis=0), ours.outbreaks.take_off_day
    day = int((curve >= RISING_SIDE * curve.max()).argmax())
    lag = max(0, day - round(start.mean())) if len(start) else 0
    aligned = ours.counts_after_take_off(lag)
    return _mean_of(
        task,
        f"mean number of municipalities with I + Ia > {exam.norway.infected_above}, "
        + (f"{lag} days after take-off" if lag else "at take-off"),
        "municipalities",
        aligned,
        theirs.counts_after_take_off(lag),
        day=day,
        standard_deviation_on_that_day=pd.Series(ours.counts[start.index, day]).std(),
    )


def _is_complete(values: ArrayLike) -> bool:
    """A mean would be too low if it left out the runs in which a day has not yet come."""
    return np.size(values) > 1 and not np.isnan(values).any()


def _mean_of(
    task: str, quantity: str, unit: str, ours: ArrayLike, theirs: ArrayLike, /, **details: float
) -> Answer:
    estimate = mean(ours) if _is_complete(ours) else None
    spread = pd.Series(ours, dtype=float).std()
    answer = measured(task, quantity, estimate, unit, standard_deviation_of_runs=spread, **details)
    has_reference = np.size(theirs) > 0 and not np.isnan(theirs).any()
    if estimate and has_reference:
        return same_mean(answer, ours, theirs)
    return answer if estimate or has_reference else judged(answer, None, None, "plain simulation")
