"""Scenarios that draw their parameters from a calibration, exact or approximate."""

import re
from contextlib import chdir
from datetime import date
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import yaml

from epipipe import calibrate, load_posterior, read_matrix, simulate
from epipipe.errors import InputError
from epipipe.inference.replay import CalibratedRuns, evenly_spaced
from epipipe.pipeline.scenarios.calibrated import prepare_calibrated
from epipipe.pipeline.scenarios.plan import plan_cases
from support import calibrations, scenarios
from support.calibrations import SCHOOL, SEED
from support.documents import pdf_pages
from support.pipeline import valid_config

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")  # of the priors and the step
COUNTS = [[3000, 200, 100], [150, 2000, 50], [80, 60, 1000]]
MODEL = {
    "compartments": ["S", "I", "R"],
    "infected": ["I"],
    "parameters": {"beta": 0.5},
    "transitions": {"infection": "S -> I at beta * mixing(I)", "recovery": "I -> R at 0.2"},
    "observations": {"cases": "Poisson(infection)"},
    "priors": {"beta": "Uniform(0.3, 0.8)"},
}
LOCKDOWN = {"day": date(2020, 3, 11), "beta": "beta / 3", "travel": 0.5}  # on day 10
TOWNS = {
    "model": MODEL,
    "data": "cases.csv",
    "matrix": "towns.csv",
    "method": "binomial",
    "dt": 0.5,
    "initial": {"I": {"Ås": 30}},
    "start": date(2020, 3, 1),
    "schedule": [LOCKDOWN],
    "budget": 800,
    "effective_draws": 50,
}
DAYS = 16


def plan(calibration, raw, batch_size=100):
    one = calibrations.plan(calibration)
    raw = {name: {"calibration": "a"} | scenario for name, scenario in raw.items()}
    config = valid_config({"calibrations": {"a": calibration}, "scenarios": raw})
    return config.scenarios, plan_cases(config.scenarios, "nowhere", batch_size, {"a": one})


def curves(calibration, scenario, batch_size=100):
    _, (case,) = plan(calibration, {"s": scenario}, batch_size)
    scenarios.simulate_cases([case], SEED)
    return pd.read_parquet(scenarios.tables_of(case)["curves"]).set_index(["run", "time"])


@pytest.fixture(scope="module")
def calibrated(tmp_path_factory):
    """A folder for each calibration, with its posterior."""
    folders = {name: tmp_path_factory.mktemp(name) for name in ("school", "towns")}
    with chdir(folders["school"]):
        calibrations.sample(calibrations.plan(SCHOOL))
    with chdir(folders["towns"]):
        pd.DataFrame(COUNTS, *[["Ås", "Bø", "Os"]] * 2).to_csv("towns.csv")
        run = simulate(
            MODEL,
            matrix=COUNTS,
            initial={"I": {0: 30}},
            schedule=[{"day": 10, "beta": 0.5 / 3, "travel": 0.5}],
            **{"days": DAYS, "dt": 0.5, "by": [], "observe": True},
        )
        dates = pd.date_range("2020-03-02", periods=DAYS)
        pd.DataFrame({"date": dates, "cases": run.cases[1:]}).to_csv("cases.csv", index=False)
        calibrations.sample(calibrations.plan(TOWNS))
    return folders


def posterior_in(folder, monkeypatch):
    monkeypatch.chdir(folder)
    return load_posterior("results/calibrations/a/posterior.parquet")


@pytest.fixture
def school(calibrated, monkeypatch):
    return posterior_in(calibrated["school"], monkeypatch)


@pytest.fixture
def towns(calibrated, monkeypatch):
    return posterior_in(calibrated["towns"], monkeypatch)


def test_the_batches_of_abc_have_the_draws_of_calibrate(towns):
    keywords = {key: one for key, one in TOWNS.items() if key != "matrix"}
    expected = calibrate(**keywords, matrix=read_matrix("towns.csv"), seed=SEED)
    assert towns.converged and towns.draws.equals(expected.draws)
    folder = calibrations.report(calibrations.plan(TOWNS))
    assert "The posterior is approximate." in pdf_pages(folder / "report.pdf")[0]


def test_each_run_solves_the_model_with_one_draw_and_its_own_schedule(school):
    schedule = [{"day": 4, "beta": 0}]
    runs = curves(SCHOOL, {"runs": 5, "days": 6, "schedule": schedule})
    # Once nobody is infected any more, I falls at the rate gamma, which tells the draw.
    gammas = np.log(runs.I[:, 5] / runs.I[:, 6])
    assert gammas.nunique() == 5
    for run, gamma in gammas.items():
        draw = school.draws.loc[(school.draws.gamma - gamma).abs().idxmin(), ["beta", "gamma"]]
        same = {"method": "ode", "days": 6, "schedule": schedule}
        expected = simulate(SCHOOL["model"], parameters=dict(draw), **same)
        assert runs.I[run].to_numpy() == pytest.approx(expected.I, rel=1e-6)
    assert runs.equals(curves(SCHOOL, {"runs": 5, "days": 6, "schedule": schedule}, batch_size=2))


