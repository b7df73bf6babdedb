"""The words of each scheduler: to submit, list and cancel jobs, and to say that one is stuck."""

import os
import re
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
    alive: list[str]  # with -u, lists a user's jobs, each line starting with the number
    cancel: str
    fault: Callable[[str, str], str]  # from a job's number and line: why it is stuck, if it is


def _slurm(job: Request) -> list[str]:
    needs = [f"--cpus-per-task={job.threads}", f"--mem={job.mem_mb}", f"--time={job.minutes}"]
    return ["sbatch", "--parsable", f"--job-name={job.name}", f"--output={job.log}", *needs]


def _lsf(job: Request) -> list[str]:
    # A site may reserve memory per task. /job overrides that, from LSF 10.1.0.9 on.
    needs = f"span[hosts=1] rusage[mem={job.mem_mb}MB{'/job' if job.threads > 1 else ''}]"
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


def _find_in_output(pattern: str, *command: str) -> str:
    output = subprocess.run(command, capture_output=True, text=True, errors="replace").stdout
    return "\n".join(re.findall(pattern, output))


def _slurm_fault(number: str, line: str) -> str:
    final = "launch failed requeued held|JobHoldMaxRequeue|DependencyNeverSatisfied"
    return "".join(re.findall(final, line))


def _lsf_fault(number: str, line: str) -> str:
    """Only the reason tells a failed pre-execution command from the user's own bstop."""
    return _find_in_output("(?i).*pre-exec.*", "bjobs", "-p", number) if "PSUSP" in line else ""


def _sge_fault(number: str, line: str) -> str:
    if "E" not in (state := line.split()[4]):
        return ""
    return _find_in_output(r"error reason.*?:\s*(.*)", "qstat", "-j", number) or f"state {state}"


def _pbs_fault(number: str, line: str) -> str:
    held = "(?s)job_state = H.*comment = (job held, too many failed attempts to run)"
    return _find_in_output(held, "qstat", "-f", number)


SCHEDULERS = {
    "slurm": Scheduler(
        "sbatch", _slurm, "-A", "-p", ["squeue", "-aho", "%i %r"], "scancel", _slurm_fault
    ),
    "lsf": Scheduler("bsub", _lsf, "-P", "-q", ["bjobs"], "bkill", _lsf_fault),
    "sge": Scheduler("qconf", _sge, "-A", "-q", ["qstat"], "qdel", _sge_fault),
    "pbs": Scheduler("qsub", _pbs, "-A", "-q", ["qselect"], "qdel", _pbs_fault),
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
