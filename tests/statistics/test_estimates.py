"""The 95 % intervals cover the truth about 95 % of the time."""

import math

import numpy as np
import pandas as pd
import pytest

from epipipe.statistics import estimates
from epipipe.statistics.ensembles import peak_days
from epipipe.statistics.estimates import median_peak_day, noisy_root, ode_root
from epipipe.statistics.growth import ensemble_growth
from epipipe.statistics.verdicts import checked, measured


def growth(rng):
    before = rng.poisson(rng.exponential(3, 500))
    return estimates.with_standard_error(*ensemble_growth(before, rng.poisson(2 * before), 5), 500)


def root(rng):
    x = np.linspace(0, 1, 41)
    error = 0.001 * (2 - x)
    return noisy_root(x, np.sqrt(x + 0.64) - 1 + rng.normal(0, error), error, 1000)


ESTIMATORS = {
    "mean": (lambda rng: estimates.mean(rng.normal(3, 2, 8)), 3),
    "median": (lambda rng: estimates.median(rng.exponential(1, 200)), math.log(2)),
    "proportion": (lambda rng: estimates.proportion(rng.binomial(2000, 0.03), 2000), 0.03),
    "difference": (
        lambda rng: estimates.difference_of_means(rng.normal(5, 1, 50), rng.normal(1, 3, 80)),
        4,
    ),
    "growth": (growth, math.log(2) / 5),
    "root": (root, 0.36),
}


@pytest.mark.parametrize("name", ESTIMATORS)
def test_coverage(name):
    estimator, truth = ESTIMATORS[name]
    rng = np.random.default_rng(0)
    value, low, high, tolerance = np.transpose([estimator(rng) for _ in range(1500)])
    assert 0.93 < np.mean((low <= truth) & (truth <= high)) < 0.975
    assert np.mean(abs(value - truth) <= tolerance) > 0.998
    wrong = truth + 2 * np.mean(high - low)
    assert np.mean(abs(value - wrong) <= tolerance) < 0.75


def test_no_hits_still_give_an_upper_limit():
    assert estimates.proportion(0, 1000)[:3] == (0, 0, pytest.approx(1 - 0.025 ** (1 / 1000)))


def test_the_bound_of_an_ode_root_takes_in_a_first_order_error():
    found = ode_root(lambda x, dt: x**2 - 2 + dt, np.linspace(0, 3, 7), 0.01)
    assert found.value < math.sqrt(2) < found.high < math.sqrt(2) + 0.01


def test_a_curve_that_does_not_cross_has_no_root():
    x = np.linspace(0, 1, 11)
    assert ode_root(lambda x, dt: x + 1, x, 0.1) is None
    assert noisy_root(x, x + 1, np.full(11, 0.01), 100) is None


@pytest.mark.parametrize(("I", "day"), [([1, 5, 2], 1), ([1, 2, 5], None), ([0, 0, 0], None)])
def test_only_a_curve_that_turns_has_a_peak_day(I, day):
    runs = pd.DataFrame({"run": 0, "time": [0, 1, 2], "I": I, "Ia": 0})
    assert measured("", "", median_peak_day(peak_days(runs), last_day=2)).value == day


@pytest.mark.parametrize(
    ("value", "reference", "ok"),
    [(1, 1.05, True), (1, 1.2, False), (1, None, False), (None, 1, False), (None, None, True)],
)
def test_an_answer_is_ok_only_if_it_agrees_with_its_reference(value, reference, ok):
    estimate = value and estimates.bounded(value, 0.1)
    assert checked("", "", estimate, reference, by="closed form").ok is ok
