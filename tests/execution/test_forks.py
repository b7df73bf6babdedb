"""The fork server, as Snakemake uses it: through the shell command that `start_server` gives."""

import os
import shlex
import signal
import subprocess
import sys
from contextlib import suppress

import psutil
import pytest

from epipipe.execution.fork_server import start_server
from support.faults import until

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="there is no server elsewhere")

OWNER = """
import sys
from epipipe.execution.fork_server import start_server
print(start_server(sys.executable), flush=True)
input()
"""
WAS_IMPORTED = "import sys; print('epipipe.models.checks' in sys.modules)\n"
WAITS = "import os, time; print(os.getpid(), flush=True); time.sleep(999)"
PIPES = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "stderr": subprocess.PIPE}


@pytest.fixture
def owner(monkeypatch):
    monkeypatch.delenv("EPIPIPE_NO_FORKS", raising=False)
    with subprocess.Popen([sys.executable, "-c", OWNER], text=True, **PIPES) as process:
        process.command = shlex.split(process.stdout.readline())
        yield process
        process.kill()


@pytest.fixture
def job(owner, tmp_path):
    def start(code, **keywords):
        (tmp_path / "job å.py").write_text(code)
        command = [*owner.command, "job å.py"]
        return subprocess.Popen(command, cwd=tmp_path, text=True, **PIPES, **keywords)

    return start


def is_gone(pid):
    with suppress(psutil.NoSuchProcess):
        return psutil.Process(pid).status() == "zombie"
    return True


def test_a_job_has_its_imports_made_and_its_own_folder_variables_and_files(job, tmp_path):
    code = WAS_IMPORTED + "import os; print(os.getcwd(), os.environ['MINE'], input())"
    output, _ = job(code, env=os.environ | {"MINE": "ø"}).communicate("typed")
    assert output == f"True\n{tmp_path} ø typed\n"


def test_nothing_that_a_job_changes_reaches_the_next(job):
    code = "import epipipe.models.checks as c; print(hasattr(c, 'mark')); c.mark = 1"
    assert [job(code).communicate()[0] for _ in range(2)] == ["False\n"] * 2


@pytest.mark.parametrize(
    ("code", "status", "said"),
    [
        ("raise SystemExit(3)", 3, ""),
        ("raise SystemExit('bad input')", 1, "bad input"),
        ("1 / 0", 1, "ZeroDivisionError"),
        ("import epipipe.models.nothing", 1, "ModuleNotFoundError"),
        ("import os; os.kill(os.getpid(), 9)", 1, "or killed"),
    ],
)
def test_a_failure_reaches_snakemake_and_leaves_the_server_working(job, code, status, said):
    failing = job(code)
    assert said in failing.communicate()[1] and failing.returncode == status
    assert job(WAS_IMPORTED).communicate()[0] == "True\n"


@pytest.mark.parametrize("number", [signal.SIGTERM, signal.SIGKILL])
def test_a_fork_ends_with_the_process_that_snakemake_started(job, number):
    with job(WAITS) as client:
        fork = int(client.stdout.readline())
        assert fork != client.pid
        client.send_signal(number)
        until(lambda: is_gone(fork))


def test_the_server_ends_with_its_owner_and_jobs_then_run_by_themselves(owner, job):
    (server,) = psutil.Process(owner.pid).children()
    owner.kill()
    until(lambda: is_gone(server.pid))
    assert job(WAS_IMPORTED).communicate()[0] == "False\n"


def test_forks_can_be_switched_off(monkeypatch):
    monkeypatch.setenv("EPIPIPE_NO_FORKS", "1")
    assert start_server("my python") == "'my python'"


def test_other_uses_of_python_pass_through(owner):
    assert subprocess.check_output([*owner.command, "-c", "print(7)"]) == b"7\n"
