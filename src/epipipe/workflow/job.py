"""What every script of the workflow does around its work."""

import errno
import gc
import os
import sys
import time
import traceback
from collections.abc import Iterator
from contextlib import contextmanager, redirect_stderr, redirect_stdout
from pathlib import Path
from threading import Thread
from typing import Any

import psutil

from epipipe.errors import InputError
from epipipe.io.atomic import remove_partials
from epipipe.workflow.locks import is_running

OBJECTS_BETWEEN_COLLECTIONS = 50_000  # Numba and Matplotlib make many, and most of them live on
DISK_IS_FULL = (
    "epipipe: the disk or your quota is full, in {} or the temporary folder. "
    "Make room and run the same command again; finished work is kept."
)


@contextmanager
def logged(snakemake: Any) -> Iterator[None]:
    """Sends what the job prints to its log, which after a failure ends with the cause."""
    gc.set_threshold(OBJECTS_BETWEEN_COLLECTIONS)
    Thread(target=_end_with, args=[_snakemake_process()], daemon=True).start()
    for path in snakemake.output:
        remove_partials(Path(path))  # of an attempt that was killed
    try:
        with (
            Path(snakemake.log[0]).open("w", encoding="utf-8", buffering=1) as log,
            redirect_stdout(log),
            redirect_stderr(log),
            _stating_the_cause(),
        ):
            yield
    except OSError as error:
        if error.errno not in (errno.ENOSPC, errno.EDQUOT):
            raise
        sys.exit(DISK_IS_FULL.format(Path.cwd()))  # the log has no room for it
    gc.freeze()  # or Python takes a third of a second to collect the imports as it exits


@contextmanager
def _stating_the_cause() -> Iterator[None]:
    try:
        yield
    except (InputError, SystemExit) as error:
        print(f"Error: {error}")
        sys.exit(1)
    except KeyboardInterrupt:
        os._exit(130)  # without waiting for the threads; the partial files are already gone
    except Exception as error:
        if getattr(error, "errno", None) in (errno.ENOSPC, errno.EDQUOT):
            raise
        traceback.print_exc()
        print(f"Error: {error!r}")
        sys.exit(1)


def _snakemake_process() -> Any:
    """It starts a script through a shell, which may or may not stay in between."""
    parent = psutil.Process().parent()
    return parent.parent() or parent if parent.name().endswith("sh") else parent


def _end_with(process: Any) -> None:
    """A job that outlived its run could later overwrite a result of the next one."""
    while is_running(process):
        time.sleep(0.2)
    os._exit(1)
