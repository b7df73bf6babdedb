"""A job's own record of what it wrote, and from what.

Snakemake takes any file that exists for whole, and notes a job's parameters only if its main
process lives to see the job end. A receipt needs neither, and is copied along with the results.
"""

import hashlib
import json
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any

from epipipe.data.atomic import text_written_whole

FOLDER = Path("results/.receipts")


class Receipt:
    def __init__(self, rule: str, wildcards: Mapping[str, str], params: Mapping[str, Any]) -> None:
        self._path = FOLDER / ".".join([rule, *(wildcards[key] for key in sorted(wildcards))])
        text = json.dumps([[key, params[key]] for key in sorted(params)], default=str)
        self._recipe = hashlib.sha256(text.encode()).hexdigest()

    def sign(self, outputs: Iterable[str]) -> None:
        files = {str(path): _checksum(path) for path in outputs}
        with text_written_whole(self._path) as file:
            json.dump({"recipe": self._recipe, "files": files}, file, indent=1)

    def has_these_params(self) -> bool:
        """False too if the job never ended."""
        return bool(self._read()["recipe"] == self._recipe)

    def altered(self, outputs: Iterable[str]) -> list[str]:
        """Those that are not as the job wrote them."""
        written = self._read()["files"]
        return [path for path in outputs if path in written and written[path] != _checksum(path)]

    def _read(self) -> Any:
        try:
            return json.loads(self._path.read_bytes())
        except (FileNotFoundError, ValueError):
            return {"recipe": None, "files": {}}


def _checksum(path: str) -> str:
    with Path(path).open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()
