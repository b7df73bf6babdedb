import os
import pty
import subprocess
import sys
from pathlib import Path

import pandas as pd
import pytest
from click.testing import CliRunner
from matplotlib.image import imread

from epipipe import load_model, read_matrix, simulate
from epipipe.cli import run_summary
from epipipe.cli.main import epipipe
from epipipe.io.tables import read_metadata
from epipipe.system import system

FILES = {
    "m.yaml": """
compartments: [S, I, R]
infected: [I]
parameters: {beta: 0.25, gamma: 0.1, size: 1000}
transitions:
  infection: S -> I at beta * (mixing(I, home) + mixing(I, work))
  recovery: I -> R at gamma
initial: {S: size - 10, I: 10}
observations: {cases: Poisson(infection / 2)}
""",
    "towns.csv": ",0301 Oslo,Ås: sør\n0301 Oslo,900.2,100\nÅs: sør,50,450\n",
    "ages.csv": 'age,people\n"[0,20)",30\n"[20,65)",50\n=65+,20\n',
    "home.csv": "1,0.5,0\n0.3,1,0.2\n0,0.5,1\n",
    "work.csv": ',=65+,"[20,65)","[0,20)"\n=65+,0,0,0\n"[20,65)",0.1,2,0\n"[0,20)",0,0,0\n',
    "plan.yaml": "- day: 3\n  beta: [1e-1, 1 / 4, 0.3]\n  towns: [0301]\n- {day: 05, travel: 0.5}\n"
    "- {day: 6, move: S -> R, people: size / 10, groups: =65+}\n",
    "faulty.yaml": "- {day: 2 weeks, beta: 0.1}\n- day: 3\n  beta: 0,1\n  day: 4\n",
    "misspelt.yaml": "schedule:\n  - {day: 1, beta: 1}\n  - {day: 3, bta: 0.1}\n",
}


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for name, text in FILES.items():
        Path(name).write_text(text, encoding="utf-8")


def run(words, *more):
    return CliRunner().invoke(epipipe, ["simulate", *words.split(), *more], catch_exceptions=False)


def test_with_every_flag_the_table_is_that_of_simulate(monkeypatch):
    expected = simulate(
        "m.yaml",
        parameters={"gamma": [0.1, 0.2, 0.125], "beta": 0.4},
        matrix=read_matrix("towns.csv", round=True),
        groups={"[0,20)": 30, "[20,65)": 50, "=65+": 20},
        contacts={"home": "home.csv", "work": [[0, 0, 0], [0, 2, 0.1], [0, 0, 0]]},
        commuting_groups=["[20,65)", "=65+"],
        initial={"I": {(0, "[0,20)"): 5, 1: 4, "=65+": 3}, "R": 100},
        schedule=[
            {"day": 3, "beta": [0.1, 0.25, 0.3], "towns": [0]},
            {"day": 5, "travel": 0.5},
            {"day": 6, "move": "S -> R", "people": 100, "groups": ["=65+"]},
        ],
        **{"days": 12, "dt": 0.25, "every": 2, "first_half": "day", "observe": True},
        **{"runs": 5, "seed": 3},
    )
    monkeypatch.setattr(system, "VALUES_PER_PIECE", 1)
    flags = """m.yaml --set gamma=[0.1,0.2,1/8] --set beta=0.4 --matrix towns.csv --round
        --groups ages.csv --contacts home=home.csv --contacts work=work.csv --schedule plan.yaml
        --commuting-groups [20,65),=65+ --initial I:Oslo:[0,20)=5 --initial I:=65+=3 --initial R=100
        --days 12 --dt 0.25 --every 2 --first-half day --observe --runs 5 --seed 3 --threads 2"""
    for name in ("a.parquet", "a.csv"):
        result = run(flags, "--initial", "I:Ås: sør=4", "-o", name)
        assert result.stdout.startswith("Towns: 2. Groups: 3. People: 1,500. Commuters: 150.\n")
    parquet, csv = pd.read_parquet("a.parquet"), pd.read_csv("a.csv")
    assert list(parquet.pop("name")[2:4]) == list(csv.pop("name")[2:4]) == ["0301 Oslo", "Ås: sør"]
    pd.testing.assert_frame_equal(parquet, expected)
    assert csv.pop("group")[2] == "'=65+" and csv.equals(expected.drop(columns="group"))
    metadata = read_metadata(Path("a.parquet"))
    assert load_model(metadata["parameters"]["model"]) == load_model("m.yaml")
    assert set(metadata["sources"]) == set(FILES) - {"faulty.yaml", "misspelt.yaml"}


@pytest.mark.parametrize(
    ("flags", "arguments"),
    [
        ("--method exact --initial I=3", {"method": "exact", "initial": {"I": 3}}),
        ("--method ode --every 0.5", {"method": "ode", "every": 0.5}),
        (
            "--groups a=70,b=30 --initial I:b=9 --set beta=0.1,0.9 --by none",
            {"groups": {"a": 70, "b": 30}, "initial": {"I": {"b": 9}}, "by": []}
            | {"parameters": {"beta": [0.1, 0.9]}},
        ),
    ],
)
def test_other_forms_of_the_flags(flags, arguments):
    run(f"sir {flags} --days 9 --runs 2 -o a.parquet")
    assert pd.read_parquet("a.parquet").equals(simulate("sir", days=9, runs=2, **arguments))


