"""Where the kernels' machine code is kept, and how many processes share it safely."""

import hashlib
from collections.abc import Callable
from contextlib import ExitStack, suppress
from functools import cache
from pathlib import Path
from typing import Any

import numba
from filelock import lock_descriptor
from numba.core.registry import cpu_target

from epipipe.caches import can_write, usual_folder
from epipipe.fingerprint import code_hash


def cache_folder(module: str) -> Path | None:
    """The first place that can be written to, if there is one.

    Numba's own cache looks at one file and would miss a changed helper in another, so the folder
    is named after a hash of all the code involved.
    """
    name = f"numba-{code_hash(module)}-{_processor()}"
    parents = [Path(__file__).parent / "__pycache__", usual_folder() / "epipipe"]
    if numba.config.CACHE_DIR:
        parents.insert(0, Path(numba.config.CACHE_DIR))
    return next(filter(can_write, (parent / name for parent in parents)), None)


@cache
def _processor() -> str:
    """Nodes of different kinds must not race for one index, even on a disk without locks."""
    kind = cpu_target.target_context.codegen().magic_tuple()
    return hashlib.sha256(repr(kind).encode()).hexdigest()[:8]


def taking_turns(compile_: Callable[[Any], Any], folder: Path) -> Callable[[Any], Any]:
    """Numba's `compile`, so that one process compiles and the others wait and load."""

    def compile_in_turn(signature: Any) -> Any:
        with ExitStack() as stack:
            # Where a disk has no locks, FileLock would make a marker file that outlives a kill.
            with suppress(OSError):
                lock_descriptor(stack.enter_context((folder / "lock").open("ab")).fileno())
            seal = folder / "seal"
            with suppress(OSError):
                # Damaged machine code would be loaded, and crash the process.
                if not seal.exists() or seal.read_bytes() != _checksum(folder):
                    for path in folder.rglob("*.nb[ic]"):
                        path.unlink(missing_ok=True)
            with suppress(OSError):  # it is compiled even if there is no space to save it
                compile_(signature)
                # On a full disk, writing the same again would empty a good seal.
                if not seal.exists() or seal.read_bytes() != _checksum(folder):
                    seal.write_bytes(_checksum(folder))
            return compile_(signature)

    return compile_in_turn


def _checksum(folder: Path) -> bytes:
    files = sorted(folder.rglob("*.nb[ic]"))
    return hashlib.sha256(b"".join(path.read_bytes() for path in files)).digest()
