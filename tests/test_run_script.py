"""./run, in a project of its own whose pip only notes that it was called."""

import shutil
import subprocess
import sys

import pytest

from support.pipeline import ROOT

# Found before the real ones, because `python -m` looks in the current folder first.
FAKE_VENV = """
import pathlib, sys
python = pathlib.Path(sys.argv[-1], "bin", "python")
python.parent.mkdir(parents=True, exist_ok=True)
python.write_text('#!/bin/sh\\necho "$@" >> installs\\ntest ! -e offline\\n')
python.chmod(0o755)
"""


@pytest.fixture
def project(tmp_path):
    for name in ("run", "requirements.txt", "pyproject.toml"):
        shutil.copy(ROOT / name, tmp_path)
    (tmp_path / "src").symlink_to(ROOT / "src")
    (tmp_path / "venv.py").write_text(FAKE_VENV)
    return tmp_path


def run(project, *command):
    return subprocess.run(
        [sys.executable, "run", *command], cwd=project, capture_output=True, text=True
    )


def builds(project):
    return (project / "installs").read_text().count(f"-e{project}")


def test_the_environment_is_made_when_missing_or_stale_and_only_then(project):
    done = run(project, "sh", "-c", "command -v python; exit 7")
    assert (done.returncode, done.stdout) == (7, f"{project}/.venv/bin/python\n")
    run(project, "true")
    assert builds(project) == 1
    (project / "requirements.txt").write_text("numpy==1\n")
    run(project, "true")
    assert builds(project) == 2


@pytest.mark.skipif(sys.version_info >= (3, 15), reason="such a Python keeps its own pip")
def test_a_newer_pip_is_asked_for_first_and_need_not_be_had(project):
    (project / "venv.py").write_text(
        FAKE_VENV.replace("test ! -e offline", 'test "${6%=*}" != pip=')
    )
    assert run(project, "echo", "ran").stdout == "ran\n"
    assert (project / "installs").read_text().split()[5].startswith("pip==")


def test_a_failed_install_runs_nothing_and_is_tried_again(project):
    (project / "offline").touch()
    failed = run(project, "echo", "ran")
    assert (failed.returncode, failed.stdout) == (1, "")
    first = "requirements.txt" if sys.version_info < (3, 15) else "epipipe"
    assert f"could not install {first}" in failed.stderr
    (project / "offline").unlink()
    assert run(project, "echo", "ran").stdout == "ran\n"


@pytest.mark.parametrize(("minor", "is_pinned"), [(14, True), (15, False)])
def test_a_python_that_is_newer_than_the_pins_gets_the_declared_ranges(project, minor, is_pinned):
    (project / "offline").touch()
    program = f"import runpy, sys; sys.version_info = (3, {minor}, 0)\n"
    program += "runpy.run_path('run', run_name='__main__')"
    command = [sys.executable, "-c", program, "true"]
    failed = subprocess.run(command, cwd=project, capture_output=True, text=True)
    assert "immutables needs a C compiler" in failed.stderr
    installed = (project / "installs").read_text()
    assert ("requirements.txt" in installed, "[dev]" in installed) == (is_pinned, not is_pinned)


def test_caches_move_into_the_work_folder_only_if_home_cannot_be_written(project, monkeypatch):
    monkeypatch.delenv("XDG_CACHE_HOME", raising=False)
    for home, cache in [
        (project, ""),
        (project / "run/below a file", f"{project}/.snakemake/cache"),
    ]:
        monkeypatch.setenv("HOME", str(home))
        assert run(project, "sh", "-c", 'echo "$XDG_CACHE_HOME"').stdout == f"{cache}\n"


def test_a_missing_or_unknown_command(project):
    assert "usage: ./run" in run(project).stdout
    unknown = run(project, "no-such-command")
    assert unknown.returncode == 127
    assert unknown.stderr.endswith("run: no-such-command: No such file or directory\n")
