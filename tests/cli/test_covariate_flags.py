"""Covariates in the commands, `epipipe likelihood`, and the example of measles."""

import re
from pathlib import Path

import pandas as pd
import pytest
from scipy.stats import poisson

from epipipe import load_posterior, simulate
from epipipe.io.tables import read_metadata
from support.inputs import refusal, run
from support.pipeline import REAL_DATA, ROOT

FILES = {
    "m.yaml": """
compartments: [S, I]
infected: [I]
covariates: {flow: step}
parameters: {beta: 0, gamma: 0.5, rho: 1}
transitions:
  arrival: -> S at flow
  infection: S -> I at beta * flow * mixing(I)
  recovery: I -> at gamma
initial: {S: 100, I: 1}
outputs: {twice: 2 * arrival, level: S / flow}
observations: {cases: Poisson(rho * arrival)}
priors: {rho: "Uniform(0, 2)"}
""",
    "flow.csv": "location,date,flow\n01,2020-03-01,10\n01,2020-03-03,20\n02,2020-03-01,5\n",
    "rates.csv": "location,beta\n01,0.1\n02,0.3\n",
    "ages.csv": "group,flow\nyoung,1\nold,3\n",
    "cases.csv": "location,date,cases\n01,2020-03-02,9\n01,2020-03-03,12\n01,2020-03-04,17\n"
    "02,2020-03-02,4\n",
}
DATED = "m.yaml --covariates flow.csv --location 01 --start 2020-03-01"
FITTED = "m.yaml cases.csv --covariates flow.csv --where location=01 --method ode"


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for name, text in FILES.items():
        Path(name).write_text(text)


def printed(command, folder="."):
    result = run(command, folder)
    assert result.exit_code == 0, result.output
    return re.sub(" +", " ", result.stdout)


def test_simulate_writes_and_sums_up_the_dates_and_the_outputs():
    summary = printed(f"simulate {DATED} --method ode --days 3 -o runs.csv --plot runs.png")
    table = pd.read_csv("runs.csv")
    assert list(table.date) == [f"2020-03-0{day}" for day in (1, 2, 3, 4)]
    assert list(table.twice) == pytest.approx([0, 20, 20, 40])
    assert "\n twice 40 80\n" in summary and "\n level 6 11 7\n" in summary
    printed(f"simulate {DATED} --method ode --days 3 -o runs.parquet")
    metadata = read_metadata(Path("runs.parquet"))
    assert (list(metadata["sources"]), metadata["parameters"]["location"]) == (
        ["m.yaml", "flow.csv"],
        "01",
    )


def test_outputs_are_not_added_up_over_groups():
    flags = "--covariates ages.csv --groups young=10,old=30 --initial I=0 --method ode --days 2"
    summary = printed(f"simulate m.yaml {flags}")
    assert "\n level in young 10 12 12\n level in old 10 12 12\n" in summary


def test_an_ode_with_a_walk_is_summed_up_as_runs_that_differ():
    Path("walk.yaml").write_text(
        "compartments: [S]\nprocesses: {x: RandomWalk(1)}\ntransitions: {a: -> S at exp(x)}\n"
        "initial: {S: 1}"
    )
    summary = printed("simulate walk.yaml --method ode --days 3 --runs 20")
    assert "median of 20 runs" in summary and re.search(r"\n x \S+ \(-\S+ to ", summary)


def test_model_needs_the_covariates_only_for_r0():
    assert printed("model m.yaml").endswith("R0 needs --covariates, with the values of flow.\n")
    shown = printed(f"model {DATED} --covariates rates.csv")
    assert "beta = 0.1\n" in shown and "R0 = 2\n" in shown


def test_the_likelihood_takes_the_location_of_its_data():
    each = poisson.logpmf([9, 12, 17], [10, 10, 20])
    assert f"Log-likelihood: {each.sum():.2f}, by the" in printed(f"likelihood {FITTED} -o p.csv")
    assert list(pd.read_csv("p.csv").conditional_log_likelihood) == pytest.approx(each)


def test_calibrate_does_so_too():
    printed(f"calibrate {FITTED} --effective-draws 200")
    rho = load_posterior("calibration/posterior.parquet").draws.rho
    assert rho.mean() == pytest.approx(39 / 40, abs=0.04)  # of its gamma distribution


@pytest.mark.parametrize(
    ("command", "message"),
    [
        (f"simulate {DATED} -o flow.csv", "flow.csv is the input"),
        (f"likelihood {FITTED} -o flow.csv", "flow.csv is the input"),
        (f"calibrate {FITTED} --covariates fit.csv -o .", "fit.csv is the input"),
        ("simulate m.yaml", "give one with --covariates FILE"),
        ("simulate m.yaml --covariates flow.csv", "choose one with --location NAME"),
        ("simulate m.yaml --covariates flow.csv --location 02", "day 0 with --start"),
        (f"simulate {DATED} --start 1.3.2020", "--start must be the date of day 0"),
        ("simulate sir --location 01", "--location chooses among the rows of --covariates"),
    ],
)
def test_refusals(command, message):
    Path("fit.csv").write_text("gamma\n1\n")
    assert message in refusal(command, ".")
    assert Path("flow.csv").read_text() == FILES["flow.csv"]


MEASLES = ROOT / "examples/measles.yaml"


def test_visitors_can_start_an_outbreak_of_measles():
    covariates = {"time": [0, 9], "pop": [3000, 3000], "births": [50, 50]}
    how = {"covariates": covariates, "days": 0, "dt": 1}
    assert simulate(MEASLES, **how).I[0] == 0  # and any warning would be an error
    with pytest.warns(UserWarning, match="no outbreak begins"):
        simulate(MEASLES, parameters={"iota": 0}, **how)


def test_the_measles_example_has_its_cohort_on_one_day_of_the_year():
    Path("town.csv").write_text("pop,births\n1000000,100000\n")
    printed(f"simulate {MEASLES} --covariates town.csv --dt 1 --days 365 -o runs.csv")
    table = pd.read_csv("runs.csv").set_index("time")
    assert list(table.index[table.birth > 1000]) == [254]
    assert table.birth.sum() == pytest.approx(100_000, rel=0.02)
    assert table.recovery.sum() > 1000


@pytest.mark.skipif(
    not (REAL_DATA / "measles").is_dir(),
    reason="public files cannot be committed; set EPIPIPE_TEST_DATA to a folder that has measles/",
)
def test_measles_in_london_has_the_published_likelihood(monkeypatch):
    monkeypatch.setattr("epipipe.inference.likelihood.step_warnings", lambda *_: ())  # for speed
    flags = "--covariates covariates.csv --where location=London --dt 1 --particles 2000"
    shown = printed(f"likelihood {MEASLES} cases.csv {flags}", REAL_DATA / "measles")
    assert float(re.search(r"likelihood: (-[\d.]+)", shown)[1]) == pytest.approx(-3804.9, abs=5)
