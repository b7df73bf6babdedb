"""The differences of cases from their baselines."""

import re
from contextlib import chdir

import numpy as np
import pandas as pd
import pytest

from epipipe import simulate, simulate_commuter
from epipipe.errors import InputError
from epipipe.pipeline.scenarios.plan import plan_cases
from epipipe.statistics import ensembles
from epipipe.statistics.ensembles import paired
from support import scenarios
from support.browser import measure, needs_browser
from support.documents import Page, pdf_pages
from support.pipeline import valid_config

COUNTS = [[900, 100], [20, 2000]]
RUNS = {"days": 30, "runs": 9, "dt": 0.5}
SHORT = RUNS | {"matrix": "towns.csv", "exposed": {0: 9}}
KEYWORDS = RUNS | {"model": "sir", "groups": {"young": 3, "old": 1}, "initial": {"I": {0: 20}}}
AGES = KEYWORDS | {"matrix": "towns.csv", "by": ["town", "group"], "outputs": ["I", "infection"]}
CUT = [{"day": 5, "beta": 0.1}]
SCENARIOS = {
    "cut": AGES | {"schedule": CUT, "outputs": ["infection", "I"], "baseline": "open"},
    "open": AGES | {"outputs": ["I", "R", "infection"]},
    "immunity": SHORT | {"grid": {"immune": [0, 0.5]}, "baseline": {"immune": 0}},
}
RANGE = ["difference_low", "difference", "difference_high"]


def write_towns():
    pd.DataFrame(COUNTS, ["Ås", "Bø"]).to_csv("towns.csv")


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    with chdir(folder := tmp_path_factory.mktemp("baselines")):
        write_towns()
        scenarios.report(SCENARIOS)
    return folder


@pytest.fixture(scope="module")
def table(folder):
    return pd.read_parquet(folder / "results/differences.parquet")


@pytest.mark.parametrize("part", [None, "group", "town"])
def test_the_differences_are_those_of_the_runs_of_simulate(table, part):
    by = part or "everybody"
    cut, usual = (
        simulate(matrix=COUNTS, seed=4, schedule=schedule, **KEYWORDS)
        .assign(everybody=0)
        .pivot_table("infection", by, "run", "sum")
        .to_numpy()
        for schedule in (CUT, [])
    )
    rows = table.query("scenario == 'cut' and output == 'infection' and measure == 'total'")
    rows = rows[rows[part].notna() if part else rows.group.isna() & rows.town.isna()]
    np.testing.assert_array_equal(rows[RANGE], np.sort(cut - usual)[:, [0, 4, 8]])
    np.testing.assert_allclose(rows.relative, np.median(cut / usual - 1, axis=1))
    np.testing.assert_allclose(rows["mean"], cut.mean(axis=1) - usual.mean(axis=1))
    assert not np.array_equal(rows[RANGE], np.sort(cut - usual[:, ::-1])[:, [0, 4, 8]])  # unpaired


def test_the_shorthand_has_differences_for_everybody_and_each_town(table):
    immune, usual = (
        simulate_commuter(COUNTS, exposed={0: 9}, seed=4, immune=share, **RUNS)
        .eval("infected = I + Ia")
        .pivot_table("infected", ["run", "time"], "town")
        .eval("everybody = `0` + `1`")[["everybody", 0, 1]]
        .groupby("run")
        .max()
        for share in (0.5, 0)
    )
    rows = table.query("scenario == 'immunity' and measure == 'peak'")
    np.testing.assert_array_equal(rows[RANGE], np.sort((immune - usual).T)[:, [0, 4, 8]])
    assert list(rows.name[1:]) == ["Ås", "Bø"] and set(rows.baseline_case) == {"immune = 0"}


