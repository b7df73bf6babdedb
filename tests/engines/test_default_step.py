"""Without a dt, the stochastic methods give the results of the continuous-time model."""

import re
import warnings

import numpy as np
import pytest

from epipipe import SEIIaR, load_model, simulate, simulate_commuter, simulate_sir
from epipipe.engines import step
from epipipe.engines.step import StepCheck
from support.inputs import INPUTS, run
from support.systems import system_of

RUNS = 200
LARGE = {"S": 10**9, "I": 10**5}
TIMED = load_model("sir").declaration()
TIMED["transitions"]["recovery"] = "I -> R at gamma if t < 5 else 0.5"
TOWNS = 10**5 * np.array([[900, 100, 0], [20, 1500, 1], [0, 2, 700]])


def sir(r0, gamma, days=300, **more):
    parameters = {"beta": r0 * gamma, "gamma": gamma}
    return "sir", {"parameters": parameters, "initial": LARGE, "days": days} | more


CASES = {
    "R0 1.3": sir(1.3, 1 / 3),
    "R0 1.1": sir(1.1, 0.5),
    "R0 0.99": sir(0.99, 0.5),
    "R0 12": sir(12, 0.5, days=15),
    "still growing": sir(3, 0.2, days=15),
    "stages": (INPUTS / "stages.yaml", {"days": 30}),
    "a schedule": sir(5.5, 0.1, schedule=[{"day": 5, "gamma": 0.5}]),
    "a change between two steps": sir(4, 0.5, days=10, schedule=[{"day": 3.01, "beta": 0}]),
    "a rate that reads t": (TIMED, sir(5.5, 0.1)[1]),
    "commuters": sir(1.1, 0.5, matrix=TOWNS, initial={"I": {0: 10**5}}, by=[]),
}


def results(model, **keywords):
    """The peak of I, and the infections."""
    mean = simulate(model, **keywords).groupby("time").mean()
    return mean.I.max(), mean.infection.sum()


@pytest.mark.parametrize("case", CASES)
def test_the_default_is_within_2_per_cent_of_the_ode_and_a_step_of_a_tenth_is_not(case):
    model, keywords = CASES[case]
    right = pytest.approx(results(model, method="ode", **keywords), rel=0.02)
    keywords = keywords | {"runs": 8 if "matrix" in keywords else RUNS}
    assert results(model, **keywords) == right
    with pytest.warns(UserWarning, match="A step of 0.1 is coarse"):
        assert results(model, dt=0.1, **keywords) != right


def test_ten_stages_give_their_infections():
    infections = results(INPUTS / "stages.yaml", days=30, runs=RUNS)[1]
    assert infections == pytest.approx(190_368, rel=0.02)


def test_fast_rates_get_their_step_or_are_refused():
    table = simulate(INPUTS / "fast.yaml", days=10, runs=100)
    assert table[table.time == 10].C.mean() == pytest.approx(221, rel=0.02)
    with pytest.raises(ValueError, match=r"no time step .* method exact or ode, or give a dt"):
        simulate(INPUTS / "fast.yaml", days=200_000)


def test_a_country_is_not_refused_a_somewhat_shorter_step_for_its_size(monkeypatch):
    monkeypatch.setattr(step, "MOST_WORK", 1)  # as if it were huge
    how = sir(3, 0.2, days=15, matrix=TOWNS, initial={"I": {0: 3000}})[1]
    assert 0.005 <= simulate("sir", **how).attrs["dt"] < 0.1
    with pytest.raises(ValueError, match="no time step"):
        simulate("sir", **how | {"parameters": {"beta": 90, "gamma": 30}})


def test_a_short_infection_dies_out_as_often_as_in_continuous_time():
    table = simulate_sir(10**9, 1, beta=4, tau=0.5, days=4, runs=8000)
    assert (table[table.time == 4].I == 0).mean() == pytest.approx(1 / 2, abs=0.02)


def test_the_assignments_functions_are_in_continuous_time_too():
    peak, infections = results(*CASES["R0 1.1"][:1], method="ode", **CASES["R0 1.1"][1])
    table = simulate_sir(**LARGE, beta=0.55, tau=2, days=300, runs=20).groupby("time").mean()
    assert (table.I.max(), table.R.max()) == pytest.approx((peak, infections), rel=0.02)
    disease = {"beta": 0.9, "tau_e": 1, "tau_i": 2}
    how = {"matrix": TOWNS, "days": 200}
    ode = simulate("seiiar", method="ode", parameters=disease, initial={"E": {0: 10**5}}, **how)
    runs = simulate_commuter(exposed={0: 10**5}, params=SEIIaR(**disease), runs=4, **how)
    right, found = (
        one.groupby(["town", "time"]).mean().groupby("town").max() for one in (ode, runs)
    )
    assert found[["I", "R"]].to_numpy() == pytest.approx(right[["I", "R"]].to_numpy(), rel=0.02)


def test_gillespies_method_renews_t_often_enough():
    pulse = {"compartments": ["X"], "transitions": {"arrival": "-> X at 1e5 * (1 <= t < 1.16)"}}
    table = simulate(pulse, method="exact", days=2, runs=8)
    assert table[table.time == 2].X.mean() == pytest.approx(16_000, rel=0.02)


