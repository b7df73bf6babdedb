"""Imports are made once for a run, and not once for each job.

Most jobs would take longer to import their libraries than to do their work. So a server imports
the modules that a job's script names and forks a copy of itself, which runs the script. The process
that Snakemake started, fork_client.py, only waits for that.
"""

import gc
import json
import os
import re
import runpy
import shlex
import signal
import socket
import subprocess
import sys
import traceback
from contextlib import suppress
from importlib import import_module
from pathlib import Path
from select import select
from threading import Thread, main_thread
from typing import Any, NoReturn

from epipipe.execution import fork_client
from epipipe.execution.fork_client import ACCEPTED, STANDARD_FILES, require_own_user

NO_FORKS = "EPIPIPE_NO_FORKS"  # a variable; if it is set, each job is a process of its own
OBJECTS_BETWEEN_COLLECTIONS = 50_000  # Numba and Matplotlib make many, and most of them live on
_servers: list[subprocess.Popen[bytes]] = []  # kept, so that their standard input stays open


def start_server(python: str) -> str:
    """Gives the shell command that now runs a script. The server ends when this process does."""
    # The system libraries of macOS do not survive a fork.
    if sys.platform == "linux" and not os.environ.get(NO_FORKS):
        with suppress(OSError), socket.socket(socket.AF_UNIX) as listener:
            listener.bind("")  # Linux picks a name, which is no file and so cannot be left behind
            listener.listen(socket.SOMAXCONN)
            server = subprocess.Popen(
                [python, "-P", "-m", __name__, str(listener.fileno())],
                stdin=subprocess.PIPE,
                pass_fds=[listener.fileno()],
                env=os.environ | {"OPENBLAS_NUM_THREADS": "1"},  # a fork would not have them
            )
            _servers.append(server)
            address = listener.getsockname().hex()
            return shlex.join([python, "-P", "-S", fork_client.__file__, address])
    return shlex.quote(python)


def _serve(listener: socket.socket) -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # it ends only with the run
    signal.signal(signal.SIGCHLD, signal.SIG_IGN)  # so the system clears away those that end
    gc.disable()  # imports make little garbage, and much to look through
    while sys.stdin not in select([listener, sys.stdin], [], [])[0]:
        # Whatever fails here, the client then runs the script itself and reports the error.
        with listener.accept()[0] as line, suppress(Exception):
            require_own_user(line)
            files = socket.recv_fds(line, 1, len(STANDARD_FILES))[1]
            try:
                request = json.loads(line.makefile("rb").readline())
                _prepare_for(Path(request["folder"], request["script"]))
                if os.fork() == 0:
                    listener.close()
                    _be_the_job(line, files, request)
            finally:
                for file in files:
                    os.close(file)


def _prepare_for(script: Path) -> None:
    """The script begins with the job's parameters, so a study's module is named in it too."""
    known = set(sys.modules)
    for name in ["snakemake", *re.findall(r"epipipe(?:\.\w+){2,}", script.read_text("utf-8"))]:
        with suppress(ModuleNotFoundError):
            import_module(name)
    # A module's `rehearse` does what a library would otherwise do on its first use in each job.
    for name in sorted(sys.modules.keys() - known):
        if name.startswith("epipipe.") and hasattr(sys.modules[name], "rehearse"):
            sys.modules[name].rehearse()
    gc.freeze()


def _be_the_job(line: socket.socket, files: list[int], request: dict[str, Any]) -> NoReturn:
    try:
        for file, number in zip(files, STANDARD_FILES, strict=True):
            os.dup2(file, number)
        os.chdir(request["folder"])
        os.environ.clear()
        os.environ.update(request["variables"])
        signal.signal(signal.SIGCHLD, signal.SIG_DFL)
        signal.signal(signal.SIGINT, signal.Handlers(request["on_interrupt"]))
        gc.set_threshold(OBJECTS_BETWEEN_COLLECTIONS)
        gc.enable()
        line.sendall(ACCEPTED)
        Thread(target=_end_with_the_client, args=[line], daemon=True).start()
        line.sendall(bytes([_run(request["script"])]))
    finally:
        os._exit(0)


def _end_with_the_client(line: socket.socket) -> None:
    with suppress(OSError):
        line.recv(1)
    signal.pthread_kill(main_thread().ident or 0, signal.SIGTERM)


def _run(script: str) -> int:
    """Gives the status that Python would exit with."""
    try:
        runpy.run_path(script, run_name="__main__")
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
    _serve(socket.socket(fileno=int(sys.argv[1])))
    os._exit(0)  # without tidying away the imports
