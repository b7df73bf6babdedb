import io
import json
import subprocess
import sys
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from click.testing import CliRunner
from matplotlib.image import imread

from epipipe.cli.main import epipipe
from epipipe.datasets.boarding_school import IN_BED

SCHOOL = "-N 763 --infected 1 --start 1978-01-21 --noise absolute"


def run(words, *more):
    return CliRunner().invoke(epipipe, [*words.split(), *map(str, more)], catch_exceptions=False)


def table(words):
    result = run(words)
    assert (result.exit_code, result.stderr) == (0, "")
    return pd.read_csv(io.StringIO(result.stdout))


@pytest.mark.parametrize(
    ("words", "rate"), [("1.5 0.9", "0.045"), ("1 0.9", "0"), ("1.5 0.9 --i0 0.5", "-0.075")]
)
def test_the_rate(words, rate):
    assert run(f"sis {words} --rate").output == f"{rate}\n"


@pytest.mark.parametrize(
    ("options", "I", "h", "steps"),
    [
        ("", 0.001, 1, 30),
        ("--i0 0.9 --step 0.1 --t-end 0.3", 0.9, 0.1, 3),
        ("--step 0.4 --t-end 1", 0.001, 0.4, 2),
        ("--step 0.001 --t-end 25", 0.001, 0.001, 25_000),  # printed in several pieces
    ],
)
def test_sis_prints_eulers_steps(options, I, h, steps):
    expected = []
    for n in range(steps + 1):
        expected.append((n * h, I))
        I += h * (1.5 * I * (1 - I) - 0.9 * I)
    printed = table(f"sis 1.5 0.9 {options}")
    assert list(printed) == ["t", "I"]
    np.testing.assert_allclose(printed, expected, rtol=1e-10)


def test_euler_prints_the_practicals_example():
    assert run("euler").stdout.startswith("t,dX\n0,1\n0.1,1.2\n0.2,1.44\n0.3,1.728\n")
    assert table("euler").t.iloc[-1] == 2
    assert list(table("euler --c -1 --step 0.5 --t-end 1").dX) == [1, 0.5, 0.25]


@pytest.mark.parametrize(
    ("words", "warning"),
    [
        ("sis 1.5 0.9 --step 6 --t-end 600", "leaves [0, 1] with a step of 6: at t = 84"),
        ("sis 3 0 --i0 0.5", "the value is 1.25"),
        ("euler --c -30", "turns negative"),
        ("euler --c 1e200", "overflows"),
    ],
)
def test_leaving_the_range_is_warned_about_once_and_apart_from_the_csv(words, warning):
    result = run(words)
    assert result.exit_code == 0 and "Warning" not in result.stdout
    assert warning in result.stderr and result.stderr.count("\n") == 1


def test_reaching_the_edge_of_the_range_is_not_warned_about():
    assert table("sis 1 0 --step 0.1 --t-end 200").I.iloc[-1] == 1


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        ("sis", "RHO"),
        ("sis 1.5", "ALPHA"),
        ("sis 1.5 0.9 3", "extra argument"),
        ("sis fast 0.9", "'fast'"),
        ("sis -1.5 0.9", "rho should be"),
        ("sis 1.5 nan --rate", "alpha should be"),
        ("sis 1.5 0.9 --i0 2", "i0 should be"),
        ("sis 1.5 0.9 --step 0", "step should be"),
        ("euler --step 5", "longer than t_end"),
        ("euler --step 1e-300", "more than"),
        ("euler --t-end -1", "t_end should be"),
        ("euler --c inf", "c should be"),
        ("fit", "FILE"),
        ("fit -N -3 nowhere.csv", "--population"),
        ("fit nowhere.csv", "does not exist"),
    ],
)
def test_wrong_arguments_print_the_usage(words, cause):
    result = run(words)
    assert (result.exit_code, result.stdout) == (2, "")
    assert result.stderr.startswith("Usage: ") and cause in result.stderr


def test_a_reader_that_leaves_early_ends_an_endless_table_quietly():
    command = [Path(sys.executable).with_name("epipipe"), "sis", "1.5", "0.9", "--step", "1e-9"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.PIPE) as process:
        assert process.stdout.readline() == b"t,I\n"
        process.stdout.close()
        assert process.stderr.read() == b""


@pytest.fixture
def school(tmp_path):
    columns = {"date": pd.date_range("1978-01-22", periods=14), "I": IN_BED}
    pd.DataFrame(columns).to_csv(tmp_path / "school.csv", index=False)
    return tmp_path / "school.csv"


def test_fit_prints_intervals_and_draws(school, tmp_path):
    result = run(f"fit {SCHOOL} --plot", tmp_path / "new/fit.png", school)
    assert (result.exit_code, result.stderr) == (0, "")
    for text in ("1.669 (1.616 to 1.725)", "0.443 (0.412 to 0.479)", "3.76 (3.51 to 4.04)"):
        assert text in result.stdout
    assert imread(tmp_path / "new/fit.png").std() > 0.05


def test_fit_prints_json_and_keeps_its_warnings_out_of_the_way(school):
    fit = json.loads(run(f"fit --json {SCHOOL}", school).stdout)
    assert fit["beta"]["low"] < fit["beta"]["value"] == pytest.approx(1.669, abs=5e-4)
    school.write_text("t,I,deaths\n0,1,0\n1,2,0\n2,4,0\n")
    result = run("fit --json", school)
    assert json.loads(result.stdout)["gamma"] == {"value": None, "low": 0, "high": None}
    assert "cannot determine" in result.stderr and "not used: 'deaths'" in result.stderr


def test_fit_names_what_is_wrong(school):
    for result, cause in (
        (run("fit -N 10", school), "above the population"),
        (run("fit --plot fit.doc", school), ".png"),
        (run("fit --plot", school / "fit.png", school), "cannot write"),
    ):
        assert result.exit_code != 0 and cause in result.stderr
