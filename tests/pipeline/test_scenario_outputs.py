"""Scenarios with a model's outputs, processes and covariates."""

import re
import shutil
from contextlib import chdir
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import yaml

from epipipe import load_model, simulate
from epipipe.errors import InputError
from epipipe.pipeline.scenarios.outputs import adds_up
from epipipe.pipeline.scenarios.plan import plan_cases
from support import scenarios
from support.documents import pdf_pages
from support.pipeline import ROOT, valid_config

COUNTS = [[900, 100], [20, 4000]]
SEVERE = {"young": 0.1, "old": 0.5}
MODEL = {
    "compartments": ["S", "I", "R"],
    "infected": ["I"],
    "parameters": {"beta": 0.5, "severe": list(SEVERE.values())},
    "processes": {"drift": "RandomWalk(sd=0.1)", "local": "RandomWalk(sd=0.1, by=town)"},
    "transitions": {
        "infection": "S -> I at beta * exp(drift + local) * mixing(I)",
        "recovery": "I -> R at 0.2",
    },
    "outputs": {
        "Rt": "5 * beta * exp(drift) * S / N",
        "local_Rt": "Rt * exp(local)",
        "ill": "severe * infection",
        "risk": "severe * I / N",
    },
}
KEYWORDS = {"groups": {"young": 3, "old": 1}, "initial": {"I": {0: 20}}, "days": 12, "runs": 5}
KEYWORDS |= {"dt": 0.5, "start": "2025-01-01"}
USUAL = KEYWORDS | {"model": MODEL, "matrix": "towns.csv", "by": ["town", "group"]}
USUAL |= {"outputs": ["Rt", "local_Rt", "ill", "risk", "drift", "local"]}
CUT = [{"day": "2025-01-05", "beta": 0.25}]


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    with chdir(folder := tmp_path_factory.mktemp("outputs")):
        pd.DataFrame(COUNTS, ["Ås", "Bø"]).to_csv("towns.csv")
        cut = USUAL | {"schedule": CUT, "baseline": "usual"}
        scenarios.report({"usual": USUAL, "cut": cut}, batch_size=3)
    return folder


@pytest.fixture(scope="module")
def runs():
    table = simulate(MODEL, matrix=COUNTS, seed=4, **KEYWORDS)
    return table.assign(everybody=0, cases=table.infection * table.group.map(SEVERE).astype(float))


def rows_of(table, part):
    return table[table[part].notna() if part else table.group.isna() & table.town.isna()]


@pytest.mark.parametrize("part", [None, "group", "town"])
def test_an_output_is_that_of_each_rows_own_people(folder, runs, part):
    by = part or "everybody"
    days = runs.groupby([by, "run", "time"])
    sums, walks = days[["S", "I", "R", "cases"]].sum(), days[["drift", "local"]].first()
    people = sums.S + sums.I + sums.R
    levels = {"Rt": 2.5 * np.exp(walks.drift) * sums.S / people, "drift": walks.drift}
    if part == "town":
        levels |= {"local_Rt": levels["Rt"] * np.exp(walks.local), "local": walks.local}
    if part == "group":
        levels["risk"] = days.group.first().map(SEVERE).astype(float) * sums.I / people

    table = pd.read_parquet(folder / "results/outputs.parquet").query("scenario == 'usual'")
    table = rows_of(table, part).set_index("output")
    assert set(table.index) == {*levels, "ill"}
    for name, values in levels.items():
        each, rows = values.groupby([by, "run"]), table.loc[[name]]
        for key, expected in (("peak", each.max()), ("at_end", each.last())):
            np.testing.assert_allclose(rows[key], expected.groupby(by).median(), err_msg=name)
        assert rows.total.isna().all()
    totals = sums.cases.groupby([by, "run"]).sum().groupby(by).median()
    np.testing.assert_allclose(table.total[["ill"]], totals)


def test_the_curve_of_rt_is_that_of_all_people_together(folder, runs):
    days = runs.groupby(["run", "time"])
    rt = 2.5 * np.exp(days.drift.first()) * days.S.sum() / np.sum(COUNTS)
    curves = pd.read_parquet(folder / "results/output_curves.parquet").query("scenario == 'usual'")
    assert dict(zip(curves.output, curves.kind, strict=True)) == {
        "Rt": "level",
        "ill": "count",
        "drift": "process",
    }
    np.testing.assert_allclose(curves.query("output == 'Rt'")["mean"], rt.groupby("time").mean())


