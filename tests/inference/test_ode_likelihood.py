"""The ODE's likelihood, against equations written out here and against `simulate`'s solver."""

import numpy as np
import pandas as pd
import pytest
from scipy import stats
from scipy.integrate import solve_ivp

from epipipe import log_likelihood, simulate
from epipipe.inference.runs import ProblemLikelihood
from support.outbreak_models import AGES, SIR, WITH_AGES
from support.systems import problem_of

TIMES = np.arange(1, 22)
CASES = np.array([1, 0, 2, 3, 2, 6, 5, 9, 12, 16, 20, 25, 31, 28, 33, 30, 27, 24, 18, 16, 11])


def transcribed(beta=lambda t: 0.6, start=0):
    """The running total of the infections, and the prevalence, as functions of time."""

    def slopes(t, y):
        return [-beta(t) * y[0] * y[1] / 1000, beta(t) * y[0] * y[1] / 1000 - 0.25 * y[1]]

    y = solve_ivp(slopes, (start, 40), [995, 5], rtol=1e-11, atol=1e-11, dense_output=True).sol
    return lambda t: 995 - y(t)[0], lambda t: y(t)[1]


def ode(data, model=SIR, **keywords):
    return log_likelihood(model, data, method="ode", **keywords).value


def poisson(values, means):
    return pytest.approx(stats.poisson.logpmf(values, means).sum(), rel=2e-5)


def test_new_cases_are_counted_since_the_previous_time():
    total, _ = transcribed()
    found = log_likelihood(SIR, {"time": TIMES, "cases": CASES}, method="ode")
    assert found.value == poisson(CASES, 0.5 * (total(TIMES) - total(TIMES - 1)))
    assert found.standard_error == 0


def test_a_weekly_series_and_a_missing_day_each_keep_their_interval():
    model = SIR | {"observations": SIR["observations"] | {"tested": "Poisson(0.1 * infection + I)"}}
    data = pd.DataFrame({"time": TIMES, "cases": CASES, "tested": np.nan})
    data.loc[[6, 13, 20], "tested"], data.loc[9, "cases"] = [50, 200, 180], np.nan
    (total, ill), weeks, days = transcribed(), np.array([7, 14, 21]), np.delete(TIMES, 9)
    means = [*0.5 * (total(days) - total(days - 1))]
    means += [*0.1 * (total(weeks) - total(weeks - 7)) + ill(weeks)]
    assert ode(data, model) == poisson([*np.delete(CASES, 9), 50, 200, 180], means)


def test_t_and_the_schedule_use_the_times_of_the_data():
    seasonal = {"infection": "S -> I at beta * (1 + sin(t)) * mixing(I)"}
    model = SIR | {"transitions": SIR["transitions"] | seasonal}
    total, _ = transcribed(lambda t: (0.6 if t < 17.5 else 0.3) * (1 + np.sin(t)), start=10)
    data, schedule = {"time": TIMES + 10, "cases": CASES}, [{"day": 17.5, "beta": "beta / 2"}]
    expected = poisson(CASES, 0.5 * (total(TIMES + 10) - total(TIMES + 9)))
    assert ode(data, model, start=10, schedule=schedule) == expected


@pytest.mark.parametrize("day", ["2020-03-10", pd.Timestamp("2020-03-10").date()])
def test_dates_begin_one_interval_before_the_first(day):
    dated = {"date": pd.date_range("2020-03-01", periods=21), "cases": CASES}
    expected = ode({"time": TIMES, "cases": CASES}, schedule=[{"day": 10, "rho": 0.2}])
    assert ode(dated, schedule=[{"day": day, "rho": 0.2}]) == expected


def test_a_change_in_reporting_first_shows_in_the_next_row():
    total, _ = transcribed()
    means = np.where(TIMES <= 10, 0.5, 0.2) * (total(TIMES) - total(TIMES - 1))
    found = ode({"time": TIMES, "cases": CASES}, schedule=[{"day": 10, "rho": 0.2}])
    assert found == poisson(CASES, means)


