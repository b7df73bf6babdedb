"""Stands in for Python where Snakemake runs a script, and has fork_server.py run it.

usage: python -S fork_client.py ADDRESS SCRIPT

It starts in a moment, because it imports nothing that is installed. If no fork takes the script
on, it becomes the Python that it stood in for.
"""

import json
import os
import signal
import socket
import struct
import sys
from contextlib import suppress

STANDARD_FILES = (0, 1, 2)
ACCEPTED = b"+"
NO_STATUS = "epipipe: the job was stopped, or killed as for lack of memory"


def require_own_user(line: socket.socket) -> None:
    """Anyone on the machine can reach a socket that is no file."""
    _, user, _ = struct.unpack("iII", line.getsockopt(socket.SOL_SOCKET, socket.SO_PEERCRED, 12))
    if user != os.geteuid():
        raise PermissionError("another user is on the line")


def is_taken_on(line: socket.socket, address: str, script: str) -> bool:
    request = {
        "script": script,
        "folder": os.getcwd(),  # noqa: PTH109
        "variables": dict(os.environ),
        "on_interrupt": signal.getsignal(signal.SIGINT),
    }
    with suppress(OSError):
        line.connect(bytes.fromhex(address))
        require_own_user(line)
        socket.send_fds(line, [b" "], STANDARD_FILES)
        line.sendall(json.dumps(request).encode() + b"\n")
        return line.recv(1) == ACCEPTED
    return False


def main(address: str, *arguments: str) -> None:
    if signal.getsignal(signal.SIGINT) != signal.SIG_IGN:
        signal.signal(signal.SIGINT, signal.SIG_DFL)
    with socket.socket(socket.AF_UNIX) as line:
        if len(arguments) != 1 or not is_taken_on(line, address, *arguments):
            os.execv(sys.executable, [sys.executable, *arguments])
        status = line.recv(1)
    sys.exit(status[0] if status else NO_STATUS)


if __name__ == "__main__":
    main(*sys.argv[1:])
