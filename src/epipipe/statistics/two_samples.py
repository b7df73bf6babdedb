"""Holds an answer against the runs of a reference implementation, which have noise of their own.

Each tolerance is what sampling error gives if both samples have one distribution.
"""

import math
from dataclasses import replace

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import betaln, stdtrit

from epipipe.io.outputs import Answer
from epipipe.statistics.estimates import CHECK_TAIL, Estimate
from epipipe.statistics.verdicts import judged

LEAST_SPREAD = 0.5  # a few counts may all be equal by chance


def same_mean(answer: Answer, ours: ArrayLike, theirs: ArrayLike) -> Answer:
    """For counts: Student's test, widened for skewness by Cornish and Fisher's first term."""
    x, y = np.asarray(ours, dtype=float), np.asarray(theirs, dtype=float)
    n, m, residuals = len(x), len(y), np.concatenate([x - x.mean(), y - y.mean()])
    spread = max(math.sqrt(np.sum(residuals**2) / (n + m - 2)), LEAST_SPREAD)
    weight = 1 / n + 1 / m
    skewness = abs(np.mean(residuals**3) / spread**3 * (1 / n**2 - 1 / m**2)) / weight**1.5
    reach = -stdtrit(n + m - 2, CHECK_TAIL) + skewness * (4**2 - 1) / 6
    return _verdict(answer, y.mean(), reach * spread * math.sqrt(weight), m)


def same_median(answer: Answer, runs: int, theirs: ArrayLike, ceiling: float = math.inf) -> Answer:
    """For the median of `runs` values. A median at the `ceiling` counts as not existing.

    Whatever the distribution, the number of reference values below our median is beta-binomial.
    """
    y = np.sort(np.asarray(theirs, dtype=float))
    if not runs or not len(y):
        return _verdict(answer, None, None, len(y)) if runs == len(y) else answer
    m, rank, below = len(y), (runs + 1) // 2, np.arange(len(y) + 1)
    log_mass = betaln(below + rank, m - below + runs - rank + 1) - betaln(rank, runs - rank + 1)
    log_mass -= betaln(below + 1, m - below + 1) + math.log(m + 1)
    outer = int((np.exp(log_mass).cumsum() <= CHECK_TAIL).sum())
    middle = float(np.median(y))
    tolerance = max(middle - y[outer - 1], y[-outer] - middle) if outer else None
    return _verdict(answer, middle if middle < ceiling else None, tolerance, m)


def same_estimate(
    answer: Answer, ours: Estimate | None, theirs: Estimate | None, runs: int, their_runs: int
) -> Answer:
    """For any estimate whose error falls as 1/√runs."""
    tolerance = ours.tolerance * math.sqrt(1 + runs / their_runs) if ours else None
    return _verdict(answer, theirs.value if theirs else None, tolerance, their_runs)


def _verdict(answer: Answer, reference: float | None, tolerance: float | None, runs: int) -> Answer:
    """There is none if the runs are too few, or if only one side found the quantity at all."""
    verdict = judged(answer, reference, tolerance, "plain simulation")
    is_decided = verdict.ok or None not in (verdict.value, verdict.reference, verdict.tolerance)
    return (
        replace(verdict, details={**answer.details, "plain_runs": runs}) if is_decided else answer
    )
