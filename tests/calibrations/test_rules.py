"""The target `calibrations`, run by Snakemake, and what it reruns."""

import re
from datetime import date

import pandas as pd
import pytest
import yaml

from epipipe.datasets.boarding_school import IN_BED
from support.calibrations import SCHOOL
from support.pipeline import snakemake

OWN = SCHOOL | {"data": "school.csv", "start": date(1978, 1, 21)}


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
    code, output = run(folder, OWN, "calibrations", "results/scenarios/drawn/only/curves.parquet")
    assert code == 0, output
    return folder, output


def test_ones_own_calibration_replaces_the_example_and_feeds_a_scenario(built):
    folder, output = built
    assert "Wrote reports/calibrations/my flu/report.pdf" in output
    assert "stand-in" not in output  # no job reads the assignments' data
    assert [path.name for path in folder.glob("reports/calibrations/*")] == ["my flu"]
    summary = pd.read_csv(folder / "reports/calibrations/my flu/summary.csv", index_col="parameter")
    assert summary["median"].beta == pytest.approx(1.7349, abs=0.02)
    curves = pd.read_parquet(folder / "results/scenarios/drawn/only/curves.parquet")
    assert curves.groupby("run").I.max().between(150, 350).tolist() == [True] * 3


def test_another_forecast_reruns_no_chain_and_no_scenario(built):
    longer = OWN | {"forecast_days": 9, "what_if": {"x": [{"day": 15, "beta": 0}]}}
    rerun = {rule for rule in planned(built[0], longer) if "scenarios" not in rule}
    assert rerun - {"calibrations"} == {
        "forecast_calibration",
        "report_calibration",
        "check_calibrations",
    }
