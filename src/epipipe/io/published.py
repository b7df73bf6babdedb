"""Data files that cannot be shipped, and fetching them. No other code uses the network."""

import hashlib
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import Any, NamedTuple

from epipipe.errors import InputError
from epipipe.io.atomic import written_whole

REMEDY = "Mend the file or move it away; the target fetch_data then gets the published one."
Sources = dict[str, dict[str, Any]]  # what a table rests on, as its metadata has it

TIMEOUT_SECONDS = 30.0
LARGEST_FILE = 10_000_000  # bytes; far above the real ones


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


def sha256_of(path: Path) -> str:
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()


def require_unedited(sources: Sources, planned: Sequence[str]) -> None:
    """`planned` are the hashes that the files had when the jobs were planned."""
    if [source["sha256"] for source in sources.values()] != list(planned):
        edited = [name for name, source in sources.items() if source["sha256"] not in planned]
        names = " or ".join(edited or sources)
        raise InputError(f"{names} was edited during the run; run the same command again")


def fetch_all(files: Iterable[Published], base_url: str, folder: Path) -> None:
    """Fetch what can be fetched, then report all that could not."""
    failures = []
    for file in files:
        try:
            print(_fetch(file, f"{base_url.rstrip('/')}/{file.location}", folder / file.name))
        except InputError as failure:
            failures.append(str(failure))
    if failures:
        raise InputError("\n".join(failures))


def _fetch(file: Published, url: str, target: Path) -> str:
    if target.is_file():
        if sha256_of(target) != file.sha256:
            raise InputError(
                f"{target} differs from the published file and was left as it is. To get the "
                "published one, move it away and run fetch_data again."
            )
        return f"{target} is already there"
    from http.client import HTTPException  # here, as every job and command imports this module

    try:
        content = _download(url, file.sha256)
    except (OSError, HTTPException, ValueError) as cause:
        raise InputError(
            f"Could not fetch {url}: {cause}. No file was written. Check the connection and "
            f"data_url and run fetch_data again, or put a copy at {target} yourself."
        ) from None
    try:
        with written_whole(target) as partial:
            partial.write_bytes(content)
    except OSError as cause:
        raise InputError(
            f"Could not write {target}: {cause.strerror}. Choose another data_dir."
        ) from None
    return f"{target} fetched, and its SHA-256 is right"


def _download(url: str, sha256: str) -> bytes:
    from urllib.request import urlopen

    with urlopen(url, timeout=TIMEOUT_SECONDS) as response:
        content: bytes = response.read(LARGEST_FILE)
        announced = int(response.headers.get("Content-Length", 0))
    if len(content) < min(announced, LARGEST_FILE):
        raise ValueError(f"it was cut off after {len(content):,} of {announced:,} bytes")
    if (found := hashlib.sha256(content).hexdigest()) != sha256:
        raise ValueError(f"its SHA-256 is {found}, where the published file's is {sha256}")
    return content