TOWNS = {
    "matrix": [[9000, 800, 0], [300, 4000, 200], [0, 500, 2500]],
    "initial": {"E": {(0, "young"): "seeds"}},
    "first_half": "day",
    "schedule": [
        {"day": 3.3, "travel": 0.4, "towns": [2]},
        {"day": 5, "beta": [0.03, 0.01], "towns": [0]},
        {"day": 6, "move": "S -> R", "people": 1500, "groups": ["old"]},
    ],
}


@pytest.mark.parametrize("whom", [["town", "group"], ["region"], []])
def test_towns_groups_stages_and_schedules_give_the_means_of_simulate(whom):
    table = simulate(WITH_AGES, method="ode", days=8, every=2, **AGES | TOWNS).query("time > 0")
    table["region"] = np.where(table.town == 0, "city", "country")
    data = table.groupby(["time", *whom], as_index=False, observed=True).onset.sum()
    means, data["cases"] = 0.5 * data.pop("onset"), np.arange(len(data)) % 3
    regions = {"city": [0], "country": [1, 2]}
    assert ode(data, WITH_AGES, regions=regions, **AGES | TOWNS) == poisson(data.cases, means)


@pytest.mark.filterwarnings("ignore:A change on day")
def test_sets_side_by_side_have_their_own_starts_and_days_in_any_order():
    priors = {"beta": "Uniform(0.02, 0.08)", "seeds": "Uniform(1, 30)", "change": "Uniform(-1, 9)"}
    model, data = WITH_AGES | {"priors": priors}, {"time": TIMES[:8], "cases": CASES[:8]}
    schedule = [
        {"day": "change", "beta": "initial(beta) / 3", "travel": 0.5},
        {"day": "8 - change", "move": "S -> R", "people": "100 * seeds"},
        {"day": 4, "beta": 0.1, "travel": 0},
    ]
    problem = problem_of(model, data, **AGES | TOWNS | {"schedule": schedule})
    assert list(problem.priors.names) == ["beta[young]", "beta[old]", "seeds", "change"]
    sets = problem.priors.draw(np.random.default_rng(1), 300)
    together = ProblemLikelihood(problem, seed=0, threads=2)(sets, np.arange(300), 0)
    for position in [sets[:, 3].argmin(), sets[:, 3].argmax(), 299]:
        young, old, seeds, change = sets[position]
        own = [
            {"day": max(change, 0), "beta": [young / 3, old / 3], "travel": 0.5},
            {"day": max(8 - change, 0), "move": "S -> R", "people": 100 * seeds},
            schedule[2],
        ]
        keywords = AGES | TOWNS | {"parameters": {"beta": [young, old], "seeds": seeds}}
        table = simulate(model, method="ode", days=10, by=[], **keywords | {"schedule": own})
        assert together[position] == poisson(CASES[:8], 0.5 * table.onset[1:9])
        alone = ProblemLikelihood(problem, seed=0, threads=1)(sets[[position]], np.arange(1), 0)
        assert alone == together[position]


def test_a_second_wave_grows_rightly_from_a_deep_trough():
    schedule = [{"day": 5, "beta": 0}, {"day": 200, "beta": 1.5}]
    table = simulate(SIR, method="ode", days=260, every=10, schedule=schedule)[-4:]
    assert table.infection.max() > 100
    data = {"time": [220, *table.time], "cases": [None, 1, 100, 400, 3]}
    assert ode(data, schedule=schedule) == poisson([1, 100, 400, 3], 0.5 * table.infection)


def test_a_set_that_cannot_be_run_spoils_no_other():
    priors = dict.fromkeys(["beta", "gamma", "first"], "Normal(0, 1)")
    problem = problem_of(SIR | {"priors": priors}, {"time": TIMES, "cases": CASES})
    sets = np.array([[-1, 0.25, 5], [0.6, -1, 5], [0.6, 0.25, -1], [0.6, 0.25, 5]] * 20, float)
    found = ProblemLikelihood(problem, seed=0, threads=1)(sets, np.arange(80), 0).reshape(20, 4)
    assert (found[:, :3] == -np.inf).all()
    assert (found[:, 3] == ode({"time": TIMES, "cases": CASES})).all()
