"""Content hashes of epipipe's own code, found without importing it.

Neither Numba's cache nor Snakemake notices a change in an imported file, so both are given these.
"""

import hashlib
import re
from functools import cache
from pathlib import Path

PACKAGE = Path(__file__).parent
# The package imports itself in this one form, as tests/test_package.py makes sure.
_IMPORT = re.compile(rb"^\s*from (epipipe[\w.]*) import (\([^)]*\)|.*)", re.MULTILINE)


@cache
def _source_file(module: str) -> Path:
    return PACKAGE.parent.joinpath(*module.split(".")).with_suffix(".py")


@cache
def _is_module(name: str) -> bool:
    return _source_file(name).is_file()


@cache
def _content(module: str) -> bytes:
    """Its source, and the table or the model that it ships, if any."""
    files = map(_source_file(module).with_suffix, (".py", ".csv", ".yaml"))
    return b"".join(file.read_bytes() for file in files if file.exists())


@cache
def _direct_imports(file: Path) -> set[str]:
    found = set()
    for source, names in _IMPORT.findall(file.read_bytes()):
        if _is_module(parent := source.decode()):
            found.add(parent)
        else:  # a package
            found.update(f"{parent}.{name}" for name in re.findall(r"\w+", names.decode()))
    return set(filter(_is_module, found))


def modules_used_by(*modules: str) -> list[str]:
    """The given modules and every epipipe module that they import, however indirectly."""
    found: set[str] = set()
    waiting = set(modules)
    while waiting:
        module = waiting.pop()
        found.add(module)
        waiting |= _direct_imports(_source_file(module)) - found
    return sorted(found)


@cache
def code_hash(*modules: str, script: Path | None = None) -> str:
    """A hash that changes when, and only when, code that the modules or the script rest on does."""
    digest = hashlib.sha256(script.read_bytes() if script else b"")
    for module in modules_used_by(*modules, *(_direct_imports(script) if script else ())):
        digest.update(_content(module))
    return digest.hexdigest()[:16]


def value_hash(value: object) -> str:
    """Of nested lists and dicts of plain values, in their order."""
    return hashlib.sha256(repr(value).encode()).hexdigest()[:16]


def text_files(*folders: str) -> list[Path]:
    """Below these folders of the package, the reports' Typst sources and the code they list."""
    paths = (path for one in folders for path in (PACKAGE / one).rglob("*") if path.is_file())
    folders_of = {path: set(path.relative_to(PACKAGE).parent.parts) for path in paths}
    return sorted(
        path
        for path, names in folders_of.items()
        if names & {"text", "solution"} and not names & {"__pycache__", ".ipynb_checkpoints"}
    )


def text_hash(*folders: str) -> str:
    return hashlib.sha256(b"".join(map(Path.read_bytes, text_files(*folders)))).hexdigest()[:16]