def test_the_summary_is_of_all_groups_together():
    flags = "sir --groups a=700,b=300 --initial I=1 --runs 21"
    printed = run(f"{flags} --days 400 -o a.parquet").stdout
    lines = {line.split()[0]: " ".join(line.split()[1:]) for line in printed.splitlines()}
    curves = pd.read_parquet("a.parquet").groupby(["run", "time"])[["I", "infection"]].sum()
    peaks, cases = curves.I.groupby("run").max(), curves.infection.groupby("run").sum()
    assert lines["I"].startswith(f"{peaks.median():.0f} ({peaks.min()} to {peaks.max()})")
    assert lines["infection"] == f"{cases.median():.0f} ({cases.min()} to {cases.max()})"
    assert f"died out early in {(cases < 80).sum()} of the runs" in printed
    assert "Raise --days" in run(f"{flags} --days 30").stdout and "Raise" not in printed


@pytest.mark.parametrize("flags", ["--runs 70 --observe --days 20", "--days 0"])
def test_the_plot(flags, monkeypatch):
    monkeypatch.setattr(run_summary, "MOST_KEPT", 1)
    assert run(f"m.yaml {flags} --plot a.png").exit_code == 0 and imread("a.png").std() > 0


def test_warnings_name_the_flag():
    assert "Leave out --dt" in run("sir --dt 1").stderr
    assert run("sir --initial I=0").stderr.startswith("Warning: Nobody is in I")


def test_a_row_that_is_left_out_of_the_groups_is_named():
    Path("ages.csv").write_text("young,\nadults,700\nold,200\n")
    result = run("sir --groups ages.csv --initial I=1 --days 1")
    assert result.exit_code == 1 and "row 1: 'young' may be a group without" in result.stderr


def test_a_terminal_shows_the_progress():
    ours, theirs = pty.openpty()
    code = "from epipipe.cli.main import main; main()"
    command = [sys.executable, "-c", code, "simulate", "sir", "--runs", "256", "--days", "2"]
    subprocess.run(command, stderr=theirs, stdout=subprocess.DEVNULL, check=True)
    shown = os.read(ours, 10_000)
    os.close(ours), os.close(theirs)
    assert b"128/256" in shown and b"256/256" in shown


@pytest.mark.parametrize(
    ("words", "code", "message"),
    [
        ("sirs", 1, "or one of sir, sis, seir, seiiar"),
        ("ages.csv", 1, "ages.csv, line 1"),
        ("sir --set beta", 2, "the form beta=0.3"),
        ("sir --set beta=0,3", 2, "decimals with a point"),
        ("sir --set beta=1 --set beta=2", 2, "beta is given twice"),
        ("sir --set bta=1", 1, "--set: the model has no parameter bta; did you mean beta?"),
        ("sir --set gamma=-1 -o a.csv", 1, "the rate of recovery is -1"),
        ("sir --initial X=1", 1, "--initial: the model has no compartment X"),
        ("sir --initial I:Bergen=1 --matrix towns.csv --round", 1, "there is no town 'Bergen'"),
        ("sir --initial I:Oslo:c=1 --groups a=1,b=1 --matrix towns.csv --round", 1, "no group 'c'"),
        ("sir --matrix towns.csv", 1, "--round"),
        ("sir --round", 2, "--round is for reading --matrix"),
        ("sir --groups a=many", 2, "no list such as young=800"),
        ("sir --groups none.csv", 1, "cannot read none.csv"),
        ("sir --contacts home.csv", 1, "--contacts needs --groups"),
        ("sir --contacts home.csv --contacts work.csv", 2, "its own setting"),
        ("sir --groups a=5,b=5 --contacts home.csv", 1, "home.csv has 3 rows and columns"),
        ("sir --groups a=50 --commuting-groups a", 1, "--commuting-groups needs both"),
        ("sir --groups ages.csv -o ages.csv", 2, "is the input, and would be lost"),
        ("sir --by age", 2, "give town, group, both, or none"),
        ("sir --observe -o a.csv", 1, "no observations"),
        ("sir --schedule faulty.yaml", 1, "3 errors:\n  faulty.yaml, line 1: day: cannot read"),
        ("sir --schedule misspelt.yaml", 1, "misspelt.yaml, line 3: bta is no parameter"),
        ("sir --schedule m.yaml", 1, "should be a list with a line for each change"),
        ("sir --days nan", 2, "--days should be"),
        ("sir --runs 99999999999 -o a.csv", 1, "reduce the runs"),
    ],
)
def test_bad_input_is_named_and_changes_no_file(words, code, message):
    result = run(words)
    assert result.exit_code == code and message in result.stderr
    assert {path.name: path.read_text("utf-8") for path in Path().iterdir()} == FILES
