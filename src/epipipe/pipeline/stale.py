"""Finds the results that were made from other settings, files or code than the present ones.

Snakemake knows that only from its records in .snakemake/, which are easily left behind. So each
job stores its fingerprint, a hash of all three, in its tables or with the checksums of its files.
"""

import os
import re
from collections.abc import Iterable, Sequence
from contextlib import suppress
from pathlib import Path

from epipipe.errors import InputError
from epipipe.fingerprint import value_hash
from epipipe.io.outputs import Checksums

# What Snakemake was asked to do. It has no documented way to tell a Snakefile.

_CHOOSES_AN_EXECUTOR = re.compile(r"-e.*|--(executor|(workflow-)?profile)(=.*)?")


def is_touching(arguments: Sequence[str]) -> bool:
    return any(re.fullmatch(r"--touch|-[nFfpk]*t[nFfpk]*", one) for one in arguments)


def may_submit_jobs(arguments: Sequence[str]) -> bool:
    """A profile may name a cluster's executor."""
    return "SNAKEMAKE_PROFILE" in os.environ or any(map(_CHOOSES_AN_EXECUTOR.fullmatch, arguments))


# An input that is newer than every result. `snakemake -n` shows its name as the reason for a job.
CHANGED = Path(".snakemake/epipipe/settings-files-or-code-changed")
TOUCHED = Path(".snakemake/epipipe/touched")


def checksums_at(path: str | Path) -> Checksums:
    """`path` is FOLDER/reports/checksums/JOB.json, where FOLDER also holds results/."""
    return Checksums(Path(path), Path(path).parents[2])


def remove_files_of_job(path: Path) -> None:
    """Those that the checksums at `path` list and nobody has edited, and any folder left empty."""
    checksums = checksums_at(path)
    files = checksums.files()
    checksums.remove(files)
    path.unlink(missing_ok=True)
    for folder in sorted({file.parent for file in files}, reverse=True):
        with suppress(OSError):
            folder.rmdir()


def renew_changed() -> None:
    """It is a folder, since Snakemake passes over a newer file whose content it has seen before."""
    with suppress(OSError):  # Snakemake will report a full or read-only disk
        CHANGED.mkdir(parents=True, exist_ok=True)
        os.utime(CHANGED)


def is_stale(paths: Iterable[Path], fingerprint: str, *, touching: bool = False) -> bool:
    """`paths` are a job's tables, or its checksums. `--touch` has them accepted as they are."""
    for path in paths:
        stored = _stored_fingerprint(path, fingerprint)
        accepted = TOUCHED / value_hash((str(path), stored, fingerprint))
        if stored == fingerprint or accepted.exists():
            continue
        if not touching:
            _require_a_past_time(path)
            return True
        TOUCHED.mkdir(parents=True, exist_ok=True)
        accepted.touch()
    return False


def _stored_fingerprint(path: Path, otherwise: str) -> str | None:
    if path.suffix != ".parquet":
        checksums = checksums_at(path)
        return checksums.fingerprint if all(map(Path.exists, checksums.files())) else None
    # A missing table is Snakemake's business, and a damaged one is reported by its reader.
    if not path.exists():
        return otherwise
    from epipipe.io.tables import read_metadata  # pyarrow is slow to import

    try:
        return read_metadata(path).get("fingerprint")
    except (InputError, OSError):
        return otherwise


def _require_a_past_time(path: Path) -> None:
    """Or no input could be newer."""
    if path.exists() and path.stat().st_mtime > CHANGED.stat().st_mtime:
        raise InputError(
            f"{path} was made from other settings, files or code, and its time lies in the "
            "future, so Snakemake would not make it again. Give the results the present time "
            f"with `find results reports -exec touch -r {CHANGED} {{}} +`, and run the same "
            "command again."
        )
