"""Covariates, dates and flows in total, against closed forms and against the same as a schedule."""

import numpy as np
import pandas as pd
import pytest

from epipipe import load_model, log_likelihood, simulate

DECAY = {
    "compartments": ["A", "B"],
    "parameters": {"scale": 1},
    "covariates": {"size": "step", "rising": "linear", "jumping": "step"},
    "transitions": {"decay": "A -> B at scale * (rising + jumping)"},
    "initial": {"A": "size"},
    "outputs": {"rate": "rising + jumping", "thousands": "decay / 1000"},
    "observations": {"seen": "Poisson(1 + jumping * decay)"},
}
TABLES = [
    {"size": 10**7},
    {"time": [-2, 2, 8], "rising": [0, 0.04, 0.01]},
    {"time": [0, 2.5, 3], "jumping": [0, 0.3, 0.05]},
]
DOSES = {
    "compartments": ["S", "V"],
    "covariates": {"doses": "step"},
    "transitions": {"vaccination": "S -> V at doses in total"},
}
GROUPS, MATRIX = {"young": 80_000, "old": 20_000}, [[50_000, 300], [200, 30_000]]


def rate_at(t):
    jumping = np.select([t < 2.5, t < 3], [0, 0.3], 0.05)
    return np.interp(t, [-2, 2, 8], [0, 0.04, 0.01]) + jumping


def test_the_ode_integrates_both_kinds_exactly():
    table = simulate(DECAY, method="ode", covariates=TABLES, days=8)
    fine = np.arange(0.0005, 8, 0.001)
    hazard = np.append(0, rate_at(fine).cumsum()[999::1000] / 1000)
    assert list(table.A) == pytest.approx(1e7 * np.exp(-hazard), rel=1e-7)
    assert list(table.rate) == pytest.approx(rate_at(table.time))
    assert list(table.thousands) == pytest.approx(table.decay / 1000)


def test_a_stiff_ode_reads_them_too():
    fast = {"parameters": {"scale": 1e10}, "covariates": [*TABLES[::2], {"rising": 0}]}
    table = simulate(DECAY, method="ode", days=4, **fast)
    assert list(table.B) == pytest.approx([0, 0, 0, 1e7, 1e7], abs=1e-3)


@pytest.mark.parametrize(
    "how", [{"method": "binomial"}, {"method": "exact"}, {"matrix": [[5 * 10**6, 9], [7, 10**6]]}]
)
@pytest.mark.filterwarnings("ignore:A step of")
def test_stochastic_methods_take_the_value_at_a_steps_start(how):
    tables = [{"size": 10**6}, *TABLES[1:]]
    table = simulate(DECAY, covariates=tables, days=8, dt=0.5, by=[], **how)
    starts = np.arange(0, 8, 0.5)
    left, planted = (np.exp(-rate_at(t).cumsum()[1::2] / 2) for t in (starts, starts + 0.5))
    assert list(table.A[1:] / table.A[0]) == pytest.approx(left, abs=0.002)
    assert left != pytest.approx(planted, abs=0.01)


def test_each_town_and_group_has_its_own_values_and_times():
    rows = [(0, town, group, 0.1) for town in ("0", "1") for group in GROUPS] + [(2, "1", "old", 0)]
    tables = [
        pd.DataFrame(rows, columns=["time", "town", "group", "jumping"]),
        {"town": ["1", "0"], "scale": [2, 1], "rising": 0, "size": 0},
    ]
    how = {"groups": GROUPS, "matrix": np.diag([500, 300]), "method": "ode", "days": 4}
    table = simulate(DECAY, covariates=tables, **how).set_index(["time", "town", "group"])
    assert list(table.A[4] / table.A[0]) == pytest.approx(np.exp([-0.4, -0.4, -0.8, -0.4]))
    assert list(table.rate[4]) == pytest.approx([0.1, 0.1, 0.1, 0])
    with pytest.raises(ValueError, match="counts people who differ in jumping"):
        simulate(DECAY, covariates=tables, by=["town"], **how)


def test_a_table_places_people_in_each_town():
    model = DECAY | {"initial": {"B": "size"}}
    tables = [{"town": ["0", "1"], "size": [50_200, 3]}, *TABLES[1:]]
    table = simulate(model, covariates=tables, matrix=MATRIX, days=1)
    assert list(table.B[:2]) == [50_200, 3]


@pytest.mark.parametrize("method", ["ode", "binomial"])
def test_the_likelihood_reads_them_at_the_datas_dates(method):
    dated = [
        one | {"date": pd.Timestamp("2020-03-01") + pd.to_timedelta(one["time"], "D")}
        for one in ({"time": [-2, 8], "rising": [0, 0.04]}, {"time": [0, 3], "jumping": [0.2, 0.1]})
    ]
    how, counts = {"method": method, "particles": 64}, {"seen": [2, 3, 1, 2]}
    found = [
        log_likelihood(
            DECAY,
            counts | {key: times},
            covariates=[{"size": 50}, *({k: v for k, v in t.items() if k != other} for t in dated)],
            **how,
        ).value
        for key, other, times in (
            ("time", "date", [1, 2, 3, 4]),
            ("date", "time", pd.date_range("2020-03-02", periods=4)),
            ("date", "time", pd.date_range("2020-03-03", periods=4)),
        )
    ]
    assert found[0] == found[1] != found[2]


