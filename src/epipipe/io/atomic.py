"""Writing a file so that it appears whole or not at all."""

import glob
import os
import uuid
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TextIO

_MARK = uuid.uuid4().hex[:8]  # processes on two nodes can have the same number


@contextmanager
def written_whole(path: Path) -> Iterator[Path]:
    """Give a path to write to, which becomes `path` if the block ends without an error."""
    path.parent.mkdir(parents=True, exist_ok=True)
    partial = path.with_name(f".{path.name}.{_writer()}.partial")
    try:
        yield partial
        partial.replace(path)
    finally:
        partial.unlink(missing_ok=True)


@contextmanager
def text_written_whole(path: Path) -> Iterator[TextIO]:
    with written_whole(path) as partial, partial.open("w", encoding="utf-8") as file:
        yield file


def remove_partials(path: Path, *, own_only: bool = False) -> None:
    """What writers of `path` leave if they are ended without a chance to tidy up."""
    pattern = f".{glob.escape(path.name)}.{_writer() if own_only else '*'}.partial"
    for partial in path.parent.glob(pattern):
        partial.unlink(missing_ok=True)


def _writer() -> str:
    return f"{os.getpid()}-{_MARK}"
