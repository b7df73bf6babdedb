"""The generic profile's commands, with stand-ins that answer as each scheduler's manual says."""

import json
import subprocess
import sys
from pathlib import Path

import pytest

from epipipe.cluster import commands
from support.scheduler import install

ASKED = {
    "mem_mb": 1001,
    "runtime": 75,
    "account": "nn1",
    "queue": "short",
    "submit_flags": "-x 'y z'",
}
# The commands on the PATH, the answer to a submission, the list of jobs, and the flags expected.
DIALECTS = {
    "slurm": (
        ["sbatch", "squeue", "scancel", "qsub"],
        "41;main",
        "41",
        ["--cpus-per-task=2", "--mem=1001", "--time=75", "-A nn1", "-p short"],
    ),
    "lsf": (
        ["bsub", "bjobs", "bkill"],
        "Job <41> is submitted to queue <short>.",
        "JOBID USER\n41    me",
        ["-n 2", "rusage[mem=1001MB]", "-W 75", "-P nn1", "-q short"],
    ),
    "sge": (
        ["qsub", "qstat", "qdel", "qconf"],
        "41",
        "job-ID prior\n------\n    41 0.5",
        ["-pe smp 2", "h_rt=01:15:00,mem_free=501M", "-V", "-A nn1", "-q short"],
    ),
    "pbs": (
        ["qsub", "qselect", "qdel"],
        "41.server",
        "41.server",
        ["select=1:ncpus=2:mem=1001mb", "walltime=01:15:00", "-V", "-A nn1", "-q short"],
    ),
}


@pytest.fixture(autouse=True)
def nothing_on_the_path(tmp_path, monkeypatch):
    (folder := tmp_path / "it's å b").mkdir()
    monkeypatch.chdir(folder)
    monkeypatch.setenv("PATH", str(folder))
    monkeypatch.delenv("EPIPIPE_SCHEDULER", raising=False)
    job = {"rule": "draw", "threads": 2, "resources": ASKED}
    Path("job.sh").write_text(f"# properties = {json.dumps(job)}\nexit $CODE\n")


@pytest.fixture
def call(monkeypatch, capsys):
    def call(command, *arguments):
        monkeypatch.setattr(sys, "argv", ["", *arguments])
        command()
        return capsys.readouterr().out.strip()

    return call


def submitted(dialect, call):
    names, answer, listing, _ = DIALECTS[dialect]
    for name in names:
        install(Path.cwd(), name, 'echo "$@" > cancelled')
    install(Path.cwd(), names[0], f'echo "$@" > flags; /bin/cat > script; echo "{answer}"')
    install(Path.cwd(), names[1], f'echo "{listing}"')
    return call(commands.submit, "job.sh")


@pytest.mark.parametrize("dialect", DIALECTS)
def test_a_job_is_submitted_followed_and_cancelled(dialect, call):
    job_id = submitted(dialect, call)
    flags = Path("flags").read_text()
    assert [one for one in [*DIALECTS[dialect][3], "-x y z"] if one not in flags] == []
    assert call(commands.status, job_id) == "running"
    assert not list(commands.NOTES.glob("*.missed"))
    for code, status in [("0", "success"), ("3", "failed")]:
        subprocess.run(["/bin/sh", "script"], env={"CODE": code, "PATH": "/bin"}, check=False)
        assert call(commands.status, job_id) == status
    with pytest.raises(SystemExit, match="0"):
        call(commands.cancel, job_id, "7:other")
    assert Path("cancelled").read_text() == "41 7\n"


@pytest.mark.parametrize(
    ("listing", "status"),
    [
        ("echo 410", "failed"),
        ("echo No unfinished job found >&2; exit 255", "failed"),
        ("echo timed out >&2; exit 1", "running"),
    ],
)
def test_a_job_without_a_note_has_failed_once_it_is_known_to_be_gone(
    listing, status, call, monkeypatch
):
    job_id = submitted("lsf", call)
    install(Path.cwd(), "bjobs", listing)
    assert call(commands.status, job_id) == "running"
    monkeypatch.setattr(commands, "SECONDS_FOR_A_NOTE", -1)
    assert call(commands.status, job_id) == status


def test_a_missing_unknown_or_refusing_scheduler(call, monkeypatch):
    with pytest.raises(SystemExit, match="no scheduler was found"):
        call(commands.submit, "job.sh")
    install(Path.cwd(), "qsub", "exit 1")
    with pytest.raises(SystemExit, match="not accepted: qsub -V"):
        call(commands.submit, "job.sh")
    monkeypatch.setenv("EPIPIPE_SCHEDULER", "condor")
    with pytest.raises(SystemExit, match="should be one of slurm, lsf, sge, pbs"):
        call(commands.submit, "job.sh")
