"""Reporting delays against a convolution by quadrature, and the effect of the weekday."""

import numpy as np
import pandas as pd
import pytest
from scipy import integrate, stats

from epipipe import load_model, log_likelihood, simulate

MODEL = {
    "compartments": ["A", "B"],
    "parameters": {"rate": 0.1, "wait": 6, "spread": 3},
    "transitions": {"onset": "A -> B at rate / 2", "other": "A -> B at rate / 2"},
    "initial": {"A": 10_000},
    "outputs": {"all": "onset + other", "due": "delayed(all, mean=wait, sd=spread)"},
    "observations": {"cases": "Poisson(due)"},
}
WEEKDAYS = MODEL | {"observations": {"cases": "Normal(100 * weekday() + 0 * onset, 0)"}}


def reported_until(t, mean, sd):
    delay = stats.gamma((mean / sd) ** 2, scale=sd**2 / mean)
    return integrate.quad(lambda s: 1000 * np.exp(-0.1 * s) * delay.cdf(t - s), 0, t)[0]


@pytest.mark.parametrize(
    ("every", "mean", "sd"), [(1, 6, 3), (7, 6, 3), (0.25, 0.5, 1), (2.5, 20, 2), (1, 2, 2)]
)
def test_reports_are_the_convolution_of_the_events_with_the_delay(every, mean, sd):
    values = {"wait": mean, "spread": sd}
    table = simulate(MODEL, method="ode", parameters=values, days=35, every=every)[:30]
    right, late = (
        np.diff([reported_until(t, m, sd) for t in table.time]) for m in (mean, mean + 0.5)
    )
    assert list(table.due[1:]) == pytest.approx(right, abs=0.007 * right.max())
    assert right != pytest.approx(late, abs=0.02 * right.max())


def test_every_event_is_reported_once_and_no_delay_changes_nothing():
    table = simulate(MODEL, parameters={"rate": 1}, days=70, every=7, runs=2)
    assert table.due.sum() == pytest.approx(20_000, rel=1e-6)
    table = simulate(MODEL, parameters={"wait": 0, "spread": 0}, days=9)
    assert list(table.due) == pytest.approx(table["all"])


def test_each_group_may_have_its_own_delay():
    how = {"method": "ode", "days": 20, "groups": {"young": 10_000, "old": 10_000}}
    table = simulate(MODEL, parameters={"wait": [6, 2]}, **how)
    alone = simulate(MODEL, method="ode", days=20, parameters={"wait": 2})
    assert list(table.due[table.group == "old"]) == pytest.approx(alone.due)
    with pytest.raises(ValueError, match="differ in wait"):
        simulate(MODEL, parameters={"wait": [6, 2]}, by=[], **how)


def test_the_filter_gives_the_mean_likelihood_of_whole_runs():
    """The reports of a week rest on the days of several ancestors."""
    how, cases = {"initial": {"A": 40}, "method": "tau_leap", "dt": 0.1}, [3, 2, 19, 7]
    table = simulate(MODEL, days=16, every=4, runs=20_000, **how)
    means = table.due.to_numpy().reshape(-1, 5)[:, 1:]
    right = np.log(stats.poisson.pmf(cases, means).prod(axis=1).mean())
    found, shifted = (
        log_likelihood(
            MODEL, {"time": [4, 8, 12, 16], "cases": cases}, parameters={"wait": wait}, **how
        ).value
        for wait in (6, 5)
    )
    assert found == pytest.approx(right, abs=0.05) != shifted


def test_weekdays_keep_a_weeks_total_and_are_fitted():
    how = {"method": "ode", "observe": True, "days": 7, "parameters": {"sunday": 0.25}}
    table = simulate(WEEKDAYS, start="2024-05-01", **how)[1:]
    assert table.cases.sum() == pytest.approx(700)
    assert list(table.date[table.cases < 50]) == [pd.Timestamp("2024-05-05")]
    model = load_model(WEEKDAYS)
    assert len(model.priors) == 6 and load_model(model.declaration()) == model
    with pytest.raises(ValueError, match="is for daily reports"):
        simulate(WEEKDAYS, every=7, **how)


@pytest.mark.parametrize(
    ("change", "how", "message"),
    [
        ({"outputs": {"due": "delayed(2 * onset, 1, 1)"}}, {}, "write any factor before it"),
        ({"outputs": {"due": "delayed(onset, B, 1)"}}, {}, "mean and sd cannot be B"),
        ({"outputs": {"due": "delayed(onset, 5)"}}, {}, r"delayed\(transition=..., mean=..., sd"),
        ({"outputs": {"due": "weekday()"}}, {}, "day of the week, cannot be used here"),
        ({"transitions": {"onset": "A -> B at due", "other": "A -> B at 1"}}, {}, "a transition"),
        ({}, {"schedule": [{"day": 2, "wait": 1}]}, "must stay the same"),
        ({}, {"parameters": {"wait": -1}}, "mean and sd of at least 0"),
    ],
)
def test_what_a_delay_cannot_be_is_refused(change, how, message):
    with pytest.raises(ValueError, match=message):
        simulate(MODEL | change, days=5, **how)
