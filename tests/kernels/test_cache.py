import os
import shutil
import subprocess
import sys

import pytest

from support.pipeline import ROOT

PROBE = """
from epipipe.kernels.jit import kernel
from epipipe.kernels.probe_helper import number

@kernel
def answer():
    return number()
"""
HELPER = "from epipipe.kernels.jit import helper\n@helper\ndef number():\n    return {}\n"
CALL = "from epipipe.kernels.probe import answer; print(answer(), len(answer.stats.cache_hits))"
DISK_FULL = "import resource; resource.setrlimit(resource.RLIMIT_FSIZE, (99, 99)); "
NO_LOCKS = """
import errno, fcntl
def refuse(*_):
    raise OSError(errno.{}, "no locks here")
fcntl.flock = refuse
"""
KILLED_WITH_THE_LOCK = """
import os, signal, numba
numba.core.dispatcher.Dispatcher.compile = lambda *_: os.kill(os.getpid(), signal.SIGKILL)
"""


@pytest.fixture
def call(tmp_path):
    """Gives the kernel's value and its cache hits, in each of some processes at once."""
    shutil.copytree(ROOT / "src", tmp_path / "src", ignore=shutil.ignore_patterns("__pycache__"))
    kernels = tmp_path / "src/epipipe/kernels"
    (kernels / "probe.py").write_text(PROBE)
    variables = {"PYTHONPATH": str(tmp_path / "src"), "NUMBA_CACHE_DIR": str(tmp_path)}

    def call(number, processes=1, first=""):
        (kernels / "probe_helper.py").write_text(HELPER.format(number))
        how = {"env": os.environ | variables, "stdout": subprocess.PIPE}
        command = [sys.executable, "-Bc", first + CALL]
        started = [subprocess.Popen(command, **how) for _ in range(processes)]
        try:
            printed = [one.communicate(timeout=120)[0] for one in started]
        finally:
            for one in started:
                one.kill()
        return sorted(tuple(map(int, text.split())) for text in printed)

    return call


def test_one_process_compiles_until_a_helper_in_another_file_changes(call):
    assert call(1, processes=4) == [(1, 0), (1, 1), (1, 1), (1, 1)]
    assert call(22) == [(22, 0)]


def test_a_cache_without_space_or_with_damage_does_no_harm(call, tmp_path):
    assert call(1, first=DISK_FULL) == [(1, 0)]
    assert not list(tmp_path.rglob("*.nbc"))
    call(1)
    (code,) = tmp_path.rglob("*.nbc")
    content = code.read_bytes()
    code.write_bytes(content[:500] + bytes(500) + content[1000:])
    assert call(1) == [(1, 0)]


@pytest.mark.parametrize(
    "disk",
    ["", NO_LOCKS.format("ENOSYS"), NO_LOCKS.format("ENOLCK")],
    ids=["ok", "ENOSYS", "ENOLCK"],
)
def test_a_killed_process_holds_nobody_up_on_a_disk_with_or_without_locks(call, disk):
    assert call(1, first=disk + KILLED_WITH_THE_LOCK) == [()]
    assert call(1, first=disk) == [(1, 0)]


def test_a_lock_file_that_cannot_be_opened_does_no_harm(call, tmp_path):
    call(1)
    (lock,) = tmp_path.glob("numba-*/lock")
    lock.unlink()
    lock.mkdir()  # unlike a missing permission, this stops root too
    assert call(1) == [(1, 1)]
