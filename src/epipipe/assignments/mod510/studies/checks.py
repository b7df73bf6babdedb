"""Answers that several studies give, each compared with the reference implementation."""

import math

import numpy as np

from epipipe.arrays import Ints
from epipipe.io.outputs import Answer
from epipipe.statistics.estimates import Estimate, first_reaching, peak_of_mean
from epipipe.statistics.verdicts import measured, same_estimate, same_mean, weakened

SATURATED = 0.99  # of the population


def same_count(answer: Answer, ours: Ints, theirs: Ints, ceiling: float) -> Answer:
    """For the infected of each run. Nearly any model reaches their ceiling in the end."""
    answer = same_mean(answer, ours, theirs)
    return weakened(answer, "saturated") if ours.mean() >= SATURATED * ceiling else answer


def same_peak(task: str, quantity: str, ours: Ints, theirs: Ints, **details: float) -> Answer:
    """The peak of the mean of counts[run, step]."""
    (peak, step), (_, their_step) = peak_of_mean(ours), peak_of_mean(theirs)
    spread = ours[:, step].std(ddof=1)
    details = {"step": step, "standard_deviation_of_runs": spread} | details
    answer = measured(task, quantity, peak, "walkers", **details)
    return same_mean(answer, ours[:, step], theirs[:, their_step])


def same_first_step(task: str, quantity: str, ours: Ints, theirs: Ints, level: float) -> Answer:
    """The first step at which the mean of counts[run, step] reaches the level."""
    steps = np.arange(ours.shape[1])
    our_step, their_step = (first_reaching(steps, counts, level) for counts in (ours, theirs))
    if our_step:
        # Rounding up can add a step to the difference. That error does not grow with the noise.
        rounding = 1 / math.sqrt(1 + len(ours) / len(theirs))
        our_step = Estimate(*np.ceil(our_step))._replace(tolerance=our_step.tolerance + rounding)
    if their_step:
        their_step = Estimate(*np.ceil(their_step))
    answer = measured(task, quantity, our_step, "steps")
    return same_estimate(answer, our_step, their_step, len(ours), len(theirs))
