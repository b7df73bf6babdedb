"""Refuses work that cannot fit in memory, before the system has to kill it."""

from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path

import psutil

from epipipe.errors import InputError

OWN_CGROUPS = Path("/proc/self/cgroup")
CGROUP_ROOT = Path("/sys/fs/cgroup")
USABLE_SHARE = 0.8  # the rest is for Python and for everything else that runs
ALWAYS_THERE = 2 * 10**7  # bytes: far less than the imports take, and not worth looking up limits
OBJECTS_BETWEEN_COLLECTIONS = 50_000  # Numba and Matplotlib make many, and most of them live on


def usable_bytes() -> int:
    """Of the machine's memory, or less if a cgroup or `ulimit -v` says so."""
    limits = [psutil.virtual_memory().total]
    with suppress(ImportError):  # on Windows
        import resource

        if (allowed := resource.getrlimit(resource.RLIMIT_AS)[0]) != resource.RLIM_INFINITY:
            limits.append(max(allowed - psutil.Process().memory_info().vms, 0))  # libraries count
    for path in _cgroup_limit_files():
        with suppress(OSError, ValueError):  # no such file, or "max"
            limits.append(int(path.read_text()))
    return int(USABLE_SHARE * min(limits))


def _cgroup_limit_files() -> Iterator[Path]:
    """A container, SLURM or systemd may limit this process's cgroup or any above it."""
    with suppress(OSError):  # only Linux has cgroups
        for line in OWN_CGROUPS.read_text(errors="surrogateescape").splitlines():
            _, controllers, path = line.split(":", 2)
            own = Path(path.lstrip("/"))
            for group in (own, *own.parents):
                if not controllers:  # version 2
                    yield CGROUP_ROOT / group / "memory.max"
                elif "memory" in controllers.split(","):
                    yield CGROUP_ROOT / "memory" / group / "memory.limit_in_bytes"


def require(needed: int, what: str, remedy: str) -> None:
    if needed > ALWAYS_THERE and needed > (usable := usable_bytes()):
        raise InputError(
            f"{what} would take {_size(needed)} of memory, and {_size(usable)} can be used here; "
            f"{remedy}"
        )


def _size(count: int) -> str:
    return f"{count / 1e9:.1f} GB" if count < 1e11 else f"{count // 10**9:,} GB"
