"""The birth–death and immigration–death cases of SBML's stochastic test suite (DSMTS)."""

from functools import cache

import numpy as np
import pandas as pd
import pytest

from epipipe import simulate
from support.pipeline import REAL_DATA, needs_real_data

RUNS, TIMES = 10_000, np.arange(1, 51)
MODEL = {
    "compartments": ["X"],
    "parameters": {"a": 0, "b": 0, "inflow": 0},
    "transitions": {"birth": "-> X at a * X + inflow", "death": "X -> at b"},
}
CASES = {  # a, b, inflow and X(0)
    1: (0.1, 0.11, 0, 100),
    3: (1, 1.1, 0, 100),
    4: (0.1, 0.11, 0, 10),
    5: (0.1, 0.11, 0, 10_000),
    20: (0, 0.1, 1, 0),
    21: (0, 0.1, 10, 0),
    23: (0, 0.1, 1000, 0),
}
# Each run of these has about 100,000 events. The suite's bounds hold for any number of runs.
FEWER_RUNS = {5: 1000, 23: 1000}


def exact_moments(a, b, inflow, start):
    """Kendall's (1948) formulas, or the Poisson distribution of those who came and still live."""
    if inflow:
        mean = inflow / b * (1 - np.exp(-b * TIMES))
        return mean, mean
    growth = np.exp((a - b) * TIMES)
    return start * growth, start * (a + b) / (a - b) * growth * (growth - 1)


@cache
def simulated(case, method="exact"):
    *rates, start = CASES[case]
    how = {
        "parameters": dict(zip(MODEL["parameters"], rates, strict=True)),
        "initial": {"X": start},
    }
    runs = 1 if method == "ode" else FEWER_RUNS.get(case, RUNS)
    table = simulate(MODEL, method=method, days=50, runs=runs, seed=case, **how)
    return table.X.to_numpy().reshape(runs, -1)[:, 1:]


def misses(X, mean, variance):
    """At which times the suite's statistics Z and Y are out of their bounds."""
    Z = np.sqrt(len(X)) * (X.mean(axis=0) - mean) / np.sqrt(variance)
    Y = np.sqrt(len(X) / 2) * (((X - mean) ** 2).mean(axis=0) / variance - 1)
    return np.abs(Z) > 3, np.abs(Y) > 5


@pytest.mark.parametrize("case", CASES)
def test_gillespies_method_passes(case):
    of_mean, of_variance = misses(simulated(case), *exact_moments(*CASES[case]))
    assert of_mean.sum() <= 2
    # Late in case 3, the few runs that live on give a tail too heavy for Y to be normal.
    assert of_variance[: 20 if case == 3 else None].sum() <= 2


@pytest.mark.parametrize("case", CASES)
def test_the_ode_gives_the_mean(case):
    np.testing.assert_allclose(simulated(case, "ode")[0], exact_moments(*CASES[case])[0], rtol=1e-7)


@pytest.mark.parametrize("case", CASES)
def test_a_death_rate_that_is_2_percent_off_fails(case):
    a, b, inflow, start = CASES[case]
    of_mean, _ = misses(simulated(case), *exact_moments(a, 1.02 * b, inflow, start))
    assert of_mean.sum() > 10


def test_a_variance_that_is_a_tenth_off_fails():
    mean, variance = exact_moments(*CASES[21])
    assert misses(simulated(21), mean, 1.1 * variance)[1].sum() > 10


@needs_real_data
@pytest.mark.parametrize("case", CASES)
def test_the_formulas_give_the_suites_own_numbers(case):
    file = REAL_DATA / f"references/dsmts/{case:05}-results.csv"
    if not file.exists():
        pytest.skip("the data folder lacks SBML's files")
    published, (mean, variance) = pd.read_csv(file).iloc[1:], exact_moments(*CASES[case])
    np.testing.assert_allclose(published["X-mean"], mean, rtol=2e-5)
    np.testing.assert_allclose(published["X-sd"], np.sqrt(variance), rtol=2e-5)
