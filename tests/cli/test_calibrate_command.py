"""`epipipe calibrate`, and the examples of docs/forecasting.md."""

import math
import re
import shlex
import shutil
from pathlib import Path

import pandas as pd
import pytest
from click.testing import CliRunner
from matplotlib.image import imread

from epipipe import load_posterior, read_matrix
from epipipe.cli import calibrate as command
from epipipe.cli.main import epipipe
from epipipe.errors import InputError
from epipipe.inference import calibrate as calibrating
from epipipe.inference.posterior_tables import posterior_tables
from epipipe.inference.problem import split_off_the_end
from epipipe.io.surveillance import read_surveillance
from support.pipeline import ROOT
from support.systems import problem_of

PAGE = (ROOT / "docs/forecasting.md").read_text("utf-8")
FILES = dict(re.findall(r"`([\w.]+)`:\n\n```yaml\n(.*?)```", PAGE, re.DOTALL))
FIRST, WHAT_IF, HELD_OUT = re.findall(r"```sh\nepipipe calibrate (.*)\n```", PAGE)
SUMMARY, SCORES = re.findall(r"```text\n(.*?)```", PAGE, re.DOTALL)
FLU, FEW = "flu.yaml weekly_cases.csv ", " --effective-draws 400"
NUMBER = r"\d[\d,]*(?:\.\d+)?"
FILES |= {
    "past.yaml": "- {day: 2025-02-01, R0: 1}\n- {day: 2024-12-01, R0: 1}\n",
    "misspelt.yaml": "- {day: 3, R0: 1}\n- {day: t_chnage, R0: 1}\n",
    "plan.yaml": "- {day: 2024-11-03, rho: rho / 2}\n- {day: seeds, travel: 1 / 2}\n",
    "towns.csv": "year,from,to,n\n1,A,A,900\n1,A,B,100\n1,B,B,500\n2,A,A,1\n2,B,B,1\n",
    "regions.csv": "town,region\nA,east\nB,east\n",
    "by_region.csv": "date,county,n\n2024-10-13,east,3\n2024-10-20,east,5\n2024-10-20,,6\n",
}


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(command, "SECONDS_A_LINE", math.inf)
    shutil.copy(ROOT / "docs/weekly_cases.csv", tmp_path)
    for name, text in FILES.items():
        Path(name).write_text(text, encoding="utf-8")


def run(words):
    return CliRunner().invoke(epipipe, ["calibrate", *shlex.split(words)], catch_exceptions=False)


def wording(text):
    return re.sub(NUMBER, "0", text).split()


def numbers(text, line):
    found = re.search(rf"^  {line} .*", text, re.MULTILINE)[0].removeprefix(f"  {line}")
    return [float(one.replace(",", "")) for one in re.findall(NUMBER, found)]


def test_from_weekly_cases_to_a_forecast():
    result = run(FIRST)
    assert result.exit_code == 0 and wording(result.output) == wording(SUMMARY)
    summary = pd.read_csv("calibration/summary.csv", index_col="parameter")
    for name, truth in {"R0": 1.6, "seeds": 60, "rho": 0.06, "k": 50}.items():
        shown = numbers(SUMMARY, name)[:3]
        assert numbers(result.output, name)[:3] == pytest.approx(shown, rel=0.25)
        assert summary["median"][name] == pytest.approx(shown[0], rel=0.1)
        assert summary.low[name] < truth < summary.high[name]
    for name in ("fit", "priors", "forecast", "outputs"):
        assert imread(f"calibration/{name}.png").std() > 0.05
    saved = load_posterior("calibration/posterior.parquet")
    expected = saved.forecast(28, hubverse=True)
    pd.testing.assert_frame_equal(pd.read_csv("calibration/hubverse.csv"), expected, False)
    pd.testing.assert_frame_equal(pd.read_csv("calibration/draws.csv"), saved.draws, False)


def test_a_what_if_lowers_the_forecast(monkeypatch):
    monkeypatch.setattr(command, "SECONDS_A_LINE", 0)
    result = run(f"{WHAT_IF}{FEW} --plot plots/forecast.svg")
    assert result.exit_code == 0 and re.search(r"^ *\d+ %  \w", result.stderr, re.MULTILINE)
    table = pd.read_csv("with_closure/forecast.csv").fillna({"what_if": "plain"})
    medians = table.pivot(index="date", columns="what_if", values="mean_median")
    assert len(medians) == 4 and (medians.school_closure < medians.plain).all()
    assert "What if: school_closure" in Path("plots/forecast.svg").read_text()


