"""Writing a file so that it appears whole or not at all."""

import glob
import uuid
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TextIO


@contextmanager
def written_whole(path: Path) -> Iterator[Path]:
    """Give a path to write to, which becomes `path` if the block ends without an error."""
    path.parent.mkdir(parents=True, exist_ok=True)
    partial = path.with_name(f".{path.name}.{uuid.uuid4().hex[:8]}.partial")
    try:
        yield partial
        partial.replace(path)
    finally:
        partial.unlink(missing_ok=True)


@contextmanager
def text_written_whole(path: Path) -> Iterator[TextIO]:
    with written_whole(path) as partial, partial.open("w", encoding="utf-8") as file:
        yield file


def remove_partials(paths: Iterable[Path]) -> None:
    """What writers of these files leave if they are ended without a chance to tidy up."""
    for path in paths:
        for partial in path.parent.glob(f".{glob.escape(path.name)}.*.partial"):
            partial.unlink(missing_ok=True)
