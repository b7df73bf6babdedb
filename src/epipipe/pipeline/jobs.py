"""What every script of the workflow does around its work."""

import errno
import gc
import os
import signal
import sys
import traceback
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, redirect_stderr, redirect_stdout
from pathlib import Path
from typing import Any

from epipipe.errors import InputError
from epipipe.io.atomic import remove_partials
from epipipe.io.tables import FINGERPRINT
from epipipe.memory import OBJECTS_BETWEEN_COLLECTIONS
from epipipe.pipeline.locks import run_of_this_job
from epipipe.pipeline.stale import checksums_at

# `snakemake --report` writes the parameters of a figure's job into a script, unescaped.


class Escaped(dict[str, Any]):
    """Settings that are shown without a "<", so that a town's name cannot end that script."""

    def __repr__(self) -> str:
        return super().__repr__().replace("<", r"\x3c")


NO_SPACE = (errno.ENOSPC, errno.EDQUOT)


@contextmanager
def logged(snakemake: Any) -> Iterator[None]:
    """Sends what the job prints to its log, which after a failure ends with the cause."""
    gc.set_threshold(OBJECTS_BETWEEN_COLLECTIONS)
    params = snakemake.params
    optional = [Path(path) for path in params.get("optional_outputs", ())]
    outputs = [*map(Path, snakemake.output), *optional]
    remove_partials(outputs)  # of an attempt that was killed
    _end_on_signals(outputs)
    try:
        with (
            Path(snakemake.log[0]).open("w", encoding="utf-8", buffering=1) as log,
            redirect_stdout(log),
            redirect_stderr(log),
            _stating_the_cause(),
            _with_fingerprint(params.get("fingerprint")),
            _listing_its_files(params.get("checksums"), outputs),
        ):
            for path in optional:  # as Snakemake does with the others
                path.unlink(missing_ok=True)
            yield
    except OSError as error:
        if error.errno not in NO_SPACE:
            raise
        sys.exit(  # to the terminal, as the log has no room for it
            f"epipipe: the disk or your quota is full, in {Path.cwd()} or the temporary folder. "
            "Make room and run the same command again; finished work is kept."
        )
    gc.freeze()  # or Python takes a third of a second to collect the imports as it exits


@contextmanager
def _with_fingerprint(fingerprint: str | None) -> Iterator[None]:
    """On a cluster each job reads the config anew, and may find another than its run did."""
    planned = run_of_this_job().planned
    if fingerprint and planned.exists() and fingerprint not in planned.read_text().split():
        raise InputError(
            "the config, a file that it names or epipipe's code was edited during the run; run "
            "the same command again"
        )
    token = FINGERPRINT.set(fingerprint)
    yield
    FINGERPRINT.reset(token)


@contextmanager
def _listing_its_files(path: str | None, outputs: Sequence[Path]) -> Iterator[None]:
    """First deletes what the job wrote last time, since it may not write all of that again."""
    if not path:
        yield
        return
    checksums = checksums_at(path)
    checksums.remove(checksums.files())
    yield
    checksums.fingerprint = FINGERPRINT.get()
    for file in filter(Path.is_file, outputs):
        checksums.add(file, file)
    checksums.save()


@contextmanager
def _stating_the_cause() -> Iterator[None]:
    try:
        yield
    except (InputError, SystemExit) as error:
        print(f"epipipe: {error}")
        sys.exit(1)
    except Exception as error:
        if getattr(error, "errno", None) in NO_SPACE:
            raise
        traceback.print_exc()
        print(f"epipipe: {type(error).__name__}: {error}")
        sys.exit(1)


def _end_on_signals(outputs: Sequence[Path]) -> None:
    """At once: an exception would have to wait for the job's threads."""

    def end(number: int, _frame: object) -> None:
        remove_partials(outputs)
        os._exit(128 + number)

    for number in (signal.SIGINT, signal.SIGTERM):
        if signal.getsignal(number) != signal.SIG_IGN:
            signal.signal(number, end)
