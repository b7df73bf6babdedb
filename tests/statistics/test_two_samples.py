"""The comparisons with a reference implementation raise no false alarms, and notice a shift."""

import numpy as np
import pytest

from epipipe.statistics.estimates import mean, median
from epipipe.statistics.verdicts import measured, same_estimate, same_mean, same_median

TRIALS = 1000
DISTRIBUTIONS = {
    "normal": lambda rng, n: np.rint(rng.normal(100, 10, n)),
    "skewed": lambda rng, n: np.rint(rng.exponential(10, n)),
    "nearly constant": lambda rng, n: 356 - rng.poisson(0.8, n),
}


def by_mean(ours, reference):
    return same_mean(measured("", "", mean(ours)), ours, reference)


def by_median(ours, reference):
    return same_median(measured("", "", median(ours)), len(ours), reference)


def by_estimate(ours, reference):
    answer = measured("", "", mean(ours))
    return same_estimate(answer, mean(ours), mean(reference), len(ours), len(reference))


@pytest.mark.parametrize("distribution", DISTRIBUTIONS)
@pytest.mark.parametrize(
    ("compare", "runs", "reference_runs"),
    [(by_mean, 1000, 4), (by_mean, 4, 1), (by_median, 6, 200), (by_estimate, 1000, 50)],
)
def test_samples_of_one_distribution_pass(compare, runs, reference_runs, distribution):
    rng, draw = np.random.default_rng(1), DISTRIBUTIONS[distribution]
    verdicts = [compare(draw(rng, runs), draw(rng, reference_runs)).ok for _ in range(TRIALS)]
    assert verdicts.count(True) >= TRIALS - 1


@pytest.mark.parametrize("compare", [by_mean, by_median, by_estimate])
def test_a_shift_of_one_standard_deviation_fails(compare):
    rng, draw = np.random.default_rng(2), DISTRIBUTIONS["normal"]
    assert {compare(draw(rng, 200) + 10, draw(rng, 200)).ok for _ in range(100)} == {False}


def test_too_few_runs_give_no_verdict():
    answer = by_median([1.0, 2.0], np.arange(200) + 50)
    assert (answer.ok, answer.reference) == (None, None)


def test_both_sides_may_find_nothing():
    assert same_median(measured("", "", None), 0, []).ok
    assert same_median(measured("", "", None), 10, [180] * 200, ceiling=180).ok
