"""A job's log file."""

import errno
import re
import resource
import sys
import time
import traceback
from collections.abc import Iterator
from contextlib import contextmanager, redirect_stderr, redirect_stdout
from pathlib import Path

from epipipe.errors import InputError

# The last line, from which benchmarks/costs.py gathers what each rule takes.
USAGE = re.compile(r"(\w+) done in [\d.]+ s, with ([\d.]+) s of processor time and (\d+) MB")


@contextmanager
def logged(path: str, rule: str) -> Iterator[None]:
    """Send what is printed to the log. A failure also goes to the terminal, where it is seen."""
    start = time.perf_counter()
    with (
        explaining_a_full_disk(),
        Path(path).open("w", encoding="utf-8") as log,
        redirect_stdout(log),
        redirect_stderr(log),
    ):
        try:
            yield
        except InputError as error:
            print(error)
            sys.exit(f"epipipe: {error}")
        except BaseException:
            traceback.print_exc()
            raise
        used = f"{time.process_time():.2f} s of processor time and {peak_bytes() / 1e6:.0f} MB"
        print(f"{rule} done in {time.perf_counter() - start:.2f} s, with {used}")


@contextmanager
def explaining_a_full_disk() -> Iterator[None]:
    try:
        yield
    except OSError as error:
        if error.errno not in (errno.ENOSPC, errno.EDQUOT):
            raise
        sys.exit(
            f"epipipe: the disk or your quota is full, in {Path.cwd()} or the temporary folder. "
            "Make room and run the same command again; finished work is kept."
        )


def peak_bytes() -> int:
    """On Linux, getrusage would count the process that this one was forked from."""
    if sys.platform == "darwin":
        return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    status = Path("/proc/self/status").read_text(errors="replace")
    return 1024 * int(re.findall(r"VmHWM:\s*(\d+)", status)[0])
