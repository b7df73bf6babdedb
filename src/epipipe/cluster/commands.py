"""epipipe-submit, epipipe-status and epipipe-cancel, as Snakemake's generic executor calls them.

A job notes its own exit code, so no scheduler's accounting is needed. One that leaves the queue
without that note was killed, as for its time or memory. Its id is NUMBER:NAME_OF_ITS_FILES.
"""

import getpass
import json
import re
import shlex
import subprocess
import sys
import time
import uuid
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

from epipipe.cluster.schedulers import Request, find_scheduler
from epipipe.errors import InputError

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
