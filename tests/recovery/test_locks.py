"""A lock is cleared only if its owner is certainly dead."""

import os
import socket
import subprocess
import sys
import time

import pytest

from epipipe.pipeline.locks import LOCKS, RUNS, clear_locks_of_dead_runs

OWNER = """
import socket, sys
from epipipe.pipeline.locks import LOCKS, register_run
socket.gethostname = lambda: sys.argv[1]
run = register_run()
LOCKS.mkdir(exist_ok=True)
(LOCKS / "0.output.lock").touch()
run.note_that_it_has_its_locks()
print(flush=True)
sys.stdin.read()
"""


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def owner(host=None):
    command = [sys.executable, "-c", OWNER, host or socket.gethostname()]
    process = subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE)
    process.stdout.readline()
    return process


def locks_that_stay():
    clear_locks_of_dead_runs()
    return [path.name for path in LOCKS.iterdir()]


def test_a_lock_stays_while_its_owner_lives_and_no_longer():
    with owner() as process:
        assert locks_that_stay() == ["0.output.lock"]
        process.kill()
    assert locks_that_stay() == [] and not list(RUNS.iterdir())


def test_the_lock_of_a_run_on_another_machine_stays():
    with owner("another node") as process:
        process.kill()
    assert locks_that_stay() == ["0.output.lock"]


@pytest.mark.parametrize("seconds", [-30, 30])
def test_a_lock_that_the_dead_run_did_not_make_stays(seconds):
    with owner() as process:
        process.kill()
    (LOCKS / "1.output.lock").touch()
    os.utime(LOCKS / "1.output.lock", (time.time() + seconds,) * 2)
    assert locks_that_stay() == ["1.output.lock"]


def test_a_process_that_only_has_the_dead_runs_number_is_not_taken_for_it():
    with owner() as process:
        process.kill()
    for path in list(RUNS.iterdir()):
        path.rename(path.with_name(path.name.replace(f"-{process.pid}-", f"-{os.getpid()}-")))
    assert locks_that_stay() == []
