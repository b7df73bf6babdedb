"""The tables and the report of scenarios with a declared model."""

import re
import shutil
from contextlib import chdir

import numpy as np
import pandas as pd
import pytest
import yaml

from epipipe import simulate
from epipipe.statistics import ensembles
from epipipe.system import system
from support import scenarios
from support.browser import measure, needs_browser
from support.documents import Page, pdf_pages
from support.pipeline import ROOT
from support.results import differences

ODD = "=$a$ #b <i>*c*"
COUNTS = [[900, 100, 0], [20, 2000, 0], [0, 0, 0]]
MODEL = {
    "compartments": ["S", "I", "R", "V"],
    "infected": ["I"],
    "parameters": {"beta": 0.1},
    "transitions": {
        "infection": "S -> I at beta * mixing(I)",
        "recovery": "I -> R at 0.2",
        "waning": "V -> S at 0.05",
    },
}
KEYWORDS = {
    "groups": {ODD: 3, "old": 1},
    "contacts": [[4, 1], [3, 2]],
    "commuting_groups": [ODD],
    "parameters": {"beta": [0.1, 0.15]},
    "initial": {"I": {0: {"old": 9}}},
    "schedule": [{"day": 5, "travel": 0.5}, {"day": 9, "move": "S -> V", "people": 300}],
    "days": 30,
    "runs": 9,
}
AGES = KEYWORDS | {"model": MODEL, "matrix": "towns.csv", "by": ["town", "group"]}
AGES |= {"outputs": ["infection", "I", "V"], "infected_above": 10}
DECAY = {"compartments": ["A"], "transitions": {"decay": "A -> at 0.1"}, "initial": {"A": 1000}}
SCENARIOS = {
    "ages": AGES,
    "released": {"matrix": "towns.csv", "exposed": {0: 9}, "runs": 3, "days": 9},
    "decay": {"model": DECAY, "method": "ode", "days": 10},
    "nobody": {"model": "sir", "initial": {"I": 0}, "outputs": "I", "runs": 1, "days": 1},
}


def write_towns():
    pd.DataFrame(COUNTS, ["Ås", "Bø", "Tom"]).to_csv("towns.csv")


def texts_of(folder):
    return Page((folder / "report.html").read_text()).text, " ".join(
        pdf_pages(folder / "report.pdf")
    )


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    with chdir(folder := tmp_path_factory.mktemp("declared")):
        write_towns()
        scenarios.report(SCENARIOS)
    return folder


@pytest.fixture(scope="module")
def table(folder):
    return pd.read_parquet(folder / "results/outputs.parquet")


@pytest.mark.parametrize("part", [None, "group", "town"])
def test_the_outcomes_are_those_of_the_runs_of_simulate(table, part):
    runs = simulate(MODEL, matrix=COUNTS, seed=4, **KEYWORDS).assign(everybody=0)
    by = part or "everybody"
    daily = runs.groupby([by, "run", "time"])[["infection", "I"]].sum()
    per_run = daily.groupby([by, "run"])
    at_start = daily.I.xs(0, level="time")
    first_above = daily[daily.I > 10].reset_index("time").groupby([by, "run"]).time.min()
    expected = {
        ("infection", "peak"): per_run.infection.max(),
        ("infection", "total"): per_run.infection.sum(),
        ("I", "total"): at_start + per_run.infection.sum(),
        ("I", "peak_day"): per_run.I.agg(np.argmax).where(per_run.I.max() > 0),
        ("I", "arrival_day"): first_above.reindex(at_start.index),
    }
    rows = table[table.scenario == "ages"]
    rows = rows[rows[part].notna() if part else rows.group.isna() & rows.town.isna()]
    for (output, name), values in expected.items():
        in_order = np.sort(values.unstack("run").to_numpy(float))  # never comes last
        found = rows[rows.output == output][[f"{name}_low", name, f"{name}_high"]]
        np.testing.assert_array_equal(found, in_order[:, [0, 4, 8]], f"{output} {name}")


def test_a_total_counts_those_whom_a_move_brings(table):
    row = table.query("output == 'V'").iloc[0]
    assert (row.total_low, row.total_high) == (300, 300) and row.peak < 300


