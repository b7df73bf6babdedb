"""Content hashes of epipipe's own code, found without importing it.

Neither Numba's cache nor Snakemake notices a change in an imported file, so both are given these.
"""

import hashlib
import re
from functools import cache
from pathlib import Path

_SOURCE_ROOT = Path(__file__).parent.parent
# The package imports itself in this one form, as tests/test_package.py makes sure.
_IMPORT = re.compile(rb"^\s*from (epipipe\.[\w.]+) import (\([^)]*\)|.*)", re.MULTILINE)


def _source_file(module: str) -> Path:
    return _SOURCE_ROOT.joinpath(*module.split(".")).with_suffix(".py")


@cache
def _direct_imports(module: str) -> set[str]:
    candidates = set()
    for parent, names in _IMPORT.findall(_source_file(module).read_bytes()):
        candidates.add(parent.decode())
        candidates.update(
            f"{parent.decode()}.{name}" for name in re.findall(r"\w+", names.decode())
        )
    return {name for name in candidates if _source_file(name).is_file()}


def modules_used_by(*modules: str) -> list[str]:
    """The given modules and every epipipe module that they import, however indirectly."""
    found: set[str] = set()
    waiting = set(modules)
    while waiting:
        module = waiting.pop()
        found.add(module)
        waiting |= _direct_imports(module) - found
    return sorted(found)


@cache
def code_hash(*modules: str) -> str:
    """A hash that changes when, and only when, code that the modules rest on does."""
    digest = hashlib.sha256()
    for module in modules_used_by(*modules):
        digest.update(_source_file(module).read_bytes())
        if (table := _source_file(module).with_suffix(".csv")).exists():  # one that it ships
            digest.update(table.read_bytes())
    return digest.hexdigest()[:16]


def folder_hash(folder: str) -> str:
    """The same for the files in a folder of the package, such as the report's text."""
    paths = (_SOURCE_ROOT / "epipipe" / folder).rglob("*")
    files = sorted(path for path in paths if path.is_file() and path.suffix != ".pyc")
    return hashlib.sha256(b"".join(path.read_bytes() for path in files)).hexdigest()[:16]
