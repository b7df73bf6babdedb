"""A job's own record of what it wrote, and from what.

Snakemake takes any file that exists for whole, goes by the files' times, and notes a job's
parameters only if its main process lives to see the job end. A receipt goes by content alone.
"""

import hashlib
import json
from collections.abc import Iterable, Mapping
from functools import cache, cached_property
from pathlib import Path
from typing import Any

from epipipe.io.atomic import text_written_whole
from epipipe.io.published import sha256_of

FOLDER = Path("results/.receipts")
Checksums = dict[str, str]  # by path


class Receipt:
    def __init__(self, rule: str, wildcards: Mapping[str, str]) -> None:
        self._path = FOLDER / ".".join([rule, *(wildcards[key] for key in sorted(wildcards))])

    def sign(self, recipe: str, inputs: Checksums, outputs: Checksums) -> None:
        with text_written_whole(self._path) as file:
            json.dump({"recipe": recipe, "inputs": inputs, "outputs": outputs}, file, indent=1)

    @property
    def exists(self) -> bool:
        return bool(self._content)

    def is_current(self, recipe: str) -> bool:
        """Whether the job would now be given the same parameters, code and input files."""
        return self._content.get("recipe") == recipe and not _changed(self._content["inputs"])

    def altered(self) -> list[str]:
        """The outputs that are there, but not as the job wrote them."""
        return _changed(self._content.get("outputs", {}))

    @cached_property
    def _content(self) -> dict[str, Any]:
        try:
            content = json.loads(self._path.read_bytes())
            return {key: content[key] for key in ("recipe", "inputs", "outputs")}
        except (FileNotFoundError, ValueError, KeyError, TypeError):
            return {}


def recipe_of(script: Path, params: Mapping[str, Any]) -> str:
    text = json.dumps([[key, params[key]] for key in sorted(params)], default=str)
    return hashlib.sha256(script.read_bytes() + text.encode()).hexdigest()


def checksums(paths: Iterable[str]) -> Checksums:
    return {str(path): _checksum(Path(path).absolute(), *_state(path)) for path in paths}


def _changed(recorded: Checksums) -> list[str]:
    found = checksums(path for path in recorded if Path(path).exists())
    return [path for path in found if found[path] != recorded[path]]


def _state(path: str) -> tuple[int, int]:
    status = Path(path).stat()
    return status.st_size, status.st_ctime_ns


@cache  # a table is in the receipts of several jobs
def _checksum(path: Path, *_state: int) -> str:
    return sha256_of(path)
