"""Clears the locks and ends the jobs that a run has left, if it is certainly dead.

Snakemake's locks do not say whose they are. So each run leaves an empty file, named after its
machine and process, and a lock belongs to the runs that were starting when it was made.
"""

import atexit
import hashlib
import os
import socket
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

import psutil

LOCKS = Path(".snakemake/locks")
RUNS = Path(".snakemake/epipipe/runs")
MARK = "EPIPIPE_RUN"  # a variable with the run's name, which its jobs inherit
PLANNING_SECONDS = 60  # at most, from the start of a run to its locks, unless it has said otherwise


class Run(NamedTuple):
    started: Path  # MACHINE-PROCESS-COMMAND.started

    @property
    def locked(self) -> Path:
        return self.started.with_suffix(".locked")

    @property
    def planned(self) -> Path:
        """The fingerprints of its jobs, one on each line."""
        return self.started.with_suffix(".planned")

    def note_a_planned_job(self, fingerprint: str) -> None:
        try:
            if self.planned.exists():
                with self.planned.open("a") as file:
                    print(fingerprint, file=file)
        except OSError:
            self.planned.unlink()  # a part of the list would stop the jobs that it lacks

    def note_that_it_has_its_locks(self) -> None:
        with suppress(OSError):
            self.locked.touch()

    def may_own(self, lock: Path) -> bool:
        start = self.started.stat().st_mtime
        end = self.locked.stat().st_mtime if self.locked.exists() else start + PLANNING_SECONDS
        return start <= lock.stat().st_mtime <= end

    def is_dead(self) -> bool:
        machine, number, command = self.started.stem.split("-")
        if machine != _machine():
            return False
        try:
            process = psutil.Process(int(number))
            # Another command means that the system has given the number to a new process.
            return process.status() == psutil.STATUS_ZOMBIE or _hashed(process.cmdline()) != command
        except psutil.Error as error:
            return isinstance(error, psutil.NoSuchProcess)

    def end_its_jobs(self) -> None:
        """A job that outlived its run could later overwrite a result of the next one."""
        own = {psutil.Process(), *psutil.Process().parents()}
        for process in set(psutil.process_iter()) - own:
            with suppress(psutil.Error):
                if process.environ().get(MARK) == self.started.stem:
                    process.kill()

    def forget(self) -> None:
        for file in (self.planned, self.locked, self.started):
            file.unlink(missing_ok=True)


def register_run() -> Run:
    name = f"{_machine()}-{os.getpid()}-{_hashed(psutil.Process().cmdline())}.started"
    run = Run(RUNS.absolute() / name)
    os.environ[MARK] = run.started.stem
    with suppress(OSError):  # Snakemake will report a full or read-only disk
        run.forget()  # an earlier workflow of this process
        RUNS.mkdir(parents=True, exist_ok=True)
        run.started.touch()
        atexit.register(run.forget)
        run.planned.touch()
    return run


def run_of_this_job() -> Run:
    return Run(RUNS / f"{os.environ.get(MARK)}.started")


def clear_locks_of_dead_runs() -> None:
    runs = [Run(path) for path in RUNS.glob("*.started")]
    dead = {run for run in runs if run.is_dead()}
    with suppress(OSError):  # another run has ended meanwhile, and the locks stay for now
        for lock in LOCKS.glob("*.lock"):
            owners = {run for run in runs if run.may_own(lock)}
            if owners and owners <= dead:
                for run in owners:
                    run.end_its_jobs()
                lock.unlink()
        for run in dead:
            run.forget()


def _machine() -> str:
    """The same only for runs that can see each other's processes, which two containers cannot."""
    marks = [socket.gethostname(), psutil.Process().username()]
    with suppress(OSError):
        marks.append(str(Path("/proc/self/ns/pid").readlink()))
        marks.append(Path("/etc/machine-id").read_text())
    return _hashed(marks)


def _hashed(words: list[str]) -> str:
    return hashlib.sha256(repr(words).encode()).hexdigest()[:12]
