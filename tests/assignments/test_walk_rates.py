import numpy as np
import pytest

from epipipe.assignments.mod510.studies.walkers import (
    beta_terms,
    infectious_period,
    representative_betas,
)
from epipipe.statistics.estimates import pooled_median, ratio_of_sums
from epipipe.statistics.roots import first_reaching


def test_eq_4_by_hand_and_where_it_is_not_defined():
    S, I = (
        np.array([[9, 8, 5, 0, 0], [9, 9, 9, 9, 9]]),
        np.array([[1, 2, 5, 10, 10], [1, 1, 0, 0, 0]]),
    )
    terms = beta_terms(S, I, 10)
    np.testing.assert_allclose(terms, [[10 / 16, 30 / 25, np.nan, np.nan], [0, *[np.nan] * 3]])
    betas = representative_betas(terms)
    assert (betas["mean"].value, betas["median"].value) == pytest.approx((1.825 / 3, 0.625))
    assert representative_betas(terms[:, 2:]) == {"mean": None, "median": None}


def test_the_sick_time_counts_illnesses_that_outlast_the_run():
    I, R = np.array([[2, 2, 1, 1]] * 2), np.array([[0, 0, 1, 1]] * 2)
    assert infectious_period(I, R).value == 2 + 3
    assert infectious_period(I, 0 * R) is None


def dependent_terms(rng):
    """Mean and median are 0, and the terms of a run have much in common."""
    terms = rng.normal(size=(60, 1)) + rng.normal(size=(60, 20))
    return np.where(np.arange(20) < rng.integers(1, 21, (60, 1)), terms, np.nan)


ESTIMATES = {
    "ratio": lambda x: ratio_of_sums(np.nansum(x, axis=1), np.isfinite(x).sum(axis=1)),
    "median": pooled_median,
    "first reaching": lambda x: first_reaching(np.arange(-3, 4), x[:, :1] + np.arange(-3, 4), 0),
}


def coverage(estimate):
    rng = np.random.default_rng(0)
    intervals = [estimate(dependent_terms(rng)) for _ in range(500)]
    return np.mean([one.low <= 0 <= one.high for one in intervals])


@pytest.mark.parametrize("estimate", ESTIMATES.values(), ids=ESTIMATES)
def test_intervals_hold_the_truth_95_times_in_100(estimate):
    assert 0.92 <= coverage(estimate) <= 0.975


def test_taking_the_terms_for_independent_would_be_caught():
    assert coverage(lambda terms: pooled_median(terms.reshape(-1, 1))) < 0.8


def test_a_level_that_is_reached_at_once_or_never():
    samples = np.array([[5, 6, 7], [5, 8, 9]])
    assert first_reaching(np.arange(3), samples, 5).value == 0
    assert first_reaching(np.arange(3), samples, 6).value == 0.5
    assert first_reaching(np.arange(3), samples, 9) is None
