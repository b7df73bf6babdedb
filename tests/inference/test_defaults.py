"""A calibration's own step, its given values, its what-ifs, and a filter that collapses."""

import math

import numpy as np
import pandas as pd
import pytest
from scipy import stats

from epipipe import calibrate, load_posterior, log_likelihood, simulate
from epipipe.inference.step import with_first_step
from support.outbreak_models import AGES, SIR, WITH_AGES
from support.systems import problem_of

LOCKDOWN = [{"day": "change", "beta": "after"}]
LOCKED = SIR | {"parameters": SIR["parameters"] | {"after": 0.1, "size": 10**5, "first": 50}}


def reports(model, days, **keywords):
    table = simulate(model, observe=True, days=days, **keywords)
    return table.loc[table.time > 0, ["time", "cases"]]


def test_the_likelihood_is_that_of_the_continuous_time_model():
    how = {"parameters": {"beta": 0.55, "gamma": 0.5, "rho": 1e-4, "size": 1e10, "first": 1e6}}
    data = reports(SIR, 200, method="ode", every=10, **how)
    right = log_likelihood(SIR, data, method="ode", **how).value
    found = log_likelihood(SIR, data, particles=64, **how)
    assert (found.method, found.value) == ("tau_leap", pytest.approx(right, abs=2))
    with pytest.warns(UserWarning, match="A step of 0.1 is coarse|varies too much"):
        assert log_likelihood(SIR, data, particles=64, dt=0.1, **how).value < right - 100


def test_the_step_fits_the_times_of_the_data():
    data = {"time": [0.25, 0.5, 0.75], "cases": [0, 1, 0]}
    assert log_likelihood(SIR, data, particles=64).dt == pytest.approx(0.25 / 6)


@pytest.fixture(scope="module")
def fast():
    """Its prior's median grows far more slowly than its data."""
    model = SIR | {"priors": {"beta": "LogNormal(log(0.3), 1)"}}
    how = {"parameters": {"size": 10**12, "first": 10**6, "rho": 1e-4}}
    data = reports(model, 3, method="ode", parameters=how["parameters"] | {"beta": 1.25})
    first = with_first_step(problem_of(model, data, method="binomial", **how)).step
    return first, calibrate(model, data, method="binomial", effective_draws=100, chains=2, **how)


def test_it_samples_again_if_the_posterior_needs_a_shorter_step(fast):
    first, posterior = fast
    assert posterior.problem.step <= first / 10 and "tau_leap" in posterior.description
    row = posterior.summary.iloc[0]
    assert row["low"] < 1.25 < row["high"] < 1.29  # with the first step it would be 1.30


def test_a_forecast_that_needs_a_shorter_step_gets_it(fast, tmp_path):
    _, posterior = fast
    posterior.save(tmp_path / "fast.parquet")
    stored = load_posterior(tmp_path / "fast.parquet")
    assert stored.forecast(1, runs=20).equals(posterior.forecast(1, runs=20))
    table = stored.forecast(1, [{"day": 3, "beta": 6}], runs=20)
    assert table.attrs["dt"] < posterior.problem.step
    growth = (
        table.I.median() / posterior.forecast(1, [{"day": 3, "beta": 0.25}], runs=20).I.median()
    )
    assert growth == pytest.approx(math.exp(5.75), rel=0.06)


def test_a_given_value_fixes_a_parameter_and_a_new_list_asks_for_a_fit_by_group():
    data = {"time": [1, 2], "cases": [1, 2]}
    problem = problem_of(SIR, data, parameters={"rho": 0.9})
    assert (problem.priors.names, problem.system.values["rho"].item()) == (("beta",), 0.9)
    split = problem_of(SIR, data, parameters={"beta": [1, 1]}, groups=AGES["groups"])
    assert split.priors.names == ("beta[young]", "beta[old]", "rho")
    with pytest.raises(ValueError, match="given a value is fixed"):
        calibrate(WITH_AGES, data, parameters={"beta": [0.1, 0.2]}, **AGES)


@pytest.fixture(scope="module")
def locked_down():
    priors = {"beta": "Uniform(0.2, 1)", "after": "Uniform(0.01, 0.5)", "change": "Uniform(5, 12)"}
    data = reports(LOCKED, 20, method="ode", schedule=[{"day": 9, "beta": 0.1}])
    return calibrate(LOCKED | {"priors": priors}, data, schedule=LOCKDOWN, effective_draws=200)


