"""The target `calibrations`, run by Snakemake, and what it reruns."""

import re
import shutil
from datetime import date

import pandas as pd
import pytest
import yaml

from epipipe.datasets.boarding_school import IN_BED
from support.calibrations import SCHOOL
from support.pipeline import run_script, snakemake

OWN = SCHOOL | {"data": "school.csv", "start": date(1978, 1, 21)}
CURVES = "results/scenarios/drawn/only/curves.parquet"


def run(folder, calibration, *arguments):
    config = {"calibrations": {"my flu": calibration}}
    config["scenarios"] = {"drawn": {"calibration": "my flu", "runs": 3, "days": 9}}
    (folder / "epipipe.yaml").write_text(yaml.safe_dump(config))
    return snakemake(folder, *arguments)


def planned(folder, calibration):
    code, output = run(folder, calibration, "-n", "calibrations", "scenarios")
    assert code == 0, output
    return sorted(re.findall(r"^(?:local)?rule (\w+):", output, re.MULTILINE))


@pytest.fixture(scope="module")
def built(tmp_path_factory):
    folder = tmp_path_factory.mktemp("built")
    data = pd.DataFrame({"date": pd.date_range("1978-01-22", periods=14), "in_bed": IN_BED})
    data.to_csv(folder / "school.csv", index=False)
    code, output = run(folder, OWN, "calibrations", CURVES)
    assert code == 0, output
    return folder, output


def test_ones_own_calibration_replaces_the_example_and_feeds_a_scenario(built):
    folder, output = built
    assert "Wrote reports/calibrations/my flu/report.pdf" in output
    assert "stand-in" not in output  # no job reads the assignments' data
    assert [path.name for path in folder.glob("reports/calibrations/*")] == ["my flu"]
    summary = pd.read_csv(folder / "reports/calibrations/my flu/summary.csv", index_col="parameter")
    assert summary["median"].beta == pytest.approx(1.7349, abs=0.02)
    curves = pd.read_parquet(folder / CURVES)
    assert curves.groupby("run").I.max().between(150, 350).tolist() == [True] * 3


def test_another_forecast_reruns_no_chain_and_no_scenario(built):
    longer = OWN | {"forecast_days": 9, "what_if": {"x": [{"day": 15, "beta": 0}]}}
    rerun = {rule for rule in planned(built[0], longer) if "scenarios" not in rule}
    assert rerun - {"calibrations"} == {
        "forecast_calibration",
        "report_calibration",
        "check_calibrations",
    }


def copied(built, tmp_path):
    ignored = shutil.ignore_patterns(".snakemake")
    return shutil.copytree(built[0], tmp_path / "copy", ignore=ignored)


def test_copied_results_are_rerun_if_their_data_have_changed_and_only_then(built, tmp_path):
    folder = copied(built, tmp_path)
    data = (path := folder / "school.csv").read_text()
    path.write_text(data.replace(",3\n", ",4\n"))
    rules = planned(folder, OWN)
    assert rules.count("sample_calibration") == 2 and "simulate_scenario" in rules
    path.write_text(data)
    assert "Nothing to be done" in run(folder, OWN, "calibrations", CURVES)[1]


def test_a_deleted_calibration_loses_its_report_and_keeps_its_draws(built, tmp_path, monkeypatch):
    monkeypatch.chdir(folder := copied(built, tmp_path))
    (figures := folder / "reports/calibrations/my flu/figures").joinpath("mine.png").touch()
    (figures / "fit.csv").write_text("edited")
    results = set(folder.glob("results/**/*"))
    checksums = "reports/checksums/check_calibrations.json"
    run_script("check_calibrations", input={"statuses": []}, reports=[], checksums=checksums)
    assert sorted(path.name for path in figures.iterdir()) == ["fit.csv", "mine.png"]
    assert not list(figures.parent.glob("report.*")) and set(folder.glob("results/**/*")) == results


def test_a_new_posterior_takes_the_old_forecast_away(built, tmp_path):
    folder = copied(built, tmp_path)
    posterior = "results/calibrations/my flu/posterior.parquet"
    code, output = run(folder, OWN, posterior, "--force")
    assert code == 0, output
    assert [path.name for path in folder.glob("reports/calibrations/*/*")] == ["summary.csv"]