def test_withheld_data_are_scored_and_not_fitted():
    result = run(HELD_OUT + FEW)
    assert (
        result.exit_code == 0 and wording(SCORES) == wording(result.stdout)[-len(wording(SCORES)) :]
    )
    assert numbers(result.stdout, "cases +baseline") == numbers(SCORES, "cases +baseline")
    fit, forecast = (pd.read_csv(f"held_out/{name}.csv") for name in ("fit", "forecast"))
    cases = pd.read_csv("weekly_cases.csv", comment="#").cases
    assert ([*fit.value], [*forecast.value]) == ([*cases[:10]], [*cases[10:]])
    assert pd.read_csv("held_out/scores.csv").counts.tolist() == [3, 3]


def test_the_python_example_and_withheld_rows_at_other_times():
    (example,), names = re.findall(r"```python\n(.*?)```", PAGE, re.DOTALL), {}
    exec(example, names)
    assert (len(names["weekly"]), len(names["quantiles"])) == (4, 4 * 23)
    data = read_surveillance({"time": [91, 94, 101], "cases": [0, 200, 300]}, ["cases"], 88)
    tables = posterior_tables(names["posterior"], 21, withheld=split_off_the_end(data, 10)[1])
    assert tables.forecast.time.tolist() == [94, 101, 105, 112]
    assert tables.scores.counts.tolist() == [2, 2]


def test_an_unconverged_result_is_no_answer():
    result = run(FLU + "--forecast 28 --budget 1000")
    assert result.exit_code == 1 and "has not converged" in result.stderr
    assert "budget" in result.stderr and "r_hat" in result.stdout and "median" not in result.stdout
    left = sorted(path.name for path in Path("calibration").iterdir())
    assert left == [".epipipe-checksums.json", "draws.csv", "posterior.parquet", "summary.csv"]
    assert pd.read_csv("calibration/summary.csv")[["median", "low", "high"]].isna().all(axis=None)


def test_the_flags_make_the_problem_that_python_does(monkeypatch):
    given = []

    def sample(problem, control, threads, progress):
        given.extend([problem, control, threads])
        raise InputError("far enough")

    monkeypatch.setattr(calibrating, "sample", sample)
    result = run(
        "flu.yaml by_region.csv --column cases=n --column region=county --start 2024-10-06 "
        "--matrix towns.csv --matrix-where year=1 --regions regions.csv --schedule plan.yaml "
        "--initial E:A=seeds --set latent=4 --method binomial --dt 0.25 --first-half day "
        "--chains 3 --effective-draws 60 --budget 700 --particles 9 --seed 5 --threads 2"
    )
    assert "far enough" in result.stderr
    problem, control, threads = given
    assert (*vars(control).values(), threads) == (5, 3, 60, 700, 9, 2)
    expected = problem_of(
        "flu.yaml",
        "by_region.csv",
        column={"cases": "n", "region": "county"},
        start="2024-10-06",
        matrix=read_matrix("towns.csv", where={"year": 1}),
        regions={"east": ["A", "B"]},
        schedule=[{"day": "2024-11-03", "rho": "rho / 2"}, {"day": "seeds", "travel": 0.5}],
        initial={"E": {"A": "seeds"}},
        parameters={"latent": "4"},
        method="binomial",
        dt=0.25,
        first_half="day",
    )
    assert problem.data.rows.equals(expected.data.rows)
    assert repr(problem.system.changes) == repr(expected.system.changes)
    assert repr(problem.spec.as_dict()) == repr(expected.spec.as_dict())
    assert problem.regions == expected.regions


@pytest.mark.parametrize(
    ("words", "status", "message"),
    [
        ("sir weekly_cases.csv", 1, "has no observations"),
        ("flu.yaml by_region.csv", 1, "or else --column cases=TITLE"),
        (FLU + "--column case=n", 2, "the roles are time, town, region, group, cases"),
        (FLU + "--hold-out 100", 1, "leaves nothing to calibrate on"),
        (FLU + "--forecast 3", 1, "ask for more days"),
        (FLU + "--what-if school_closure.yaml", 2, "needs --forecast"),
        (FLU + "--forecast 7 --what-if past.yaml", 1, "past.yaml, line 2 changes something at"),
        (FLU + "--schedule misspelt.yaml", 1, "misspelt.yaml, line 2: day: t_chnage"),
        (FLU + "--matrix-sheet 2", 2, "--matrix-sheet is for reading --matrix"),
        (FLU + "--matrix towns.csv", 1, "--matrix-where year="),
    ],
)
def test_errors_come_before_any_work(words, status, message):
    result = run(words)
    assert (result.exit_code, Path("calibration").exists()) == (status, False)
    assert message in result.stderr


def test_the_data_are_never_overwritten():
    shutil.copy("weekly_cases.csv", "fit.csv")
    assert "fit.csv is the input" in run("flu.yaml fit.csv -o .").stderr
