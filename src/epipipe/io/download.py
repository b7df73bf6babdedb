"""Fetches published files. This is the only code in epipipe that uses the network."""

import hashlib
from collections.abc import Iterable
from http.client import HTTPException
from pathlib import Path
from urllib.request import urlopen

from epipipe.errors import InputError
from epipipe.io.atomic import written_whole
from epipipe.io.published import Published, sha256_of

TIMEOUT_SECONDS = 30.0
LARGEST_FILE = 10_000_000  # bytes; far above the real ones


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
    with urlopen(url, timeout=TIMEOUT_SECONDS) as response:
        content: bytes = response.read(LARGEST_FILE)
        announced = int(response.headers.get("Content-Length", 0))
    if len(content) < min(announced, LARGEST_FILE):
        raise ValueError(f"it was cut off after {len(content):,} of {announced:,} bytes")
    if (found := hashlib.sha256(content).hexdigest()) != sha256:
        raise ValueError(f"its SHA-256 is {found}, where the published file's is {sha256}")
    return content