@pytest.mark.parametrize("how", [{"method": "ode"}, {"runs": 100}, {"method": "exact", "runs": 4}])
def test_doses_are_given_to_their_group_until_nobody_is_left(how):
    doses = {"time": [0, 0, 5], "group": ["young", "old", "young"], "doses": [0, 3000, 1000]}
    table = simulate(DOSES, covariates=doses, groups=GROUPS, days=10, **how)
    given = table.groupby(["group", "time"], observed=True).V.mean()
    assert list(given["old"][[2, 6, 10]]) == pytest.approx([6000, 18_000, 20_000], rel=0.02)
    assert list(given["young"][[5, 10]]) == pytest.approx([0, 5000], rel=0.02)


def test_groups_share_the_doses_of_their_town():
    doses = {"town": ["0", "1"], "doses": [1000, 100]}
    table = simulate(DOSES, covariates=doses, groups=GROUPS, matrix=MATRIX, days=10, runs=20)
    given = table[table.time == 10].groupby(["town", "group"], observed=True).V.mean()
    assert list(given) == pytest.approx([8000, 2000, 800, 200], rel=0.08)


def test_the_week_of_the_year_holds_for_seven_days_at_its_middle_days_value():
    model = {"compartments": ["X"], "transitions": {"arrival": "-> X at exp(week_of_year / 50)"}}
    arrivals = simulate(model, method="ode", start="2020-12-24", days=14).arrival[1:]
    weeks = np.repeat([1 + 361 / 7, 1 + 2 / 7], 7)  # of 27 December in a leap year, and 3 January
    assert arrivals.to_numpy() == pytest.approx(np.exp(weeks / 50))


def test_dates_the_day_of_the_year_and_remainders():
    model = {
        "compartments": ["A"],
        "transitions": {"arrival": "-> A at day_of_year * (t % 2 < 1)"},
        "outputs": {"day": "day_of_year", "rest": "(t - 2) % 3", "negative": "t % -3"},
    }
    table = simulate(model, method="ode", start="2020-12-30", days=4)
    assert list(table.date.dt.day) == [30, 31, 1, 2, 3]
    assert list(table.day) == [365, 366, 1, 2, 3]
    assert list(table.arrival) == pytest.approx([0, 365, 0, 1, 0], abs=1e-6)
    assert list(table.rest) == [1, 2, 0, 1, 2] and list(table.negative) == [0, -2, -1, 0, -2]
    with pytest.raises(ValueError, match="day_of_year needs dates"):
        simulate(model)
    own = model | {"parameters": {"day_of_year": 7}}
    assert set(simulate(own, method="ode", days=1).day) == {7}
    with pytest.raises(ValueError, match="write a share such as"):
        load_model(model | {"outputs": {"share": "5% + t"}})


DAYS = [*range(12), *range(13, 20)]


@pytest.mark.parametrize(
    ("doses", "how", "message"),
    [
        ({"time": DAYS, "doses": 1}, {}, r"row \d+: doses has a gap from time 11 to time 13"),
        ({"time": [3, 9], "doses": 1}, {}, "doses begins at time 3, but is needed from time 0"),
        ({"time": [0, 4, 4], "doses": 1}, {}, r"row \d gives doses for the same people and time"),
        ({"town": ["0", "Olso"], "doses": 1}, {"matrix": MATRIX}, r"row \d: .*Olso"),
        ({"town": ["0"], "doses": 1}, {"matrix": MATRIX}, "has no row for the town 1"),
        ({"group": ["old"], "doses": 1}, {}, "has no row for the group young"),
        ({"date": ["2021-01-01"], "doses": 1}, {}, "has dates, but the model's time has none"),
        ({"doses": 1}, {"matrix": MATRIX}, "every town would get all of doses"),
        ({"time": [0, 2], "doses": [1, -1]}, {}, r"at t = 2 .* doses in total, with doses = -1"),
    ],
)
def test_a_table_that_cannot_serve_is_refused(doses, how, message):
    with pytest.raises(ValueError, match=message):
        simulate(DOSES, covariates=doses, groups=GROUPS, days=5, **how)


def test_a_linear_covariate_must_reach_the_last_day():
    with pytest.raises(ValueError, match=r"row \d: rising ends at time 8, .* until time 9"):
        simulate(DECAY, covariates=TABLES, days=9)


def test_a_groups_doses_cannot_be_divided_by_all_groups_people():
    model = DOSES | {"transitions": {"vaccination": "S -> V at doses / max(S, 1)"}}
    with pytest.raises(ValueError, match="write `at doses in total`"):
        simulate(model, covariates={"group": list(GROUPS), "doses": [1, 2]}, groups=GROUPS)


@pytest.mark.parametrize("model", [DECAY, DOSES])
def test_the_declaration_gives_the_same_model(model):
    assert load_model(load_model(model).declaration()) == load_model(model)