@pytest.mark.parametrize("method", ["binomial", "exact", "ode"])
def test_a_model_that_explodes_is_refused(method):
    with pytest.raises(ValueError, match=r"too high|grows without bound"):
        simulate(INPUTS / "growth.yaml", method=method)


@pytest.mark.parametrize("towns", [None, 12], ids=["LSODA", "RK45"])
def test_an_infinite_rate_acts_at_once_in_the_ode(towns):
    how = {"method": "ode", "days": 40, "by": []}
    how |= {"matrix": np.full((towns, towns), 100)} if towns else {}
    seir = simulate(INPUTS / "latent0.yaml", initial={"E": 4, "I": 6}, **how)
    start = {"I": 10} if towns else {"S": 990, "I": 10}
    plain = simulate("sir", parameters={"beta": 0.5, "gamma": 0.2}, initial=start, **how)
    assert seir.I[1:].to_numpy() == pytest.approx(plain.I[1:].to_numpy(), rel=1e-4)
    assert seir.onset.sum() == pytest.approx(seir.infection.sum() + 4) and not seir.E[1:].any()


def test_two_infinite_exits_are_refused():
    with pytest.raises(ValueError, match="E has several exits with an infinite rate"):
        simulate("seiiar", parameters={"tau_e": 0})


def test_the_method_and_the_step_are_said_and_make_the_same_runs():
    model, keywords = CASES["R0 12"]
    table = simulate(model, **keywords)
    assert table.attrs["method"] == "tau_leap" and table.attrs["dt"] < 0.025
    assert simulate(model, method="tau_leap", dt=table.attrs["dt"], **keywords).equals(table)
    assert simulate("sir", dt=0.05).attrs.items() >= {"method": "binomial", "dt": 0.05}.items()
    assert "binomial tau-leaping (tau_leap), with dt = 0.1, chosen" in run("simulate sir").stdout
    command = "commuter one_town.csv --exposed Alvik=100 --dt 0.05"
    assert "a chain-binomial (binomial), with dt = 0.05." in run(command).stdout


@pytest.mark.parametrize("every", [0.25, 7, 1 / 3, 365.25 / 12, np.pi])
def test_the_chosen_step_fits_the_rows(every):
    table = simulate("sir", every=every, days=2 * every)
    assert len(table) == 3 and 0.025 <= table.attrs["dt"] <= 0.1


def test_the_warning_states_the_error_of_the_runs():
    model, keywords = CASES["R0 1.1"]
    with pytest.warns(UserWarning, match="Leave out dt") as caught:
        peak, _ = results(model, dt=0.1, runs=20, **keywords)
    stated = re.search(r"the peak of I is ([\d.]+) % too high", str(caught[0].message))[1]
    right, _ = results(model, method="ode", **keywords)
    assert 100 * (peak / right - 1) == pytest.approx(float(stated), abs=1)
    with warnings.catch_warnings(action="error"):
        simulate(model, dt=0.002, **keywords)
        simulate_sir(99_990, 10, beta=0.25, tau=10, dt=0.1)


@pytest.mark.parametrize("method", ["tau_leap", "binomial"])
def test_the_expected_run_is_that_of_the_equations(method):
    parameters, dt = {"beta": 0.9, "gamma": 0.3}, 0.25
    system = system_of("sir", parameters=parameters, days=20)
    leaving = (lambda hazard: hazard) if method == "tau_leap" else lambda x: 1 - np.exp(-x)
    S, I, infected = 99_990, 10, []
    for _ in range(80):
        new, recovered = S * leaving(0.9 * I / 1e5 * dt), I * leaving(0.3 * dt)
        S, I = S - new, I + new - recovered
        infected.append(I)
    counts = step.ExpectedRuns(system).course(method, dt).counts
    assert counts[1:, 1, 0] == pytest.approx(infected[3::4], rel=1e-10)


def test_a_sample_of_the_commuters_shows_the_error_of_all(monkeypatch):
    rng = np.random.default_rng(0)
    matrix = rng.integers(0, 300, (60, 60)) + np.diag(rng.integers(10**4, 10**5, 60))
    system = system_of("seir", matrix=matrix, initial={"I": {0: 50}}, days=100, dt=0.25)
    of_a_sample = StepCheck(system).error("binomial", 0.25).of_results
    monkeypatch.setattr(step, "MOST_COMMUTER_CELLS", matrix.size)
    assert of_a_sample == pytest.approx(
        StepCheck(system).error("binomial", 0.25).of_results, rel=0.1
    )


def test_a_check_is_repeated_only_for_another_setup(monkeypatch):
    def step(seed, people):
        how = sir(1.7, 0.21, days=60, matrix=TOWNS, initial={"I": {0: people}})[1]
        return simulate("sir", seed=seed, **how).attrs["dt"]

    checked, check = [], StepCheck.step
    monkeypatch.setattr(StepCheck, "step", lambda *one: checked.append(one) or check(*one))
    step(0, 10)  # which fills what the model itself remembers
    first, before = step(1, 10), len(checked)
    assert (step(2, 10), len(checked)) == (first, before)
    assert step(2, 10**7) > first
