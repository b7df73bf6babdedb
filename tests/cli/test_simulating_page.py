"""docs/simulating.md: its models run, and give what it says."""

import re
import shlex

import pandas as pd
import pytest
from click.testing import CliRunner

from epipipe.cli.main import epipipe
from support.tutorials import COMMANDS, OWN_MODEL, save_files


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    save_files(tmp_path)


def run(command):
    result = CliRunner().invoke(epipipe, shlex.split(command.replace("\\\n", ""))[1:])
    assert result.exit_code == 0 and "Warning" not in result.stderr, result.output
    return result.stdout


@pytest.mark.parametrize(
    ("command", "shown"), [one for one in COMMANDS if one[1]], ids=["model", "ode"]
)
def test_a_command_prints_what_is_shown(command, shown):
    assert run(command) == shown


def test_python_gives_the_same_table():
    (example,), names = re.findall(r"```python\n(.*?)```", OWN_MODEL, re.DOTALL), {}
    exec(example, names)
    run(COMMANDS[1][0])
    assert pd.read_csv("runs.csv").equals(names["runs"])


def test_the_numbers_in_the_text():
    r0 = [
        re.search(r"R0 = ([\d.]+)", run(COMMANDS[2][0] + more))[1]
        for more in ("", " --set schools_open=0")
    ]
    assert "It is {}, and {} with".format(*r0) in OWN_MODEL
    printed = run(COMMANDS[3][0].partition("--schedule")[0] + "--days 365 --method ode")
    peak, dead = re.findall(r"^  [HD] +(\S+)", printed, re.MULTILINE)
    assert f"peak at {peak} patients and {dead} people die" in OWN_MODEL