def test_the_ode_makes_one_run_with_the_known_solution(folder, table):
    rows = table[table.scenario == "decay"].set_index("output")
    assert list(rows.peak) == pytest.approx([1000, 1000 * (1 - np.exp(-0.1))])
    assert list(rows.total) == pytest.approx([1000, 1000 * (1 - np.exp(-1))])
    assert list(rows.peak_day) == [0, 1]
    curve = pd.read_parquet(folder / "results/output_curves.parquet").query("output == 'A'")
    assert list(curve["mean"]) == pytest.approx(1000 * np.exp(-0.1 * np.arange(11)))
    assert list(pd.read_parquet(folder / "results/summary.parquet").runs) == [9, 3, 1, 1]


def test_the_csv_file_has_the_same_numbers(folder, table):
    text = pd.read_csv(folder / "reports/outputs.csv")
    numbers = list(table.select_dtypes("number"))
    assert list(text) == list(table) and f"'{ODD}" in set(text.group)
    np.testing.assert_allclose(text[numbers], table[numbers].astype(float))
    assert list(text.name.dropna().unique()) == ["Ås", "Bø", "Tom"]


def test_a_released_scenario_beside_them_keeps_its_tables(folder, tmp_path):
    with chdir(tmp_path):
        write_towns()
        scenarios.summarise(scenarios.simulate({"released": SCENARIOS["released"]}, 100), {})
    for name in ("summary", "towns", "curves"):
        alone, beside = (
            pd.read_parquet(at / f"results/{name}.parquet") for at in (tmp_path, folder)
        )
        beside = beside[beside.scenario == "released"].reset_index(drop=True)
        pd.testing.assert_frame_equal(alone, beside[list(alone)] if name == "summary" else beside)


def test_the_report_states_the_tables_numbers(folder, table):
    def cells(row):
        ends = ("", "_low", "_high")
        return "{:,.0f} ({:,.0f} to {:,.0f})".format(*(row[f"peak{end}"] for end in ends))

    rows = table.query("scenario == 'ages' and output == 'I'")
    for text in texts_of(folder):
        assert f"ages {cells(rows.iloc[0])}" in text and f"{ODD} {cells(rows.iloc[1])}" in text
        assert f"Bø {cells(rows.iloc[4])}" in text and "decay 95 1 632" in text
        assert "1 case of the stochastic SEIIaR" in text and "3 cases of the 3 models" in text
        assert "Warning: nobody. Nobody is in I at the start" in text
        assert "Not over by the last day: ages" in text and "waning: V -> S at 0.05" in text


@needs_browser
def test_the_page_fits_a_phone(folder, server, tmp_path):
    facts = measure(folder / "report.html", 360, server, tmp_path)
    assert not facts["pageScrollsSideways"] and facts["partsThatScroll"] == []
    assert facts["pictures"] == 3 + 3 + 3


@pytest.mark.parametrize(
    "scenario", [AGES, {"model": DECAY, "method": "exact", "runs": 9, "days": 5}]
)
def test_batches_and_pieces_change_no_value(scenario, tmp_path, tmp_path_factory, monkeypatch):
    def run(batch_size):
        write_towns()
        scenarios.summarise(scenarios.simulate({"a": scenario}, batch_size), {})

    with chdir(whole := tmp_path_factory.mktemp("whole")):
        run(9)
    monkeypatch.setattr(ensembles, "ROWS_AT_ONCE", 1)
    monkeypatch.setattr(system, "VALUES_PER_PIECE", 1)
    with chdir(tmp_path):
        run(4)
        shutil.rmtree("results/batches")  # as Snakemake does
    assert differences(whole, tmp_path) == []


def test_the_example_of_the_docs_runs_and_an_earlier_closure_spares_more(tmp_path, monkeypatch):
    page = (ROOT / "docs/scenarios.md").read_text()
    (example,) = re.findall(r"```yaml\n(scenarios:\n  closure:.*?)```", page, re.DOTALL)
    monkeypatch.chdir(tmp_path)
    scenarios.report(yaml.safe_load(example)["scenarios"])
    rows = pd.read_csv("reports/outputs.csv").query("output == 'H' and group.isna()")
    assert len(rows) == 3 and rows.peak.is_monotonic_increasing and rows.peak.is_unique
    for text in texts_of(tmp_path):
        assert "a grid over schedule.0.day" in text and not re.search("town|SEIIaR", text)
