"""What is wrong with a calibration is said before any job starts."""

import re
from datetime import date

import pytest
import yaml

from epipipe.errors import InputError
from epipipe.fingerprint import modules_used_by
from epipipe.pipeline.resources import cost_of_part
from support.calibrations import SCHOOL, plan
from support.pipeline import ROOT, valid_config

DATED = {"date": ["2020-03-01", "2020-03-08", "2020-03-15"], "in_bed": [3, 80, 9]}


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"forecast": 7}, "calibrations.a.forecast = 7: unknown key; did you mean forecast_days?"),
        ({"chains": 1}, "calibrations.a.chains = 1: should be greater than or equal to 2"),
        ({"data": 3}, "calibrations.a.data = 3: should be a file, or columns"),
        ({"read_data": {"colum": {}}}, "read_data.colum = {}: unknown key; did you mean column?"),
        ({"read": {"sheet": 1}}, "needs a matrix"),
        ({"start": "2020-02-30"}, "calibrations.a.start = 2020-02-30: day"),
        ({"schedule": [{"beta": 1}]}, "calibrations.a.schedule[0].day is missing"),
        ({"what_if": {"x": [{"day": 20, "beta": 1}]}, "forecast_days": 0}, "give forecast_days"),
        ({"model": "sir"}, "calibrations.a: the model has no observations"),
        ({"model": SCHOOL["model"] | {"priors": {}}}, "calibrations.a: the model has no priors"),
        ({"data": "cases.csv"}, "calibrations.a: cannot read cases.csv"),
        ({"data": "norway_2020"}, "fetch_data"),
        ({"regions": {"north": [1]}}, "calibrations.a: regions needs a matrix"),
        ({"hold_out": 14}, "holding out 14 leaves nothing"),
        ({"schedule": [{"day": date(2020, 3, 1), "beta": 1}]}, "the data have no dates"),
        ({"schedule": [{"day": 3, "beta": "betta"}]}, "betta is no parameter"),
        ({"what_if": {"x": [{"day": 20, "bta": 1}]}}, "what_if.x: schedule[0]: bta is no"),
        ({"what_if": {"x": [{"day": 5, "beta": 1}]}}, "the data go on until time 14"),
        ({"data": DATED, "forecast_days": 3}, "a forecast of 3 days holds no observation"),
        ({"data": {"time": [1, 2], "x": [1, 2], "y": [1, 2]}}, "read_data: {column:"),
    ],
)
def test_a_fault_is_named(change, message):
    with pytest.raises(InputError, match=re.escape(message)):
        _ = plan(SCHOOL | change).checked


def test_a_name_must_do_for_a_folder():
    with pytest.raises(InputError, match="as its folder is"):
        plan(SCHOOL, name="../a")


def test_only_what_can_change_a_draw_is_a_parameter_of_the_chains(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (data := tmp_path / "cases.csv").write_text("time,in_bed\n1,3\n2,8\n")
    own = SCHOOL | {"data": "cases.csv"}
    fit = plan(own).fit()
    later = {"forecast_days": 30, "what_if": {"x": [{"day": 9, "beta": 1}]}, "batches": 7}
    assert plan(own | later).fit() == fit
    for change in ({"seed": 9}, {"hold_out": 1}, {"budget": 999}, {"initial": {"I": 2}}):
        assert plan(own | change).fit() != fit
    data.write_text("time,in_bed\n1,3\n2,9\n")
    assert plan(own).fit() != fit


@pytest.mark.parametrize(
    ("script", "apart"),
    [
        ("sample_calibration", (".plotting.", ".report.", ".posterior_tables", ".scenarios.")),
        ("forecast_calibration", (".plotting.", ".report.")),
        ("report_calibration", (".kernels.",)),
        ("simulate_scenario", (".inference.", ".calibrations.")),
    ],
)
def test_a_job_is_not_rerun_for_the_code_of_another(script, apart):
    source = (ROOT / f"workflow/scripts/{script}.py").read_text()
    used = modules_used_by(*re.findall(r"^from (epipipe\S+)", source, re.MULTILINE))
    assert used and [name for name in used if any(part in name for part in apart)] == []


def test_a_chain_asks_for_time_by_its_budget():
    small, large = (cost_of_part(plan(SCHOOL | {"budget": n})) for n in (10**7, 10**8))
    assert 5 * small.seconds < large.seconds < 10 * small.seconds


def test_the_configs_of_the_docs_are_valid():
    pages = "".join((ROOT / f"docs/{name}.md").read_text() for name in ("forecasting", "scenarios"))
    configs = re.findall(r"```yaml\n(calibrations:.*?)```", pages, re.DOTALL)
    assert [len(valid_config(yaml.safe_load(one)).calibrations) for one in configs] == [2, 1]
