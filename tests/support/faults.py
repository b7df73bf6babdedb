"""A run of the workflow that can be disturbed."""

import os
import re
import signal
import subprocess
import time
from contextlib import suppress

import psutil

from support.pipeline import invocation

PATIENCE = 300  # seconds, after which something counts as never happening


class Running:
    def __init__(self, folder, *arguments, **keywords):
        self.log = folder.with_name(f"{folder.name}.log")
        with self.log.open("w") as log:
            self.process = subprocess.Popen(
                **invocation(folder, *arguments, **keywords),
                stdout=log,
                stderr=log,
                start_new_session=True,
                # A shell starts its background jobs with Ctrl-C ignored.
                preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
            )

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self.signal_all(signal.SIGKILL)
        self.process.wait()

    def wait_until(self, condition):
        until(lambda: condition() or self.process.poll() is not None)
        assert condition(), self.log.read_text()

    def signal_all(self, number):
        """As the terminal does."""
        with suppress(ProcessLookupError):
            os.killpg(self.process.pid, number)

    def is_over(self):
        """Its jobs too."""
        if self.process.poll() is None:
            return False
        for one in psutil.process_iter():
            with suppress(psutil.Error, OSError):
                if os.getpgid(one.pid) == self.process.pid and one.status() != "zombie":
                    return False
        return True


def until(condition):
    deadline = time.monotonic() + PATIENCE
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.05)


def finished_jobs(folder, kind):
    """The "log" or "benchmark" of each job that Snakemake has seen end, and when it was written."""
    job_block = r"log: (?P<log>.*)\n +jobid: (?P<job>\d+)(\n +benchmark: (?P<benchmark>.*))?"
    ended = set()
    for log in folder.glob(".snakemake/log/*.log"):
        text = log.read_text()
        files = {found["job"]: found[kind] for found in re.finditer(job_block, text)}
        ended |= {files.get(job) for job in re.findall(r"Finished jobid: (\d+)", text)}
    paths = (folder / name for name in ended - {None})
    return {path: path.stat().st_mtime_ns for path in paths if path.exists()}


def partials(folder):
    return [path for part in ("results", "reports") for path in (folder / part).rglob("*.partial")]