def differences(calibration, raw, seeds=(SEED, SEED)):
    _, cases = plan(calibration, raw, batch_size=1000)
    for case, seed in zip(cases, seeds, strict=True):
        scenarios.simulate_cases([case], seed)
    scenarios.summarise(cases, {})
    return pd.read_parquet("results/differences.parquet").set_index("measure")


def test_a_difference_is_that_of_the_same_draw_in_both_arms(school):
    gamma = school.draws.gamma.to_numpy()[evenly_spaced(len(school.draws), None)]
    usual = {"parameters": {"beta": 0}, "days": 2, "runs": len(gamma)}
    usual |= {"initial": {"I": 100}, "outputs": "recovery"}
    faster = usual | {"schedule": [{"day": 1, "gamma": "3 * gamma"}], "baseline": "usual"}
    raw = {"usual": usual, "faster": faster}
    exact = 100 * (np.exp(-2 * gamma) - np.exp(-4 * gamma))
    expected = [*np.quantile(exact, [0.5, 0.025, 0.975], method="inverted_cdf"), exact.mean()]
    columns = ["difference", "difference_low", "difference_high", "mean"]
    assert list(differences(SCHOOL, raw).loc["total", columns]) == pytest.approx(expected, 1e-5)

    unpaired = differences(SCHOOL, raw, seeds=(SEED, SEED + 1)).loc["total"]
    assert unpaired["mean"] == pytest.approx(exact.mean(), 1e-5)  # only the range shows the error
    assert unpaired.difference_high - unpaired.difference_low > 1.3 * (expected[2] - expected[1])


def test_a_given_parameter_is_not_drawn_in_another_model_either(school):
    model = {key: SCHOOL["model"][key] for key in ("compartments", "transitions", "initial")}
    model["parameters"] = {"beta": 0, "gamma": 9}
    own = {"model": model, "parameters": {"gamma": 0.25}, "schedule": [{"day": 29, "beta": 0}]}
    runs = curves(SCHOOL, own | {"runs": 3, "days": 30})
    assert np.log(runs.I[:, 29] / runs.I[:, 30]).to_numpy() == pytest.approx(0.25, rel=1e-6)
    assert runs.I[:, 2].nunique() == 3 and runs.I[:, 2].min() > 10


def test_the_calibrated_set_up_repeats_the_runs_of_an_approximate_calibration(towns):
    runs = curves(TOWNS, {"runs": 12, "days": DAYS + 5}).infection.unstack()
    fitted = {tuple(one) for one in towns.runs.fitted().means}
    repeated = {tuple(one) for one in runs.loc[:, 1:DAYS].to_numpy()}
    assert len(repeated) > 5 and repeated <= fitted


@pytest.mark.parametrize(
    ("schedule", "day"),
    [
        ([LOCKDOWN | {"day": date(2020, 3, 6)}], 5),
        ([LOCKDOWN | {"day": "2020-03-14"}], 10),
        ([LOCKDOWN | {"travel": 0.1}], 10),
        ([LOCKDOWN, {"day": 12, "travel": 0.2, "beta": 0}], 12),
        ([], 10),
    ],
)
def test_a_run_stays_the_same_until_the_schedules_differ(towns, schedule, day):
    size = {"runs": 6, "days": DAYS}
    usual, other = (curves(TOWNS, size | one).I.unstack() for one in ({}, {"schedule": schedule}))
    assert usual.loc[:, :day].equals(other.loc[:, :day])
    assert not usual[day + 1].equals(other[day + 1])


def test_the_report_says_where_the_parameters_come_from(towns):
    grid = {"schedule.0.day": [date(2020, 3, 4), date(2020, 3, 11)]}
    raw = {"timing": {"runs": 5, "days": DAYS, "grid": grid, "outputs": "infection"}}
    settings, cases = plan(TOWNS, raw)
    scenarios.report_cases(settings, cases)
    text = " ".join(" ".join(pdf_pages(Path("report.pdf"))).split())
    assert "calibration a, where day 0 is 2020-03-01" in text and "Approximate posterior" in text
    outputs = pd.read_csv("reports/outputs.csv")
    sooner, later = outputs[outputs.town.isna()].total
    assert sooner < later / 2 and outputs.case[0] == "schedule.0.day = 2020-03-04"
    assert list(outputs.name[1:4]) == ["Ås", "Bø", "Os"]
    assert list(outputs.people[:4]) == [np.sum(COUNTS), *np.sum(COUNTS, axis=1)]


