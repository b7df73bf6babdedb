"""A file that is written whole keeps its place, its links and its permissions."""

import os
import signal
import stat
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor

import pytest

from epipipe.io.atomic import remove_partials, written_whole
from support.inputs import refusal, run


def mode(path):
    return stat.S_IMODE(path.stat().st_mode)


def write(path, text="new"):
    with written_whole(path) as partial:
        partial.write_text(text)
        return mode(partial)


@pytest.mark.parametrize("kept", [0o600, 0o640, 0o666, 0o755])
def test_a_file_keeps_its_mode_and_is_never_more_readable(kept, tmp_path):
    (path := tmp_path / "a").write_text("old")
    path.chmod(kept), os.utime(path, (0, 0))
    assert not write(path) & ~kept
    assert (mode(path), path.read_text()) == (kept, "new") and path.stat().st_mtime > 0


def test_a_new_file_gets_the_usual_mode(tmp_path):
    write(tmp_path / "a"), (tmp_path / "b").touch()
    assert mode(tmp_path / "a") == mode(tmp_path / "b")


@pytest.mark.skipif(os.geteuid() != 0, reason="only root can give a file away")
def test_a_file_keeps_its_owner_or_else_its_group_loses_access(tmp_path, monkeypatch):
    (path := tmp_path / "a").touch(0o640)
    os.chown(path, 1234, 5678)
    write(path)
    assert (path.stat().st_uid, path.stat().st_gid, mode(path)) == (1234, 5678, 0o640)
    monkeypatch.delattr(os, "chown")
    write(path)
    assert mode(path) == 0o600


@pytest.mark.parametrize("exists", [True, False])
def test_a_link_is_written_through(exists, tmp_path):
    (tmp_path / "store").mkdir()
    (link := tmp_path / "link").symlink_to("store/a")
    if exists:
        write(tmp_path / "store/a", "old")
    (tmp_path / "store/.a.12345678.partial").touch()
    remove_partials([link])
    write(link)
    assert link.is_symlink() and link.read_text() == "new"
    assert [one.name for one in (tmp_path / "store").iterdir()] == ["a"]


def test_a_named_pipe_gets_the_content_and_stays_a_pipe(tmp_path):
    os.mkfifo(pipe := tmp_path / "a")
    with ThreadPoolExecutor() as pool:
        content = pool.submit(pipe.read_text)
        write(pipe)
    assert content.result() == "new" and pipe.is_fifo()


def test_what_cannot_be_written_is_left_alone(tmp_path):
    (tmp_path / "read-only").touch(0o444), (tmp_path / "folder").mkdir()
    (tmp_path / "loop").symlink_to("loop")
    for name, said in {"read-only": "denied", "folder": "directory", "loop": "links"}.items():
        with pytest.raises(OSError, match=said):
            write(tmp_path / name)
    assert len([*tmp_path.iterdir()]) == 3 and not (tmp_path / "read-only").read_text()


def test_a_command_keeps_links_and_modes_and_refuses_early(tmp_path):
    for name in ("a.csv", "a.png"):
        (tmp_path / f"real-{name}").touch(0o600), (tmp_path / name).symlink_to(f"real-{name}")
    command = "simulate sir --method ode --days 2 -o a.csv --plot a.png"
    assert run(command, tmp_path).exit_code == 0
    for path in (tmp_path / "a.csv", tmp_path / "a.png"):
        assert path.is_symlink() and mode(path) == 0o600 and path.stat().st_size
    (tmp_path / "a.png").chmod(0o400)
    assert "cannot write a.png: Permission denied" in refusal(command, tmp_path)


WRITER = """
import signal, sys
from pathlib import Path
from epipipe.io.atomic import written_whole

signal.signal(number := int(sys.argv[1]), getattr(signal, sys.argv[2]))
with written_whole(Path("a")) as a, written_whole(Path("b")) as b:
    a.write_text("new")
    signal.raise_signal(number)
"""


@pytest.mark.parametrize("number", [signal.SIGTERM, signal.SIGHUP, signal.SIGPIPE])
def test_a_signal_ends_the_process_and_leaves_nothing_behind(number, tmp_path):
    (tmp_path / "a").write_text("old")
    done = subprocess.run([sys.executable, "-c", WRITER, str(int(number)), "SIG_DFL"], cwd=tmp_path)
    assert done.returncode == -number
    assert [one.read_text() for one in tmp_path.iterdir()] == ["old"]


def test_under_nohup_the_work_goes_on(tmp_path):
    command = [sys.executable, "-c", WRITER, str(int(signal.SIGHUP)), "SIG_IGN"]
    subprocess.run(command, cwd=tmp_path, check=True)
    assert (tmp_path / "a").read_text() == "new"


def test_the_handlers_are_as_before_afterwards(tmp_path):
    before = signal.getsignal(signal.SIGUSR1)
    write(tmp_path / "a")
    assert signal.getsignal(signal.SIGUSR1) == before
