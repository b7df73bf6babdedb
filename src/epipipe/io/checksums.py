"""A list of the files that epipipe has written, by which it tells them from the user's own."""

import json
import os
from collections.abc import Iterable
from pathlib import Path

from epipipe.io.atomic import text_written_whole
from epipipe.io.published import sha256_of


class Checksums:
    """The list is kept in the file `path`, and names the files from `folder`, which may move."""

    def __init__(self, path: Path, folder: Path) -> None:
        self.path, self.folder = path, folder
        self.fingerprint: str | None = None  # of the pipeline's job that wrote the files
        self._sha256: dict[str, list[str]] = {}
        try:
            stored = json.loads(path.read_bytes())
            self.fingerprint, self._sha256 = stored["fingerprint"], dict(stored["sha256"])
        except (OSError, ValueError, KeyError, TypeError):
            pass  # without a list, every file is the user's

    def files(self) -> list[Path]:
        """Those that are listed and lie in the folder."""
        names = map(Path, self._sha256)
        return [self.folder / one for one in names if not (one.anchor or ".." in one.parts)]

    def owns(self, file: Path) -> bool:
        """Whether the file is still as epipipe wrote it."""
        known = self._sha256.get(self._name(file))
        if not known or file.is_symlink() or not file.is_file():
            return False
        return os.access(file, os.R_OK) and sha256_of(file) in known

    def add(self, file: Path, content: Path) -> None:
        """`content` may be about to replace `file`. Both count, in case the run is cut off."""
        present = [file] if file != content and self.owns(file) else []
        self._sha256[self._name(file)] = [sha256_of(one) for one in (*present, content)]

    def remove(self, files: Iterable[Path]) -> None:
        """Deletes those that it owns, and forgets them all."""
        for file in files:
            if self.owns(file):
                file.unlink()
            self._sha256.pop(self._name(file), None)

    def save(self) -> None:
        with text_written_whole(self.path) as file:
            json.dump({"fingerprint": self.fingerprint, "sha256": self._sha256}, file, indent=1)

    def _name(self, file: Path) -> str:
        return os.path.relpath(file, self.folder)