def test_a_what_if_after_a_lockdown_says_which_value_it_cuts(locked_down):
    def infections(value):
        return locked_down.forecast(20, [{"day": 20, "beta": value}], runs=50).infection

    for value in ("0.6 * beta", "0.6 * R0 * gamma"):
        with pytest.raises(ValueError, match=r"schedule\[0\] uses beta, .* current\(beta\)"):
            infections(value)
    assert infections("0.6 * current(beta)").equals(infections("0.6 * after"))
    assert infections("0.6 * current(R0) * gamma").sum() == pytest.approx(
        infections("0.6 * after").sum()
    )
    assert infections("0.6 * initial(beta)").sum() > 10 * infections("0.6 * after").sum()


@pytest.mark.parametrize(
    "change", [{"day": 20, "after": 0}, {"day": 20, "first": 9}, {"day": 40, "gamma": 1}], ids=str
)
def test_a_what_if_that_can_have_no_effect_is_refused(locked_down, change):
    with pytest.raises(ValueError, match=r"schedule\[0\] can have no effect"):
        locked_down.forecast(20, [change])


def test_reporting_cannot_change_within_a_row_of_the_data_or_the_forecast(locked_down):
    weekly = {"date": pd.date_range("2031-01-12", periods=3, freq="7D"), "cases": [3, 9, 4]}
    problem_of(SIR, weekly, schedule=[{"day": "2031-01-19", "rho": 0}, {"day": 9, "beta": 0}])
    with pytest.raises(ValueError, match="Move the change to 2031-01-12 or 2031-01-19"):
        problem_of(SIR, weekly, schedule=[{"day": "2031-01-17", "rho": 0}])
    with pytest.raises(ValueError, match="Move the change to time 20 or time 23"):
        locked_down.forecast(6, [{"day": 22, "rho": 0}], every=3)


def test_a_fitted_day_counts_as_earlier_only_if_it_can_be():
    def with_prior(prior):
        schedule = [{"day": "change", "beta": "beta / 2"}, {"day": 15, "beta": 1}]
        data = {"time": [1, 2], "cases": [1, 2]}
        return problem_of(SIR | {"priors": {"change": prior}}, data, schedule=schedule)

    assert len(with_prior("Uniform(5, 12)").spec.schedule) == 2
    with pytest.raises(ValueError, match=r"current\(beta\)"):
        with_prior("Uniform(5, 20)")


@pytest.mark.parametrize("hubverse", [False, True])
@pytest.mark.parametrize("runs", [2 * 10**6, 10**12])
def test_a_forecast_that_does_not_fit_is_refused(locked_down, runs, hubverse):
    with pytest.raises(ValueError, match=r"a table of .* runs would take .* fewer runs"):
        locked_down.forecast(50_000, runs=runs, hubverse=hubverse)


ARRIVALS = {
    "compartments": ["X"],
    "transitions": {"arrival": "-> X at 20"},
    "observations": {"cases": "Binomial(arrival, 0.5)"},
}


def test_each_observation_has_its_conditional_likelihood_and_effective_size():
    """Each is Poisson(10) by itself, and the weights' moments are sums over the arrivals."""
    cases, n = np.array([8, 15, 10]), np.arange(200)[:, None]
    data = pd.DataFrame({"time": [1, 2, 3], "cases": cases})
    found = log_likelihood(ARRIVALS, data, particles=20_000, replicates=4)
    table, right = found.observations, stats.poisson.pmf(cases, 10)
    assert table.conditional_log_likelihood.to_numpy() == pytest.approx(np.log(right), abs=0.02)
    assert table.conditional_log_likelihood.sum() == pytest.approx(found.value)
    squares = (stats.poisson.pmf(n, 20) * stats.binom.pmf(cases, n, 0.5) ** 2).sum(axis=0)
    assert table.ess.to_numpy() == pytest.approx(20_000 * right**2 / squares, rel=0.02)
    assert abs(found.value - np.log(right).sum()) < 3 * found.standard_error < 0.05


@pytest.mark.parametrize("replicates", [1, 2, 10])
def test_a_collapsed_filter_gives_no_standard_error(replicates):
    data = {"time": [1, 2, 3, 4], "cases": [2, 3, 300, 400]}
    with pytest.warns(UserWarning, match="too much to give a standard error.* cases at time [34]"):
        found = log_likelihood(SIR, data, particles=500, replicates=replicates)
    assert math.isnan(found.standard_error) and found.observations.ess.min() < 2
