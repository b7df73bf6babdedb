"""The commands behind the profile cluster-generic, and the check of what reaches a scheduler."""

import getpass
import json
import os
import re
import shlex
import shutil
import subprocess
import sys
import time
import uuid
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any, NamedTuple

from epipipe.errors import InputError

# Snakemake's executor plugins hand paths and settings to a shell between double quotes.

_IN_A_PATH = re.compile(r'[$`\\"\n\r\t]')
_IN_A_SETTING = re.compile(r"[$`\\\n\r\t]")


def check_for_submission(folder: Path, files: Iterable[Path], settings: Iterable[str]) -> None:
    """Refuses what that shell would expand or run. `settings` are the words after --config."""
    _check(_IN_A_PATH, str(folder), "Rename the folder, or give another one with --directory.")
    for file in files:
        _check(_IN_A_PATH, str(file.absolute()), "Rename or move it, so that its path has none.")
    for setting in settings:
        _check(_IN_A_SETTING, setting, "Put it into epipipe.yaml, and leave it out of --config.")


def _check(special: re.Pattern[str], text: str, remedy: str) -> None:
    if found := special.search(text):
        raise InputError(
            f"{text} has the character {found[0]!r}, which the shell would interpret when "
            f"Snakemake submits a job to a cluster. {remedy}"
        )


# The words of each scheduler: to submit, list and cancel jobs, and to say that one is stuck.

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


# epipipe-submit, epipipe-status and epipipe-cancel, as Snakemake's generic executor calls them. A
# job notes its own exit code, so no scheduler's accounting is needed. One that leaves the queue
# without that note was killed, as for its time or memory. Its id is NUMBER:NAME_OF_ITS_FILES.

LOGS = Path("logs/cluster")
NOTES = Path(".snakemake/epipipe/exits")
SECONDS_FOR_A_NOTE = 60  # to show on a network disk


@contextmanager
def _as_command() -> Iterator[None]:
    try:
        yield
    except (InputError, OSError) as error:
        sys.exit(f"epipipe: {error}")


@_as_command()
def submit() -> None:
    jobscript = Path(sys.argv[1]).absolute()
    job = json.loads(re.findall(r"^# properties = (.*)", jobscript.read_text("utf-8"), re.M)[0])
    name = f"{job.get('rule', 'group')}.{uuid.uuid4().hex[:8]}"
    for folder in (LOGS, NOTES):
        folder.mkdir(parents=True, exist_ok=True)
    note = shlex.quote(str(NOTES.absolute() / name))
    script = f"#!/bin/sh\nsh {shlex.quote(str(jobscript))}\ncode=$?\n"
    script += f"echo $code > {note}\nexit $code\n"
    command = _submit_command(job, name)
    done = subprocess.run(command, input=script, stdout=subprocess.PIPE, text=True)
    numbers = re.findall(r"^(?:Job <)?(\d+)\b", done.stdout, re.M)
    if done.returncode or not numbers:
        raise InputError(f"the job was not accepted: {shlex.join(command)}\n{done.stdout}")
    print(f"{numbers[-1]}:{name}")


def _submit_command(job: dict[str, Any], name: str) -> list[str]:
    scheduler, asked = find_scheduler(), job["resources"]
    request = Request(
        name=job.get("rule", "group"),
        log=f"{LOGS / name}.log",
        threads=job["threads"],
        mem_mb=asked["mem_mb"],
        minutes=asked["runtime"],
        environment=asked.get("parallel_environment", "smp"),
    )
    command = scheduler.submit(request)
    for key, flag in (("account", scheduler.account), ("queue", scheduler.queue)):
        command += [flag, str(asked[key])] if key in asked else []
    return command + shlex.split(asked.get("submit_flags", ""))


@_as_command()
def status() -> None:
    print(status_of(sys.argv[1]))


def status_of(job_id: str) -> str:
    number, name = job_id.split(":")
    note, missed = NOTES / name, NOTES / f"{name}.missed"
    if note.exists() and (code := note.read_text().strip()):
        return "success" if code == "0" else "failed"
    scheduler = find_scheduler()
    command = [*scheduler.alive, "-u", getpass.getuser()]
    done = subprocess.run(command, capture_output=True, text=True)
    has_answered = not done.returncode or "No unfinished job" in done.stderr  # as LSF says it
    listed = re.search(rf"^ *{number}\b.*", done.stdout, re.M)
    if listed and (fault := scheduler.fault(number, listed[0])):
        _remove_stuck_job(number, name, fault)
        return "failed"
    if listed or not has_answered:  # a scheduler that does not answer has not lost the job
        missed.unlink(missing_ok=True)
        return "running"
    if not missed.exists():
        missed.touch()
    return "failed" if time.time() - missed.stat().st_mtime > SECONDS_FOR_A_NOTE else "running"


def _remove_stuck_job(number: str, name: str, fault: str) -> None:
    message = f"epipipe: job {number} ({name}) cannot start and is cancelled. The scheduler says:"
    print(message, fault, file=sys.stderr)
    subprocess.run([find_scheduler().cancel, number], stdout=subprocess.DEVNULL)
    with suppress(OSError):  # the fault may be that the log cannot be written
        LOGS.mkdir(parents=True, exist_ok=True)
        with (LOGS / f"{name}.log").open("a", encoding="utf-8") as log:
            print(message, fault, file=log)


@_as_command()
def cancel() -> None:
    numbers = [job_id.split(":")[0] for job_id in sys.argv[1:]]
    sys.exit(subprocess.call([find_scheduler().cancel, *numbers]))
