import json
import re

import pandas as pd
import pytest
import yaml

from epipipe import forecast
from support.hub import LOCATIONS, MODEL, QUICK, WEEKS, counts, versions, write_tasks
from support.inputs import run
from support.pipeline import snakemake

COMMAND = "forecast model.yaml data.csv --locations places.csv --particles 500 --observed incidence"
HUB = "--hub tasks.json --submit-as a-b"


@pytest.fixture
def folder(tmp_path):
    (tmp_path / "model.yaml").write_text(yaml.safe_dump(MODEL, sort_keys=False))
    versions(5, 8).to_csv(tmp_path / "data.csv", index=False)
    names = ["<b>#Åland", "=1+1", "All"]
    LOCATIONS.assign(location_name=names).to_csv(tmp_path / "places.csv", index=False)
    write_tasks(tmp_path / "tasks.json")
    return tmp_path


def values_in(path):
    return pd.read_csv(path).value.tolist()


def in_python(data, **keywords):
    return forecast(MODEL, data, locations=LOCATIONS, **QUICK, **keywords).quantiles.value.tolist()


def test_one_command_leads_from_the_data_to_a_submission_and_keeps_the_users_files(folder):
    result = run(f"{COMMAND} {HUB} --origins all", folder)
    assert result.exit_code == 0 and re.search(r"baseline .* \d\.\d\d", result.stdout)
    submission = folder / "forecasts/submissions/2024-12-14-a-b.csv"
    assert values_in(submission) == in_python(versions(8))
    page = (folder / "forecasts/report.html").read_text()
    assert 'id="picture-fans_1"' in page and "&lt;b" in page and "<b>#" not in page
    submission.write_text("edited")
    result = run(f"{COMMAND} {HUB}", folder)
    assert result.exit_code == 1 and "would be lost" in result.stderr
    assert submission.read_text() == "edited"


def test_a_forecast_that_the_hub_would_refuse_is_not_made(folder):
    result = run(f"{COMMAND} {HUB} --horizon 5", folder)
    assert result.exit_code == 1 and "does not take the horizon 4" in result.stderr
    assert not (folder / "forecasts").exists()


def test_calibrate_writes_a_submission_by_the_same_rules(folder):
    counts().query("date <= '2024-11-30'").to_csv(folder / "data.csv", index=False)
    flags = "--sampler smc --effective-draws 50 --chains 2 --observed incidence --forecast 28"
    result = run(
        f"calibrate model.yaml data.csv --where location=01 --hub tasks.json {flags}", folder
    )
    assert result.exit_code == 0, result.output
    line = (folder / "calibration/hubverse.csv").read_text().splitlines()[1]
    assert re.fullmatch(r"2024-12-07,wk inc,0,01,2024-12-07,quantile,0.01,\d+", line)


def test_the_workflow_computes_only_a_new_week_and_names_a_location_that_fails(folder):
    settings = {"model": "model.yaml", "data": "data.csv", "locations": "places.csv"}
    settings |= {"origins": "all", "particles": 500, "read_data": {"observed": "incidence"}}
    settings |= {"locations_per_job": 2, "hub": "tasks.json", "submit_as": "a-b", "seed": 0}
    (folder / "epipipe.yaml").write_text(json.dumps({"forecasts": {"flu": settings}}))
    versions(5).to_csv(folder / "data.csv", index=False)
    code, output = snakemake(folder, "forecasts")
    assert code == 0 and "reports/forecasts/flu/report" in output, output
    assert values_in(folder / "reports/forecasts/flu/quantiles.csv") == in_python(versions(5))
    made = {path: path.stat().st_mtime_ns for path in folder.glob("results/forecasts/*/*/*")}

    data = versions(5, 6).astype({"cases": float})
    data.loc[(data.location == "US") & (data.date == WEEKS[6]), "cases"] += 0.5
    data.to_csv(folder / "data.csv", index=False)
    code, output = snakemake(folder, "forecasts")
    assert code != 0 and "lacks forecasts for 'US'" in output, output
    assert len(made) == 4 and made == {path: path.stat().st_mtime_ns for path in made}
    submission = pd.read_csv(folder / "reports/forecasts/flu/submissions/2024-11-30-a-b.csv")
    assert set(submission.location) == {1, 2}
