"""The program that forks.py starts. Its argument is the socket on which jobs call."""

import gc
import json
import os
import runpy
import signal
import socket
import sys
import traceback
from contextlib import suppress
from importlib import import_module
from select import select
from threading import Thread, main_thread
from typing import Any, NoReturn

from epipipe.execution.forks import ACCEPTED, SERVER, STANDARD_FILES, require_own_user


def serve(listener: socket.socket) -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # a fork ends with the process that waits for it
    signal.signal(signal.SIGCHLD, signal.SIG_IGN)  # so the system clears away those that end
    gc.disable()  # imports make little garbage, and much to look through
    while sys.stdin not in select([listener, sys.stdin], [], [])[0]:
        # Whatever fails here, the job then does its work itself and reports its own errors.
        with listener.accept()[0] as line, suppress(Exception):
            require_own_user(line)
            files = socket.recv_fds(line, 1, len(STANDARD_FILES))[1]
            try:
                request = json.loads(line.makefile("rb").readline())
                _load(request["modules"])
                if os.fork() == 0:
                    listener.close()
                    _be_the_job(line, files, request)
            finally:
                for file in files:
                    os.close(file)


def _load(modules: list[str]) -> None:
    """A module's `rehearse` does what each of its jobs would otherwise have to do first."""
    for name in ("snakemake.iocontainers", "snakemake.logging", *modules):
        if name not in sys.modules:
            getattr(import_module(name), "rehearse", lambda: None)()
    gc.freeze()


def _be_the_job(line: socket.socket, files: list[int], request: dict[str, Any]) -> NoReturn:
    try:
        for file, number in zip(files, STANDARD_FILES, strict=True):
            os.dup2(file, number)
        os.chdir(request["folder"])
        os.environ.clear()
        os.environ.update(request["variables"] | {SERVER: ""})
        signal.signal(signal.SIGCHLD, signal.SIG_DFL)
        gc.enable()
        line.sendall(ACCEPTED)
        Thread(target=_end_with_the_caller, args=[line], daemon=True).start()
        line.sendall(bytes([_run(request["argv"])]))
    finally:
        os._exit(0)


def _end_with_the_caller(line: socket.socket) -> None:
    with suppress(OSError):
        line.recv(1)
    signal.pthread_kill(main_thread().ident or 0, signal.SIGTERM)


def _run(argv: list[str]) -> int:
    """The status that Python would exit with."""
    sys.argv = argv
    try:
        runpy.run_path(argv[0], run_name="__main__")
        return 0
    except SystemExit as end:
        if isinstance(end.code, int | None):
            return end.code or 0
        print(end.code, file=sys.stderr)
    except BaseException:
        traceback.print_exc()
    finally:
        sys.stdout.flush()
        sys.stderr.flush()
    return 1


if __name__ == "__main__":
    serve(socket.socket(fileno=int(sys.argv[1])))
    os._exit(0)  # without tidying away the imports
