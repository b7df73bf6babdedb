"""Refuses work that cannot fit in memory, before the system has to kill it."""

import os
import resource
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from epipipe.errors import InputError

CONTAINER_LIMITS = ("/sys/fs/cgroup/memory.max", "/sys/fs/cgroup/memory/memory.limit_in_bytes")
USABLE_SHARE = 0.8  # the rest is for Python and for everything else that runs


def usable_bytes() -> int:
    """Of the machine's memory, or less if a container or `ulimit -v` says so."""
    limits = [os.sysconf("SC_PHYS_PAGES") * os.sysconf("SC_PAGE_SIZE")]
    if (allowed := resource.getrlimit(resource.RLIMIT_AS)[0]) != resource.RLIM_INFINITY:
        limits.append(allowed)
    for path in CONTAINER_LIMITS:
        with suppress(OSError, ValueError):  # no such file, or "max"
            limits.append(int(Path(path).read_text()))
    return int(USABLE_SHARE * min(limits))


def require(needed: int, what: str, remedy: str) -> None:
    if needed > (usable := usable_bytes()):
        raise InputError(
            f"{what} would take {_size(needed)} of memory, and {_size(usable)} can be used here; "
            f"{remedy}"
        )


@contextmanager
def explaining_a_shortage(what: str, remedy: str) -> Iterator[None]:
    """For room that is set aside and mostly left unused, which only some systems count."""
    try:
        yield
    except MemoryError:
        raise InputError(f"the system gives no memory for {what}; {remedy}") from None


def _size(count: int) -> str:
    return f"{count / 1e9:.1f} GB" if count < 1e11 else f"{count // 10**9:,} GB"
