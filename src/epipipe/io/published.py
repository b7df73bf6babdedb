"""A data file that cannot be shipped, and where a public copy of it is."""

import hashlib
from collections.abc import Sequence
from pathlib import Path
from typing import Any, NamedTuple

from epipipe.errors import InputError

REMEDY = "Mend the file or move it away; the target fetch_data then gets the published one."
Sources = dict[str, dict[str, Any]]  # what a table rests on, as its metadata has it


def sha256_of(path: Path) -> str:
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()


def require_unedited(sources: Sources, planned: Sequence[str]) -> None:
    """`planned` are the hashes that the files had when the jobs were planned."""
    if [source["sha256"] for source in sources.values()] != list(planned):
        edited = [name for name, source in sources.items() if source["sha256"] not in planned]
        names = " or ".join(edited or sources)
        raise InputError(f"{names} was edited during the run; run the same command again")


class Published(NamedTuple):
    name: str  # in data_dir
    location: str  # below data_url: GitHub repository, commit and path
    sha256: str
    holds: str = ""

    def find(self, data_dir: Path) -> Path | None:
        """The user's copy. A broken link is one too: an error, not an absence."""
        path = data_dir / self.name
        return path if path.exists() or path.is_symlink() else None

    def state(self, data_dir: Path) -> str:
        """A text that changes when the user's copy does."""
        if not (path := self.find(data_dir)):
            return "absent"
        try:
            return sha256_of(path)
        except OSError:
            return "unreadable"  # the job that needs it says why

    def source(self, sha256: str, stand_in: bool) -> Sources:
        return {self.name: {"sha256": sha256, "stand_in": stand_in}}
