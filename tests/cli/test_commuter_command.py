import os
import pty
import subprocess
import sys
from pathlib import Path

import pandas as pd
import pytest
from click.testing import CliRunner
from matplotlib.image import imread

from epipipe import SEIIaR, simulate_commuter
from epipipe.cli.main import epipipe
from epipipe.io.tables import read_metadata
from support.pipeline import ROOT

COUNTS = [[9000, 1000], [200, 99800]]
FORMULA = "=1+$2$;@A1"
FILES = {
    "bare.csv": "9000,1000\n200,99800\n",
    "list.csv": f"from,to,count\nÅs,Ås,9000\nÅs,{FORMULA},600\nÅs,{FORMULA},400\n"
    f"{FORMULA},Ås,200\n{FORMULA},{FORMULA},99800\n",
    "unclear.csv": "1,500;2,500\n3,500;4,500\n",
}


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for name, text in FILES.items():
        Path(name).write_text(text, encoding="utf-8")


def run(words):
    return CliRunner().invoke(epipipe, words.split(), catch_exceptions=False)


def test_the_table_is_that_of_simulate_commuter():
    flags = "--runs 5 --days 30 --dt 0.25 --seed 3 --threads 2 --immune 0.1 --travel 0.5"
    flags += " --beta 0.7 --r-s 0.8 --r-a 0.2 --f-s 0.5 --tau-e 2 --tau-i 5 --first-half day"
    result = run(
        f"commuter bare.csv --exposed 0=20 --exposed 1=4 --exposed 0=5 {flags} -o a.parquet"
    )
    settings = {"runs": 5, "days": 30, "dt": 0.25, "seed": 3, "immune": 0.1, "travel": 0.5}
    settings["first_half"] = "day"
    params = SEIIaR(0.7, 0.8, 0.2, 0.5, 2, 5)
    expected = simulate_commuter(COUNTS, exposed={0: 25, 1: 4}, params=params, **settings)
    assert pd.read_parquet("a.parquet").equals(expected)
    warning, written = result.stderr.splitlines()  # and no progress bar
    assert "Leave out --dt" in warning and written == "Wrote 310 rows to a.parquet"
    peaks = (expected.I + expected.Ia).groupby([expected.run, expected.time]).sum().groupby("run")
    assert f"{peaks.max().median():,.0f} ({peaks.max().min():,} to" in result.stdout
    metadata = read_metadata(Path("a.parquet"))
    assert (metadata["seed"], metadata["parameters"]["r_s"]) == (3, 0.8)
    assert list(metadata["sources"]) == ["bare.csv"]


def test_the_summary_says_when_runs_die_out_or_are_cut_short():
    whole = run("commuter bare.csv --exposed 1=1 --runs 20 --days 400 -o a.parquet").stdout
    cases = pd.read_parquet("a.parquet").query("time == 400").groupby("run").R.sum()
    assert f"died out early in {(cases < 100).sum()} of the runs" in whole
    short = run("commuter bare.csv --exposed 1=50 --runs 5 --days 30").stdout
    assert "not over" in short and "not over" not in whole and "died out" not in short


def test_names_are_kept_in_parquet_and_are_no_formulas_in_csv():
    for name in ("a.parquet", "a.csv"):
        result = run(
            f"commuter list.csv --repeats add --exposed ås=25 --days 9 -o {name} --plot a.png"
        )
        assert "Note: Repeated pairs were added up" in result.stderr
    parquet, csv = pd.read_parquet("a.parquet"), pd.read_csv("a.csv")
    assert list(parquet.pop("name")) == ["Ås", FORMULA] * 10
    assert list(csv.pop("name")) == ["Ås", "'=1+$2$;'@A1"] * 10
    assert csv.equals(parquet) and csv.equals(simulate_commuter(COUNTS, exposed={0: 25}, days=9))
    assert imread("a.png").std() > 0


