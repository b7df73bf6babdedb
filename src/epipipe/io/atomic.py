"""Writing a file so that it appears whole or not at all."""

import errno
import glob
import os
import shutil
import signal
import stat
import tempfile
import threading
import uuid
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import TextIO

PRIVATE, USUAL = 0o600, 0o666  # modes, from which the umask is taken
# By default these end a process without running its `finally` blocks. Windows has only SIGTERM.
ENDING_SIGNALS = [
    getattr(signal, name)
    for name in ("SIGTERM", "SIGHUP", "SIGQUIT", "SIGPIPE", "SIGXCPU", "SIGUSR1", "SIGUSR2")
    if hasattr(signal, name)
]
_partials: dict[Path, int] = {}  # each with its process, since a forked one inherits them


@contextmanager
def written_whole(path: Path) -> Iterator[Path]:
    """Give a path to write to, which becomes `path` if the block ends without an error.

    As with a plain `open`, a symbolic link is followed, a file keeps its permissions, a read-only
    one is refused, and a pipe or a device is written into.
    """
    path.parent.mkdir(parents=True, exist_ok=True)
    check_writable(path)
    if is_stream(path):
        with _partial_file(Path(tempfile.gettempdir(), path.name), PRIVATE) as partial:
            yield partial
            with partial.open("rb") as content, path.open("wb") as stream:
                shutil.copyfileobj(content, stream)
    else:
        target = link_target(path)
        with _partial_file(target, PRIVATE if target.exists() else USUAL) as partial:
            yield partial
            with suppress(FileNotFoundError):
                _copy_permissions(target, partial)
            partial.replace(target)


@contextmanager
def text_written_whole(path: Path) -> Iterator[TextIO]:
    with written_whole(path) as partial, partial.open("w", encoding="utf-8") as file:
        yield file


def remove_partials(paths: Iterable[Path]) -> None:
    """What writers of these files leave if they are ended without a chance to tidy up."""
    for path in map(link_target, paths):
        for partial in path.parent.glob(f".{glob.escape(path.name)}.*.partial"):
            partial.unlink(missing_ok=True)


def link_target(path: Path) -> Path:
    return Path(os.path.realpath(path))  # Path.resolve raises for a loop of links


def is_stream(path: Path) -> bool:
    """Such as a named pipe or /dev/null, which no file may replace."""
    return path.exists() and not path.is_file() and not path.is_dir()


def check_writable(path: Path) -> None:
    """Renaming a file onto `path` would succeed even if that is read-only."""
    try:
        mode = path.stat().st_mode
    except (FileNotFoundError, NotADirectoryError):
        return
    if stat.S_ISDIR(mode):
        raise OSError(errno.EISDIR, os.strerror(errno.EISDIR), str(path))
    # The mode is asked too, since root has access to everything.
    if not os.access(path, os.W_OK) or not mode & 0o222:
        raise OSError(errno.EACCES, os.strerror(errno.EACCES), str(path))


def _copy_permissions(old: Path, new: Path) -> None:
    """As far as the user and the file system allow it. Failing that, `new` is more private."""
    before = old.stat()
    if hasattr(os, "chown"):
        for owner, group in ((-1, before.st_gid), (before.st_uid, -1)):
            with suppress(OSError):
                os.chown(new, owner, group)
    if hasattr(os, "removexattr"):
        with suppress(OSError):  # the access control list that the folder gave it
            os.removexattr(new, "system.posix_acl_access")
    with suppress(OSError):
        if new.stat().st_gid == before.st_gid:
            shutil.copystat(old, new)  # with its access control list, and its times
        else:
            new.chmod(before.st_mode & (stat.S_IRWXU | stat.S_IRWXO))
    new.touch()


@contextmanager
def _partial_file(beside: Path, mode: int) -> Iterator[Path]:
    """An empty file, which is removed when the block ends or a signal ends the process."""
    partial = beside.with_name(f".{beside.name}.{uuid.uuid4().hex[:8]}.partial")
    _partials[partial] = os.getpid()
    try:
        _replace_handlers(signal.SIG_DFL, _remove_partials_and_end)
        partial.touch(mode, exist_ok=False)
        yield partial
    finally:
        partial.unlink(missing_ok=True)
        del _partials[partial]
        if not _partials:
            _replace_handlers(_remove_partials_and_end, signal.SIG_DFL)


def _replace_handlers(old: "signal._HANDLER", new: "signal._HANDLER") -> None:
    """A program's own handlers stay, and so does what `nohup` has it ignore."""
    if threading.current_thread() is threading.main_thread():  # no other may set them
        for number in ENDING_SIGNALS:
            if signal.getsignal(number) == old:
                signal.signal(number, new)


def _remove_partials_and_end(number: int, _frame: object) -> None:
    for partial, process in list(_partials.items()):
        if process == os.getpid():
            with suppress(OSError):
                partial.unlink()
    signal.signal(number, signal.SIG_DFL)
    signal.raise_signal(number)
    os._exit(128 + number)  # a container's first process survives the signal