def test_batches_and_blocks_change_no_difference(table, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(ensembles, "ROWS_AT_ONCE", 1)
    write_towns()
    cases = scenarios.plan(SCENARIOS, 4)
    cases[1] = scenarios.plan(SCENARIOS, 100)[1]  # the baseline's pieces hold other runs
    scenarios.summarise(scenarios.simulate_cases(cases), {})
    pd.testing.assert_frame_equal(pd.read_parquet("results/differences.parquet"), table)


def test_the_report_and_the_csv_file_have_the_same_numbers(folder, table):
    numbers = list(table.select_dtypes("number"))
    np.testing.assert_allclose(
        pd.read_csv(folder / "reports/differences.csv")[numbers], table[numbers]
    )
    row = table.query("output == 'infection' and measure == 'total'").iloc[0]
    cells = "cut {1:,.0f} ({0:,.0f} to {2:,.0f})".format(*row[RANGE]).replace("-", "−")
    pages = " ".join(pdf_pages(folder / "report.pdf"))
    for text in (Page((folder / "report.html").read_text()).text, pages):
        assert cells in text and "9 of 9 pairs" in text and "Another step" not in text
        assert "from the baseline, open." in text and "baseline, immunity (immune = 0)." in text


@needs_browser
def test_the_page_fits_a_phone(folder, server, tmp_path):
    facts = measure(folder / "report.html", 360, server, tmp_path)
    assert not facts["pageScrollsSideways"] and facts["partsThatScroll"] == []


def test_the_range_is_that_of_the_differences_and_the_error_that_of_their_mean():
    shared, own = np.random.default_rng(0).normal(size=(2, 400, 2000))
    found = paired(10 * shared - 3 + own, 10 * shared)
    typical = found.mean()
    assert list(typical[RANGE]) == pytest.approx([-3 - 1.96, -3, -3 + 1.96], abs=0.03)
    assert typical.mean_mcse == pytest.approx(1 / 20, rel=0.01)
    assert (abs(found["mean"] + 3) < 1.96 * found.mean_mcse).mean() == pytest.approx(
        0.95, abs=0.015
    )


def test_a_pair_without_a_value_is_left_out_and_a_share_of_nothing_is_empty():
    values, baseline = np.array([[5, np.nan, 1, 2], [0, 0, 3, 4]]), [[np.nan, 1, 2, 2], [0] * 4]
    days, counts = paired(values.T, np.transpose(baseline)).itertuples()
    assert (days.pairs, days.mean, days.share_lower, days.share_higher) == (2, -0.5, 0.5, 0)
    assert counts.relative_low == 0 and np.isnan(counts.relative_high)


def planned(raw):
    return plan_cases(valid_config({"scenarios": raw}).scenarios, "nowhere", 100)


def test_a_grid_is_matched_by_its_values():
    days = {"days": [10, 20]}
    raw = {
        "one": {"model": "sir"},
        "some": {"model": "sir", "grid": {"days": [30, 20, 10]}, "baseline": "one"},
        "both": {"model": "sir", "grid": {"runs": [1, 2]} | days, "baseline": "some"},
        "own": {"model": "sir", "grid": {"runs": [1, 2]} | days, "baseline": {"runs": 2}},
    }
    assert [one.baseline and one.baseline.title for one in planned(raw)] == [
        *(None, "one", "one", "one"),
        *["some (days = 10)", "some (days = 20)"] * 2,
        *("own (runs = 2, days = 10)", "own (runs = 2, days = 20)", None, None),
    ]


def test_naming_a_baseline_changes_no_case():
    plain, compared = (
        planned({"a": SHORT, "b": SHORT | more})[1] for more in ({}, {"baseline": "a"})
    )
    assert (plain.name, plain.case) == (compared.name, compared.case)


AS_I = {"compartments": ["S", "infection"], "transitions": {"I": "S -> infection at 1"}}


@pytest.mark.parametrize(
    ("case", "baseline", "message"),
    [
        ({"baseline": "opem"}, {}, "cut.baseline = opem: is no scenario; did you mean open?"),
        ({"baseline": "cut"}, {}, "leads in a circle, cut to cut"),
        ({}, {"baseline": "cut"}, "leads in a circle, cut to open to cut"),
        ({"baseline": ["open"]}, {}, "should be a scenario's name"),
        ({"baseline": {"days": 3}}, {}, "baseline.days = 3: is no key of its grid"),
        ({"baseline": {"days": 3}, "grid": {"days": [4]}}, {}, "is not listed under grid.days"),
        ({}, {"grid": {"travel": [1, 0]}}, "has a case for each travel, which cut does not vary"),
        ({"grid": {"travel": [1, 0]}}, {"grid": {"travel": [1]}}, "has no case with travel = 0"),
        ({"grid": {"days": [30, 9]}}, {}, "cut (days = 9) cannot be compared with its baseline"),
        ({"runs": 8}, {}, "it makes 8 to the baseline's 9"),
        ({"method": "ode"}, {}, "it makes 1 to the baseline's 9"),
        ({"infected_above": 5}, {}, "infected_above is 5 here and 0 there"),
        ({"outputs": "R"}, {}, "does not report the compartment R"),
        ({}, {"model": AS_I, "initial": {}}, "does not report the compartment I"),
        ({}, {"by": "town"}, "does not report the same groups"),
        ({"groups": {"young": 1, "older": 1}}, {}, "does not report the same groups"),
    ],
)
def test_what_cannot_be_compared_is_refused(case, baseline, message, folder, monkeypatch):
    monkeypatch.chdir(folder)
    raw = {"cut": AGES | {"baseline": "open"} | case, "open": AGES | baseline}
    with pytest.raises(InputError, match=re.escape(message)):
        _ = [one.checked for one in planned(raw)]


def test_the_shorthand_is_not_compared_with_a_declared_model(folder, monkeypatch):
    monkeypatch.chdir(folder)
    with pytest.raises(InputError, match="only one is in the shorthand"):
        _ = planned({"a": SHORT | {"baseline": "b"}, "b": SHORT | {"model": "seiiar"}})[0].checked