def test_a_terminal_shows_the_progress():
    screen, terminal = pty.openpty()
    words = ["commuter", "bare.csv", "--exposed", "0=5", "--runs", "4"]
    subprocess.run([Path(sys.executable).with_name("epipipe"), *words], stderr=terminal, check=True)
    shown = os.read(screen, 10_000).decode()
    os.close(screen), os.close(terminal)
    assert all(f"{done}/4" in shown for done in range(5))


@pytest.mark.parametrize(
    ("words", "code", "message"),
    [
        ("bare.csv", 2, "Missing option '--exposed'"),
        ("bare.csv --exposed 50", 2, "such as Oslo=50"),
        ("bare.csv --exposed 0=5 --f-s 2", 2, "--f-s should be less than or equal to 1"),
        ("bare.csv --exposed 0=5 --beta nan", 2, "--beta should be"),
        ("bare.csv --exposed 0=5 --dt 0.3", 2, "divide half a day"),
        ("bare.csv --exposed 0=5 -o a.txt", 2, "should end in .parquet or .csv"),
        ("bare.csv --exposed 0=5 -o ./bare.csv", 2, "is the input"),
        ("bare.csv --exposed 0=5 --plot list.csv/a.png", 1, "cannot write"),
        ("bare.csv --exposed Oslo=5", 1, "the matrix names no towns"),
        ("list.csv --repeats add --exposed Ås=9001", 1, "only 9,000 people in S live in town Ås"),
        ("bare.csv --exposed 0=5 --runs 99999999999 -o a.csv", 1, "reduce the runs"),
        ("unclear.csv --exposed 0=5", 1, "--decimal point or --decimal comma"),
    ],
)
def test_bad_input_is_named_and_changes_no_file(words, code, message):
    result = run(f"commuter {words}")
    assert result.exit_code == code and message in result.stderr
    assert {path.name: path.read_text("utf-8") for path in Path().iterdir()} == FILES


def test_matrix_says_what_was_read():
    lines = run("matrix list.csv --repeats add").stdout.splitlines()
    assert lines[1:4] == ["towns      2", "people     110,000", "commuters  1,200 (1.1 %)"]
    assert lines[-1].startswith("Note: Repeated pairs were added up: 1.")
    assert "people     12,000" in run("matrix unclear.csv --decimal point").stdout
    assert (
        lines[6].split()[1:3]
        == run("matrix list.csv --repeats add --rows work").stdout.split("\n")[6].split()[2:0:-1]
    )


def test_init_never_overwrites():
    Path("epipipe.yaml").write_text("mine")
    assert "is here already" in run("init").stderr
    assert Path("epipipe.yaml").read_text() == "mine"


@pytest.mark.parametrize(
    ("words", "passed"),
    [("-n -- all", "--cores=all -n -- all"), ("-j3 x", "-j3 x"), ("--profile p", "--profile p")],
)
def test_run_hands_its_arguments_to_snakemake(words, passed, monkeypatch):
    calls = []
    monkeypatch.setattr(os, "execve", lambda _, command, __: calls.append(command))
    run(f"run {words}")
    ((*_, snakefile), arguments) = calls[0][:4], calls[0][4:]
    assert Path(snakefile.partition("=")[2]).is_file() and arguments == passed.split()


def test_run_finds_a_shipped_config_unless_the_folder_has_its_own(monkeypatch):
    calls = []
    monkeypatch.setattr(os, "execve", lambda _, command, __: calls.append(command[5:]))
    Path("config").mkdir()
    Path("config/scenarios.yaml").touch()
    run("run --configfile config/scenarios.yaml config/quick.yaml -- all")
    run("run --configfile=config/quick.yaml all")
    quick = str(ROOT / "config/quick.yaml")
    assert calls == [
        ["--configfile", "config/scenarios.yaml", quick, "--", "all"],
        [f"--configfile={quick}", "all"],
    ]
    assert "no config file mine.yaml\n" in run("run --configfile mine.yaml").stderr
    assert "put it before" in run("run --configfile config/quick.yaml scenarios").stderr
    assert len(calls) == 2
