"""Unusual times and sizes, and equations that are hard on a solver. All have closed forms."""

import numpy as np
import pytest

from epipipe import simulate
from epipipe.errors import InputError

METHODS = pytest.mark.parametrize("method", ["binomial", "exact", "ode"])
DECAY = {
    "compartments": ["A", "B"],
    "parameters": {"rate": 0},
    "transitions": {"decay": "A -> B at rate"},
    "initial": {"A": 1000},
}


def model(compartments, initial, **transitions):
    return {"compartments": list(compartments), "initial": initial, "transitions": transitions}


@METHODS
@pytest.mark.parametrize(
    ("days", "dt", "every", "rows"),
    [
        (0, 0.1, 1, 1),
        (6, 1 / 7, 1, 7),
        (2, 1 / 7, 1 / 7, 15),
        (2, 0.1, 0.5, 5),
        (0.9, 0.1, 0.3, 4),
        (30, 7, 7, 5),
    ],
)
def test_each_row_has_the_state_at_its_time(days, dt, every, rows, method):
    how = {"days": days, "dt": dt, "every": every, "runs": 400}
    table = simulate(DECAY, method=method, parameters={"rate": 0.2 / every}, **how)
    means = table.groupby("time").A.mean()
    assert list(means.index) == pytest.approx(every * np.arange(rows))
    # The standard error is below 0.8, and a step too many or too few would give 16 or more.
    assert list(means) == pytest.approx(1000 * np.exp(-0.2 * np.arange(rows)), abs=3.5)


@METHODS
@pytest.mark.parametrize(
    ("every", "row"), [(1, 0), (1, 2), (0.1, 3), (1 / 3, 1), (1 / 3, 2), (1 / 7, 6)]
)
def test_a_change_first_shows_in_the_row_after_its_day(every, row, method):
    schedule = [{"day": row * every, "move": "A -> B", "people": 9}]
    table = simulate(DECAY, method=method, days=3, dt=every, every=every, schedule=schedule)
    assert list(table.B[row : row + 2]) == pytest.approx([0, 9])


@pytest.mark.parametrize(("method", "time"), [("binomial", 0.5), ("exact", 0.8), ("ode", 0.8)])
def test_a_change_between_steps_waits_only_in_the_chain_binomial(method, time):
    how = {"days": 2, "dt": 0.5, "schedule": [{"day": 1.2, "rate": 1}], "runs": 400}
    means = simulate(DECAY, method=method, **how).groupby("time").A.mean()
    assert list(means) == pytest.approx([1000, 1000, 1000 * np.exp(-time)], abs=3.5)


@METHODS
def test_two_changes_may_be_a_rounding_error_apart(method):
    schedule = [{"day": 0.3, "rate": 1}, {"day": 0.1 * 3, "rate": 0}]
    assert simulate(DECAY, method=method, days=1, schedule=schedule).B.max() < 1e-9


@pytest.mark.parametrize("every", [2, 1, 0.25, 0.4])
def test_gillespies_method_renews_t_every_dt_wherever_the_rows_are(every):
    rising = model("X", {}, arrival="-> X at 1000 * t")
    table = simulate(rising, method="exact", days=2, dt=1, every=every, runs=100)
    assert table.query("time == 2").X.mean() == pytest.approx(1000, abs=15)


@METHODS
def test_nobody_at_all_stays_nobody(method):
    with pytest.warns(UserWarning, match="no outbreak begins"):
        table = simulate("sir", method=method, initial={"S": 0, "I": 0}, days=3)
    assert len(table) == 4 and not table.drop(columns="time").any(axis=None)


@METHODS
def test_a_million_million_people_are_counted_one_by_one(method):
    how = {"initial": {"A": 10**12}, "parameters": {"rate": 1e-10}, "days": 1, "runs": 400}
    last = simulate(DECAY, method=method, **how).query("time == 1")
    assert list(last.A + last.B) == pytest.approx([10**12] * 400, abs=0.01, rel=0)
    assert last.B.mean() == pytest.approx(100, abs=2)


@METHODS
def test_an_infinite_rate_acts_at_once_and_beats_any_other(method):
    race = model("ABC", {"A": 1000}, slow="A -> B at 50", fast="A -> C at 1 / wait")
    last = simulate(race | {"parameters": {"wait": 0}}, method=method, days=0.1, every=0.1).iloc[-1]
    assert list(last[["A", "B", "C"]]) == pytest.approx([0, 0, 1000], abs=1e-6)


def test_the_ode_follows_an_outbreak_through_a_deep_trough():
    """I falls to 10⁻²¹ and rises again at the same rate. An absolute tolerance would lose it."""
    how = {"parameters": {"beta": 0, "gamma": 0.5, "size": 1e10}, "days": 200}
    table = simulate("sir", method="ode", schedule=[{"day": 100, "beta": 1}], **how)
    assert table.I.iloc[-1] == pytest.approx(10, rel=1e-4)


def test_the_ode_lets_a_rate_fall_to_0():
    """A solver overshoots a little, where these rates are negative."""
    logistic = model("X", {"X": 10}, birth="-> X at 0.5 * X * (1 - X / 1000)")
    table = simulate(logistic, method="ode", days=200)
    np.testing.assert_allclose(table.X, 1000 / (1 + 99 * np.exp(-0.5 * table.time)), rtol=1e-6)
    beds = model("IH", {"I": 1000}, admission="I -> H at 0.01 * (100 - H)")
    assert simulate(beds, method="ode", days=200).H.iloc[-1] == pytest.approx(100, rel=1e-6)


@pytest.mark.parametrize("rate", ["0.5 * (0.7 - V / N)", "(S - 3 / 7 * V) / 1000"])
def test_the_ode_lets_a_rate_fall_to_0_at_a_share_of_the_people(rate):
    campaign = model("SV", {"S": 1000}, vaccination=f"S -> V at {rate}")
    assert simulate(campaign, method="ode", days=400).V.iloc[-1] == pytest.approx(700, rel=1e-6)


def test_the_ode_does_not_step_over_a_short_pulse():
    pulse = model("X", {}, arrival="-> X at 100 * (t > 50) * (t < 50.25)")
    assert simulate(pulse, method="ode", days=60).X.iloc[-1] == pytest.approx(25, rel=1e-6)


def test_an_ode_that_sticks_at_a_threshold_is_refused():
    beds = model("IH", {"I": 1e4}, admission="I -> H at 0.1 * (H < 100)", discharge="H -> at 0.1")
    with pytest.raises(InputError, match=r"beyond t = 0\.10.*threshold"):
        simulate(beds, method="ode", days=1)
