import io

import pandas as pd
import pytest
from click.testing import CliRunner

from epipipe import simulate_walk
from epipipe.cli.main import epipipe
from epipipe.io.tables import read_metadata

EVERYTHING = {
    **{"population": 90, "infected": 5, "nx": 9, "ny": 6, "q": 0.5, "p_recover": 0.05, "steps": 30},
    **{"vaccinated": 7, "p_vaccinate": 0.01, "vaccinate_from": 4, "p_wane": 0.02},
    **{"reintroduce_every": 9, "reintroduced": 2, "incubation": 2},
    **{"p_death": 0.01, "p_move": 0.9, "old": 30, "p_death_old": 0.05, "p_move_old": 0.3},
    **{"p_asymptomatic": 0.3, "q_asymptomatic": 0.2, "p_quarantine": 0.1, "quarantine_from": 6},
    "runs": 7,
}


def walk(*words):
    return CliRunner().invoke(epipipe, ["walk", *map(str, words)], catch_exceptions=False)


def test_without_flags_it_prints_one_run_of_the_si_model():
    assert pd.read_csv(io.StringIO(walk().stdout)).equals(simulate_walk())


@pytest.mark.parametrize(
    ("name", "read"), [("a.CSV", pd.read_csv), ("new/a.parquet", pd.read_parquet)]
)
def test_every_flag_reaches_the_model_and_the_file(name, read, tmp_path, monkeypatch):
    monkeypatch.setattr("epipipe.classic.walk.ROWS_PER_PIECE", 100)
    flags = [f"--{key.replace('_', '-')}={value}" for key, value in EVERYTHING.items()]
    result = walk(*flags, "--seed=3", "--threads=2", "-o", tmp_path / name)
    assert (result.exit_code, result.stdout) == (0, "") and "217 rows" in result.stderr
    assert read(tmp_path / name).equals(simulate_walk(**EVERYTHING, seed=3))
    if name.endswith("parquet"):
        metadata = read_metadata(tmp_path / name)
        assert (metadata["parameters"], metadata["seed"]) == (EVERYTHING, 3)


@pytest.mark.parametrize(
    ("words", "message"),
    [
        ("--p-recover 2", "--p-recover should be less than or equal to 1; got 2.0"),
        ("--q nan", "--q should be a finite number"),
        ("--population 5 --infected 6", "--infected must be at most --population, 5"),
        ("--runs 0", "--runs"),
        ("-o kept.xlsx", "should end in .parquet or .csv"),
    ],
)
def test_a_bad_flag_is_named_and_the_file_is_kept(words, message, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "kept.csv").write_text("before")
    result = walk("-o", "kept.csv", *words.split())
    assert result.exit_code == 2 and message in result.stderr
    assert {path.name: path.read_text() for path in tmp_path.iterdir()} == {"kept.csv": "before"}


def test_a_flag_whose_extension_is_off_gets_a_warning():
    assert walk("--p-move-old=0").stderr == "Warning: --p-move-old does nothing without --old\n"
    assert walk("--p-move-old=0", "--old=9").stderr == ""


def test_a_file_that_cannot_be_written_is_named(tmp_path):
    (tmp_path / "file").touch()
    result = walk("-o", tmp_path / "file/a.parquet")
    assert result.exit_code == 1 and f"cannot write {tmp_path}/file/a.parquet" in result.stderr
