"""The keys covariates and location, in scenarios and calibrations."""

import json
import re
from datetime import date
from pathlib import Path

import pytest

from epipipe.errors import InputError
from epipipe.io.published import Published, sha256_of
from epipipe.pipeline import inputs
from epipipe.pipeline.calibrations.jobs import load_job
from epipipe.pipeline.scenarios.plan import plan_cases
from epipipe.pipeline.scenarios.prepared import prepare
from support import calibrations, scenarios
from support.pipeline import valid_config

MODEL = {
    "compartments": ["S", "V"],
    "covariates": {"doses": "step"},
    "parameters": {"rho": 1, "waning": 0},
    "transitions": {"vaccination": "S -> V at doses in total", "loss": "V -> S at waning"},
    "initial": {"S": 1000},
    "observations": {"cases": "Poisson(rho * vaccination)"},
    "priors": {"rho": "Uniform(0, 2)"},
}
SCENARIO = {"model": MODEL, "covariates": "doses.csv", "location": "A"}
DATA = {"location": ["A", "B", "B"], "time": [1, 1, 2], "cases": [5, 6, 7]}
CALIBRATION = {"model": MODEL, "covariates": "doses.csv", "data": DATA}
CALIBRATION |= {"read_data": {"where": {"location": "B"}}}


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("doses.csv").write_text("location,time,doses\nA,0,5\nB,0,7\n")
    Path("towns.csv").write_text("from,to,count\n0301,0301,90\n0301,1103,5\n1103,1103,50\n")


def values(scenario):
    return [prepare(one.case, "nowhere").system.values for one in scenarios.plan({"a": scenario})]


def test_a_grid_of_locations_with_a_file_and_columns():
    tables = {"covariates": ["doses.csv", {"waning": 0.25}], "grid": {"location": ["A", "B"]}}
    found = [(one["doses"].item(), one["waning"].item()) for one in values(SCENARIO | tables)]
    assert found == [(5, 0.25), (7, 0.25)]


def test_a_grid_of_tables_needs_none_beside_it():
    grid = {"covariates": ["doses.csv", {"doses": 9}]}
    found = values({"model": MODEL, "location": "B", "grid": grid})
    assert [one["doses"].item() for one in found] == [7, 9]


def test_a_file_is_a_source_whose_content_counts():
    def sources():
        return scenarios.plan({"a": SCENARIO})[0].checked.files, calibrations.plan(
            CALIBRATION
        ).fit()

    files, fit = sources()
    assert files["doses.csv"]["sha256"] == sha256_of(Path("doses.csv"))
    Path("doses.csv").write_text("location,time,doses\nA,0,5\nB,0,8\n")
    assert all(now != then for now, then in zip(sources(), (files, fit), strict=True))


def test_a_built_in_table_goes_by_its_name_and_rests_on_its_files(monkeypatch):
    built_in = inputs.BuiltIn(lambda at: {"doses": len(str(at))}, [Published("raw.csv", "", "")])
    monkeypatch.setitem(inputs.COVARIATES, "own", built_in)
    (one,) = scenarios.plan({"a": {"model": MODEL, "covariates": "own"}})
    prepared = prepare(one.case, "four")
    assert (prepared.system.values["doses"].item(), list(prepared.files)) == (4, ["raw.csv"])


def test_a_calibration_and_its_scenarios_take_the_location_of_the_data():
    config = valid_config(
        {"calibrations": {"c": CALIBRATION}, "scenarios": {"a": {"calibration": "c"}}}
    )
    planned = calibrations.plan(CALIBRATION, "c")
    assert load_job(planned.fit()).problem.system.values["doses"].item() == 7
    (case,) = plan_cases({"a": config.scenarios["a"]}, "nowhere", 100, {"c": planned})
    assert (case.case.location, list(case.checked.files)) == ("B", ["doses.csv"])
    with pytest.raises(InputError, match="location = A: differs from B"):
        calibrations.plan(CALIBRATION | {"location": "A"})


def test_columns_with_dates_reach_a_job():
    days = [date(2020, 3, 1), date(2020, 3, 2)]
    own = {"covariates": {"date": days, "doses": [3, 4]}, "start": days[1]}
    data = {"date": ["2020-03-03", "2020-03-04"], "cases": [1, 2]}
    planned = calibrations.plan({"model": MODEL, "data": data} | own)
    assert load_job(json.loads(json.dumps(planned.fit()))).problem.system.values["doses"] == 4
    assert "covariates" not in planned.contents()["config"]


def test_a_walk_gives_an_ode_with_commuters_the_rounds_of_abc():
    own = CALIBRATION | {"matrix": "towns.csv"}
    walk = {"model": MODEL | {"processes": {"x": "RandomWalk(1)"}}}
    assert calibrations.plan(own | walk).rounds > calibrations.plan(own).rounds == 1
    assert calibrations.plan(CALIBRATION | walk | {"sampler": "pmcmc"}).checked


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"location": None}, "scenarios.a: doses.csv has the locations 'A', 'B'; choose one with"),
        ({"covariates": "absent.csv"}, "scenarios.a: cannot read absent.csv"),
        ({"covariates": {"time": [0, 1], "doses": [1, None]}}, "row 1, doses: doses has no value"),
        ({"covariates": {"time": [5], "doses": [1]}}, "row 0: doses begins at time 5"),
        ({"covariates": {"town": [193, 1103], "doses": 1}, "matrix": "towns.csv"}, '"0301" in quo'),
        ({"covariates": {"group": [False], "doses": 1}}, "covariates.group: YAML reads a name as"),
        ({"covariates": None}, "location = A: needs covariates"),
        ({"covariates": 3}, "covariates = 3: should be a file, columns"),
    ],
)
def test_a_fault_shows_when_the_jobs_are_planned(change, message):
    with pytest.raises(InputError, match=re.escape(message)):
        valid_config({"scenarios": {"a": SCENARIO | change}})
        _ = scenarios.plan({"a": SCENARIO | change})[0].checked
