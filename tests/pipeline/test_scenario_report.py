"""The scenarios' three jobs in one process, on settings and names that are far from the usual."""

import csv
from contextlib import chdir
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from epipipe import simulate_commuter
from support import scenarios
from support.browser import measure, needs_browser
from support.documents import Page, pdf_pages
from support.scenarios import report

ODD = "=$a$ #b <i>*c*"
COUNTS = [[900, 100, 0], [20, 2000, 0], [0, 0, 0]]
BASE = {"matrix": "towns.csv", "exposed": {ODD: 9}, "runs": 9, "days": 60}
SCHEDULE = [{"day": 20, "beta": 0.1, "towns": ["Ås"]}]
COARSE = {"days": 9, "dt": 0.5}
SCENARIOS = {
    "measures": BASE | {"schedule": SCHEDULE, "immune": 0.1, "travel": 0.5},
    "nobody": BASE | {"exposed": {0: 0}, "runs": 1, "days": 1, "dt": 0.5},
    "far away": BASE | {"matrix": "norway", "exposed": {"Bergen": 9}, "runs": 2} | COARSE,
    "grid": BASE | {"grid": {"exposed": [{ODD: 1}, {"Ås": 1}, {1: 2}], "r_s": [0, 1, 2]}},
}


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    with chdir(folder := tmp_path_factory.mktemp("scenarios")):
        pd.DataFrame(COUNTS, [ODD, "Ås", "Tom"]).to_csv("towns.csv")
        report(SCENARIOS)
    return folder


def test_a_case_has_the_runs_of_simulate_commuter(folder):
    schedule = [SCHEDULE[0] | {"towns": [1]}]
    runs = simulate_commuter(
        COUNTS, exposed={0: 9}, runs=9, days=60, seed=4, immune=0.1, travel=0.5, schedule=schedule
    )
    peaks = (runs.I + runs.Ia).groupby([runs.town, runs.run]).max().groupby("town")
    towns = pd.read_parquet(folder / "results/towns.parquet").query("scenario == 'measures'")
    assert list(towns.name) == [ODD, "Ås", "Tom"]
    assert list(towns.peak) == list(peaks.median()) and list(towns.peak_high) == list(peaks.max())


@pytest.mark.parametrize("immune", [0, 0.37])
def test_naming_the_model_changes_no_run(immune, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    np.savetxt("towns.csv", 1 + 2 * np.tri(9) + 40 * np.eye(9), "%d", ",")
    short = BASE | {"exposed": {3: 9}, "immune": immune, "schedule": [{"day": 9, "r_s": "r_s / 2"}]}
    cases = scenarios.simulate({"short": short, "named": short | {"model": "seiiar"}}, 100)
    short, named = (pd.read_parquet(scenarios.tables_of(one)["means"]) for one in cases)
    assert short.R.iloc[-1] > short.R.iloc[8] and short.equals(named[list(short)])


def test_the_report_states_the_summarys_numbers_and_its_caveats(folder):
    row = pd.read_parquet(folder / "results/summary.parquet").iloc[0]
    numbers = f"measures 9 {row.peak:.0f} ({row.peak_low:.0f} to {row.peak_high:.0f})"
    texts = (
        Page((folder / "report.html").read_text()).text,
        " ".join(pdf_pages(folder / "report.pdf")),
    )
    for text in texts:
        assert numbers in text and f"{100 * row.attack_rate:.1f} %" in text
        assert "is a stand-in for Norway’s in far away." in text
        assert "Not over by the last day: measures" in text
        assert "Small and large outbreaks: grid" in text
        assert "Coarse step: far away. A step of 0.5 is coarse" in text and "Leave out dt" in text
        assert "by tau-leaping with steps of" in text and "chain-binomial with steps of 0.5" in text
        assert ODD in text and "These are 8 of the 9 cases" in text


@needs_browser
def test_the_page_fits_a_phone(folder, server, tmp_path):
    facts = measure(folder / "report.html", 360, server, tmp_path)
    assert not facts["pageScrollsSideways"] and facts["partsThatScroll"] == []
    assert facts["pictures"] == 6


def test_the_summary_has_a_row_for_each_case_with_its_grid(folder):
    summary = pd.read_parquet(folder / "results/summary.parquet")
    assert list(summary["grid.r_s"][3:]) == [0, 1, 2] * 3
    assert list(summary.scenario[summary.stand_in]) == ["far away"]
    assert all((folder / one / "outcomes.parquet").exists() for one in summary.folder)


def test_no_csv_file_holds_a_formula(folder):
    paths = list(folder.glob("reports/**/*.csv"))
    cells = {
        c for path in paths for row in csv.reader(Path(path).read_text().splitlines()) for c in row
    }
    assert len(paths) == 8 and f"'{ODD}" in cells
    assert not [cell for cell in cells if cell.startswith(("=", "+", "-", "@"))]
