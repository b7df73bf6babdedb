"""The words of each scheduler: to submit a job, to list those that are alive, and to cancel."""

import os
import shutil
import subprocess
from collections.abc import Callable
from typing import NamedTuple

from epipipe.errors import InputError

CHOICE = "EPIPIPE_SCHEDULER"


class Request(NamedTuple):
    name: str
    log: str
    threads: int
    mem_mb: int
    minutes: int
    environment: str  # SGE's parallel environment

    @property
    def clock(self) -> str:
        return f"{self.minutes // 60:02}:{self.minutes % 60:02}:00"

    @property
    def mb_a_thread(self) -> int:
        return -(-self.mem_mb // self.threads)


class Scheduler(NamedTuple):
    sign: str  # a command that tells it from those after it
    submit: Callable[[Request], list[str]]  # takes the script on standard input
    account: str
    queue: str
    alive: Callable[[str], list[str]]  # lists a user's jobs, each line starting with the number
    cancel: str


def _slurm(job: Request) -> list[str]:
    needs = [f"--cpus-per-task={job.threads}", f"--mem={job.mem_mb}", f"--time={job.minutes}"]
    return ["sbatch", "--parsable", f"--job-name={job.name}", f"--output={job.log}", *needs]


def _lsf(job: Request) -> list[str]:
    needs = f"span[hosts=1] rusage[mem={job.mem_mb}MB]"
    limits = ["-n", str(job.threads), "-M", f"{job.mem_mb}MB", "-W", str(job.minutes)]
    return ["bsub", "-J", job.name, "-o", job.log, *limits, "-R", needs]


def _sge(job: Request) -> list[str]:
    needs = ["-l", f"h_rt={job.clock},mem_free={job.mb_a_thread}M"]
    needs += ["-pe", job.environment, str(job.threads)] if job.threads > 1 else []
    how = ["-terse", "-V", "-cwd", "-S", "/bin/sh"]
    return ["qsub", *how, "-N", job.name, "-j", "y", "-o", job.log, *needs]


def _pbs(job: Request) -> list[str]:
    needs = ["-l", f"select=1:ncpus={job.threads}:mem={job.mem_mb}mb"]
    needs += ["-l", f"walltime={job.clock}"]
    return ["qsub", "-V", "-S", "/bin/sh", "-N", job.name, "-j", "oe", "-o", job.log, *needs]


SCHEDULERS = {
    "slurm": Scheduler(
        "sbatch", _slurm, "-A", "-p", lambda user: ["squeue", "-ahu", user, "-o", "%i"], "scancel"
    ),
    "lsf": Scheduler("bsub", _lsf, "-P", "-q", lambda user: ["bjobs", "-u", user], "bkill"),
    "sge": Scheduler("qconf", _sge, "-A", "-q", lambda user: ["qstat", "-u", user], "qdel"),
    "pbs": Scheduler("qsub", _pbs, "-A", "-q", lambda user: ["qselect", "-u", user], "qdel"),
}


def find_scheduler() -> Scheduler:
    if name := os.environ.get(CHOICE):
        if name not in SCHEDULERS:
            raise InputError(f"{CHOICE} is {name}, and should be one of {', '.join(SCHEDULERS)}")
        return SCHEDULERS[name]
    for scheduler in SCHEDULERS.values():
        if shutil.which(scheduler.sign):
            return scheduler
    raise InputError("no scheduler was found: none of sbatch, bsub and qsub is on the PATH")


def slurm_keeps_accounts() -> bool:
    done = subprocess.run(["sacct", "--noheader", "--jobs=1"], capture_output=True, text=True)
    return "accounting storage is disabled" not in done.stderr