def test_a_further_change_must_say_whether_the_calibrations_still_happen(towns):
    def infected(value, **more):
        scenario = {"runs": 3, "days": DAYS, "schedule": [{"day": 12, "beta": value}]}
        return curves(TOWNS, scenario | more).I.unstack()

    with pytest.raises(InputError, match=r"leaves out the change .* `calibrated_schedule: keep`"):
        infected("0.6 * beta")
    with pytest.raises(InputError, match=r"schedule\[0\] uses beta, .* current\(beta\)"):
        infected("0.6 * beta", calibrated_schedule="keep")
    usual = curves(TOWNS, {"runs": 3, "days": DAYS}).I.unstack()
    kept = infected("0.6 * current(beta)", calibrated_schedule="keep")
    assert kept.loc[:, :12].equals(usual.loc[:, :12]) and (kept[DAYS] < usual[DAYS]).all()
    assert (infected("0.6 * beta", calibrated_schedule="replace")[DAYS] > usual[DAYS]).all()


def test_a_model_that_has_renamed_a_fitted_parameter_is_refused(school):
    text = yaml.safe_dump({key: one for key, one in SCHOOL["model"].items() if key != "priors"})
    with pytest.raises(InputError, match="a fits gamma, which this scenario's model lacks"):
        curves(SCHOOL, {"model": yaml.safe_load(text.replace("gamma", "healing"))})


def test_an_unconverged_calibration_stops_its_scenarios(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    calibrations.sample(calibrations.plan(short := SCHOOL | {"budget": 100}))
    with pytest.raises(InputError, match="the calibration a has not converged"):
        curves(short, {})


@pytest.mark.parametrize(
    ("scenario", "message"),
    [
        ({"calibration": "A"}, "scenarios.s.calibration = A: is no calibration; did you mean a?"),
        ({"grid": {"calibration": ["a"]}}, "cannot be varied"),
        ({"start": date(2020, 1, 1)}, "is that of the calibration; delete it here"),
        ({"run": 3}, "scenarios.s.run = 3: unknown key; did you mean runs?"),
        ({"parameters": {"beta": 1, "gamma": 1, "phi": 1}}, "scenarios.s: nothing is left to draw"),
        ({"schedule": [{"day": date(2020, 1, 1), "beta": 1}]}, "the data have no dates"),
    ],
)
def test_a_fault_is_named(scenario, message):
    with pytest.raises(InputError, match=re.escape(message)):
        _ = plan(SCHOOL, {"s": scenario})[1][0].checked


def test_the_same_change_after_the_data_may_be_a_second_one(towns):
    again = {"runs": 1, "days": 60, "schedule": [LOCKDOWN | {"day": 45}]}
    with pytest.raises(InputError, match="`calibrated_schedule: keep`"):
        curves(TOWNS, again)


def test_a_baseline_needs_the_same_calibration():
    raw = {"s": {"calibration": "a", "baseline": "b"}, "b": {"model": SCHOOL["model"]}}
    config = valid_config({"calibrations": {"a": SCHOOL}, "scenarios": raw})
    case, _ = plan_cases(config.scenarios, "nowhere", 100, {"a": calibrations.plan(SCHOOL)})
    with pytest.raises(InputError, match="calibration is a here and none there"):
        _ = case.checked


def test_arms_that_would_have_different_draws_are_not_compared(towns, monkeypatch):
    usual = {"runs": 3, "days": DAYS, "outputs": "infection"}
    same = {"usual": usual, "ode": usual | {"method": "ode", "baseline": "usual"}}
    assert differences(TOWNS, same).pairs.max() == 3
    # As after ABC has been repeated with a shorter step, which only the stepped arm needs.
    again = CalibratedRuns(towns.problem, towns._sample.draws[::-1], SEED)
    monkeypatch.setattr(type(towns), "runs", again)
    with pytest.raises(InputError, match=r"different draws .* `method: tau_leap` and `dt: 0.5`"):
        differences(TOWNS, same)


def test_an_output_has_each_runs_draw_and_a_table_replaces_a_parameters_draws(school):
    model = SCHOOL["model"] | {"outputs": {"ratio": "beta / gamma", "rate": "gamma"}}
    runs = curves(SCHOOL, {"model": model, "covariates": {"gamma": 0.25}, "runs": 4, "days": 2})
    assert (runs.rate == 0.25).all() and runs.ratio.nunique() == 4
    assert (runs.ratio / 4).isin(school.draws.beta).all()


def test_a_scenario_takes_the_calibrations_covariates_unless_it_has_its_own():
    model = SCHOOL["model"] | {"covariates": {"x": "step"}}
    table = {"location": ["a", "b"], "time": [0, 0], "x": [1, 2]}
    fit = SCHOOL | {"model": model, "covariates": table, "location": "b"}
    raw = {"same": {}, "moved": {"location": "a"}, "own": {"covariates": {"time": [0], "x": [3]}}}
    raw["none"] = {"model": SCHOOL["model"], "covariates": None}
    systems = [
        prepare_calibrated(one.case, "", one.calibration.checked.problem)[0].system
        for one in plan(fit, raw)[1]
    ]
    assert [np.sum(one.values.get("x", 0)) for one in systems] == [2, 1, 3, 0]