def test_both_arms_share_their_walks_and_the_report_says_what_has_no_sum(folder):
    table = pd.read_parquet(folder / "results/differences.parquet")
    walks = table[table.output.isin(["drift", "local"])]
    assert len(walks) and not walks.share_lower.any() and not walks.share_higher.any()
    rt = rows_of(table, None).query("output == 'Rt'").set_index("measure")
    assert "total" not in rt.index and rt.share_lower["at_end"] == 1
    text = " ".join(" ".join(pdf_pages(folder / "report.pdf")).split())
    assert "Rt: at the end" in text and "risk has no value for all people together" in text
    assert "for 12 days from 2025-01-01" in text


@pytest.mark.parametrize(
    ("expression", "is_a_sum"),
    [
        *[(one, True) for one in ("N - S", "severe * I / 2", "exp(drift) * (I + infection)")],
        *[(one, True) for one in ("I if t > 3 else 0", "delayed(infection, mean=3, sd=1)")],
        *[(one, False) for one in ("S / N", "1 / I", "S * I", "I + 1", "beta", "sqrt(I)")],
        *[(one, False) for one in ("I if I > 3 else 0", "infection * S / N", "I if t > 3 else 1")],
    ],
)
def test_only_what_is_linear_in_the_counts_is_summed(expression, is_a_sum):
    assert adds_up(load_model(MODEL | {"outputs": {"x": expression}}), "x") == is_a_sum


def planned(scenario, **others):
    config = valid_config({"scenarios": {"a": scenario} | others})
    return plan_cases(config.scenarios, "nowhere", 100)[0]


def test_by_default_it_reports_the_outputs_that_it_can(folder, monkeypatch):
    monkeypatch.chdir(folder)
    kinds = planned(USUAL | {"outputs": None, "by": "group"}).checked.kinds
    assert list(kinds) == ["I", "infection", "recovery", "Rt", "ill", "risk"]


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"by": "group"}, "local_Rt differs by town; add `by: [group, town]`"),
        ({"by": [], "outputs": "ill"}, "ill differs by group; add `by: [group]`"),
        ({"outputs": "local"}, "local has a value only for each town; add one"),
        (
            {"model": MODEL | {"outputs": {"x": "severe * exp(local)"}}, "outputs": "x"},
            "x differs by town and by group and is no sum",
        ),
        ({"start": 3}, "start = 3: should be the date of day 0"),
        ({"start": "2025-01-02", "baseline": "b"}, "start is 2025-01-02 here and 2025-01-01 there"),
    ],
)
def test_a_fault_is_named_before_any_job(change, message, folder, monkeypatch):
    monkeypatch.chdir(folder)
    with pytest.raises(InputError, match=re.escape(message)):
        _ = planned(USUAL | change, b=USUAL).checked


def test_an_ode_with_a_walk_makes_many_runs(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    model = {"compartments": ["A"], "processes": {"x": "RandomWalk(sd=1)"}}
    model |= {"transitions": {"arrival": "-> A at exp(x)"}}
    scenario = {"model": model, "method": "ode", "runs": 5, "days": 3, "outputs": ["arrival", "x"]}
    (case,) = scenarios.simulate({"a": scenario}, batch_size=3)
    curves = pd.read_parquet(scenarios.tables_of(case)["curves"]).query("time > 0")
    assert curves.x.nunique() == 5 * 3
    np.testing.assert_allclose(curves.arrival, np.exp(curves.x), rtol=1e-6)


def test_the_vaccination_example_gives_each_group_its_doses(tmp_path, monkeypatch):
    ignored = shutil.ignore_patterns("results", "reports", "logs", ".*")
    shutil.copytree(ROOT / "examples/vaccination", tmp_path, ignore=ignored, dirs_exist_ok=True)
    monkeypatch.chdir(tmp_path)
    raw = yaml.safe_load(Path("epipipe.yaml").read_text())["scenarios"]
    cases = scenarios.simulate({name: one | {"runs": 9} for name, one in raw.items()}, 100)
    scenarios.summarise(cases, {})
    for case, first in zip(cases[1:], ("elderly", "adults"), strict=True):
        means = pd.read_parquet(scenarios.tables_of(case)["means"])
        early = means[means.time.between(46, 95)].groupby("group").vaccination.mean()
        assert early[first] == early.sum() == pytest.approx(1500, rel=0.01)
    table = pd.read_parquet("results/differences.parquet")
    table = rows_of(table, None).query("output == 'admission' and measure == 'total'")
    assert list(table.share_lower) == [1, 1]

    # A case's jobs rest on the content of its files, and not on their names.
    shutil.copy("made_up_doses_adults_first.csv", "made_up_doses_elderly_first.csv")
    assert scenarios.plan(raw)[1].checked.files != cases[1].checked.files
