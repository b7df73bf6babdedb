"""The jobs of a calibration give what `calibrate` does, and no answer unless it has converged."""

from contextlib import chdir
from datetime import date
from pathlib import Path

import pandas as pd
import pytest

from epipipe import calibrate, load_posterior
from epipipe.datasets.boarding_school import IN_BED
from epipipe.errors import InputError
from support.calibrations import SCHOOL, SEED, gather, plan, report, result, sample
from support.documents import pdf_pages
from support.pipeline import run_script

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")  # the report's are tested
DATES = pd.date_range("1978-01-22", periods=len(IN_BED))
ODD = "#a *b* $c$"
SETTINGS = SCHOOL | {
    "model": SCHOOL["model"] | {"outputs": {"Rt": "beta / gamma * S / N"}},
    "data": "school.csv",
    "read_data": {"column": {"in_bed": "Boys"}},
    "schedule": [{"day": date(1978, 1, 30), "gamma": "1.1 * gamma"}],
    "hold_out": 4,
    "what_if": {ODD: [{"day": date(1978, 1, 31), "gamma": 5}]},
}


def text_of(folder):
    return " ".join(" ".join(pdf_pages(folder / "report.pdf")).split())


@pytest.fixture(scope="module")
def school(tmp_path_factory):
    with chdir(tmp_path_factory.mktemp("school")):
        pd.DataFrame({"date": DATES, "Boys": IN_BED}).to_csv("school.csv", index=False)
        one = plan(SETTINGS | {"data": str(Path("school.csv").absolute())})
        return load_posterior(sample(one)), report(one)


def test_the_chains_have_the_draws_of_calibrate_on_the_data_that_are_not_held_out(school):
    data = {"date": DATES[:-4], "in_bed": IN_BED[:-4]}
    keywords = {key: SETTINGS[key] for key in ("schedule", "chains", "effective_draws")}
    expected = calibrate(SCHOOL["model"], data, seed=SEED, **keywords)
    posterior, folder = school
    assert posterior.converged and posterior.draws.equals(expected.draws)
    summary = pd.read_csv(folder / "summary.csv")
    assert list(summary)[:5] == ["parameter", "median", "low", "high", "r_hat"]
    pd.testing.assert_frame_equal(summary, expected.summary, rtol=1e-8, check_dtype=False)


def test_the_forecast_has_the_what_if_the_withheld_data_and_their_scores(school):
    _, folder = school
    forecast = pd.read_csv(folder / "forecast.csv").fillna({"what_if": ""})
    plain, changed = (forecast[forecast.what_if == name] for name in ("", ODD))
    assert list(plain.date) == list(changed.date) == [f"1978-02-0{day}" for day in range(1, 8)]
    assert list(plain.value.dropna()) == list(IN_BED[-4:])
    assert changed.mean_median.iloc[0] < plain.mean_median.iloc[0] / 20
    assert len(pd.read_csv(folder / "hubverse.csv")) == 7 * 23
    scores = pd.read_csv(folder / "scores.csv")
    assert list(scores.forecast) == ["model", "baseline"] and set(scores.counts) == {4}


def test_the_outputs_go_on_from_the_fit_into_each_forecast(school):
    posterior, folder = school
    outputs = pd.read_csv(folder / "outputs.csv").fillna({"what_if": ""})
    plain, changed = (outputs[outputs.what_if == name] for name in ("", ODD))
    assert list(plain.is_forecast) == [False] * 11 + [True] * 7 and len(changed) == 7
    expected = (posterior.draws.beta / posterior.draws.gamma).median()
    assert plain["median"].iloc[0] == pytest.approx(expected, rel=0.01)
    assert "The level dashed line marks Rt = 1" in text_of(folder)


def test_the_report_states_the_method_and_the_estimates(school):
    posterior, folder = school
    text = text_of(folder)
    assert "10 values of in_bed, from 1978-01-22 to 1978-01-31" in text and ODD in text
    assert "Metropolis" in text and f"beta {round(posterior.summary['median'][0], 2):g} " in text
    assert "approximate" not in text and "not converged" not in text
    assert text.count(".../school.csv") == 2 and str(folder.parents[3]) not in text
    figures = {path.stem for path in folder.glob("figures/*.png")}
    assert figures == {"fit", "priors", "forecast", "outputs", "chains"}


def test_an_unconverged_calibration_leaves_diagnostics_and_no_answer(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    one = plan(SCHOOL | {"budget": 100})
    sample(one)
    folder = report(one)
    summary = pd.read_csv(folder / "summary.csv")
    assert len(summary) == 4 and summary[["median", "low", "high"]].isna().all(axis=None)
    assert [path.name for path in folder.glob("figures/*.png")] == ["chains.png"]
    for name in ("fit", "forecast", "hubverse", "scores", "outputs"):
        assert not (folder / f"{name}.csv").read_text().strip()
    text = text_of(folder)
    assert "has not converged" in text and "larger budget" in text and "Median" not in text
    with pytest.raises(InputError, match=r"a has not converged.*budget.*a/report\.pdf"):
        run_script(
            "check_calibrations",
            input={"statuses": [result(one, "status.json")]},
            reports=[],
            checksums="reports/checksums/check.json",
        )


def test_chains_of_other_settings_are_not_gathered(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    sample(plan(SCHOOL | {"budget": 100}))
    with pytest.raises(InputError, match="was made with other settings"):
        gather(plan(SCHOOL | {"budget": 100, "seed": 9}))


def test_a_job_refuses_data_that_were_edited_after_it_was_planned(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (data := tmp_path / "cases.csv").write_text("time,in_bed\n1,3\n2,8\n")
    one = plan(SCHOOL | {"data": "cases.csv"})
    one.fit()
    data.write_text("time,in_bed\n1,3\n2,9\n")
    plan(SCHOOL)  # which forgets what was read, as a new process would
    with pytest.raises(InputError, match=r"cases\.csv was edited during the run"):
        sample(one)


def test_impossible_data_are_explained(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    model = SCHOOL["model"] | {"observations": {"in_bed": "Poisson(0 * phi * I)"}}
    with pytest.raises(InputError, match=r"impossible with every parameter set.*time 1"):
        sample(plan(SCHOOL | {"model": model}))
