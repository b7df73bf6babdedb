"""Small files in the shapes of public ones, with made-up names and numbers, and the commands."""

import json
import shlex
from contextlib import chdir

import pytest
from click.testing import CliRunner

from epipipe.cli.main import epipipe
from support.pipeline import REAL_DATA, ROOT

INPUTS, FIELD = ROOT / "tests/inputs", REAL_DATA / "field"
needs_field_data = pytest.mark.skipif(
    not FIELD.is_dir(),
    reason="public files cannot be committed; set EPIPIPE_TEST_DATA to a folder that has field/",
)


def run(command, folder=INPUTS):
    with chdir(folder):
        return CliRunner().invoke(epipipe, shlex.split(command), catch_exceptions=False)


def fitted(arguments, folder=INPUTS):
    result = run(f"fit --json {arguments}", folder)
    assert result.exit_code == 0, result.output
    return json.loads(result.stdout)


def refusal(command, folder=INPUTS):
    result = run(command, folder)
    assert result.exit_code in (1, 2) and not result.stdout, result.output
    return result.stderr


def summary(arguments, folder=INPUTS):
    """The towns, people and commuters that `epipipe matrix` prints."""
    result = run(f"matrix {arguments}", folder)
    assert result.exit_code == 0, result.output
    return tuple(int(line.split()[1].replace(",", "")) for line in result.stdout.split("\n")[1:4])
