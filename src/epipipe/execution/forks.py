"""Imports are made once for a run, and not once for each job.

Most jobs would take longer to import their libraries than to do their work. So a server imports
what each job asks for and forks a copy of itself, which runs the job's script. The process that
Snakemake started only waits for it. Where there is no server, that process does the work itself.
"""

import json
import os
import socket
import struct
import subprocess
import sys
from collections.abc import Iterable
from contextlib import suppress

SERVER = "EPIPIPE_FORK_SERVER"  # the variable that tells jobs its address
STANDARD_FILES = (0, 1, 2)
ACCEPTED = b"+"

_servers: list[subprocess.Popen[bytes]] = []  # kept, so that their standard input stays open


def start_server(python: str) -> None:
    """It ends when its standard input is closed, and so with this process, however that ends."""
    if sys.platform != "linux":  # the libraries of macOS do not survive a fork
        return
    with suppress(OSError), socket.socket(socket.AF_UNIX) as listener:
        listener.bind("")  # Linux picks a name, which is no file and so cannot be left behind
        listener.listen(socket.SOMAXCONN)
        server = subprocess.Popen(
            [python, "-P", "-m", "epipipe.execution.fork_server", str(listener.fileno())],
            stdin=subprocess.PIPE,
            pass_fds=[listener.fileno()],
            env=os.environ | {"OPENBLAS_NUM_THREADS": "1"},  # threads do not survive one either
        )
        _servers.append(server)
        os.environ[SERVER] = listener.getsockname().hex()


def hand_over(modules: Iterable[str]) -> None:
    """Have a fork run this script, and exit as it does. Returns if no fork takes it on."""
    missing = sorted(set(modules) - sys.modules.keys())
    if not missing or not os.environ.get(SERVER):
        return
    request = {"modules": missing, "argv": sys.argv, "folder": os.getcwd()}  # noqa: PTH109
    with socket.socket(socket.AF_UNIX) as line:
        try:
            line.connect(bytes.fromhex(os.environ[SERVER]))
            require_own_user(line)
            socket.send_fds(line, [b" "], STANDARD_FILES)
            line.sendall(json.dumps(request | {"variables": dict(os.environ)}).encode() + b"\n")
            if line.recv(1) != ACCEPTED:
                return
        except OSError:
            return
        status = line.recv(1)
    sys.exit(status[0] if status else "epipipe: the job was killed, perhaps for lack of memory")


def require_own_user(line: socket.socket) -> None:
    """Anyone on the machine can reach a socket that is no file."""
    _, user, _ = struct.unpack("iII", line.getsockopt(socket.SOL_SOCKET, socket.SO_PEERCRED, 12))
    if user != os.geteuid():
        raise PermissionError("another user is on the line")
