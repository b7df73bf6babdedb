"""Who is at work in a folder, so that a run that was killed does not stand in the next one's way.

Each run holds a lock that the system lets go when the process dies. It also has a ticket: a file
with its config. Jobs on a cluster read that config, and any job ends when its ticket is gone.
"""

import fcntl
import os
import pickle
import shutil
import uuid
from collections.abc import Mapping
from contextlib import suppress
from pathlib import Path
from typing import Any

from epipipe.errors import InputError
from epipipe.io.atomic import written_whole

FOLDER = Path(".snakemake/epipipe")
TICKET = "EPIPIPE_TICKET"  # the variable that tells jobs the name of theirs
# What Snakemake leaves when it is killed. Receipts tell which of the files are really unfinished.
LEFTOVERS = (Path(".snakemake/locks"), Path(".snakemake/incomplete"))


class Run:
    """To be made by Snakemake's main process, before it plans the jobs."""

    def __init__(self, config: Mapping[str, Any]) -> None:
        FOLDER.mkdir(parents=True, exist_ok=True)
        self._ticket = FOLDER.absolute() / f"{uuid.uuid4().hex}.ticket"
        os.environ[TICKET] = self._ticket.name
        self._lock = os.open(FOLDER / "lock", os.O_RDWR | os.O_CREAT, 0o666)
        self._abandoned: list[Path] = []
        # If another run is alive, or the disk has no locks, Snakemake's own locks decide.
        with suppress(OSError):
            fcntl.flock(self._lock, fcntl.LOCK_EX | fcntl.LOCK_NB)
            self._abandoned = list(FOLDER.glob("*.ticket"))
            for folder in LEFTOVERS:
                shutil.rmtree(folder, ignore_errors=True)
                folder.mkdir(exist_ok=True)
        with suppress(OSError):
            fcntl.flock(self._lock, fcntl.LOCK_SH)
        with written_whole(self._ticket) as partial:
            partial.touch(0o600)  # the config may hold a mirror's password
            partial.write_bytes(pickle.dumps(dict(config)))

    def take_over(self) -> None:
        """Ends the jobs that have outlived an earlier run. A dry run leaves them alone."""
        for ticket in self._abandoned:
            ticket.unlink(missing_ok=True)

    def end(self) -> None:
        self._ticket.unlink(missing_ok=True)


def own_ticket() -> Path | None:
    return FOLDER / os.environ[TICKET] if TICKET in os.environ else None


def config_of(ticket: Path) -> Any:
    try:
        return pickle.loads(ticket.read_bytes())
    except FileNotFoundError:
        raise InputError("the run that submitted this job was stopped or started anew") from None
