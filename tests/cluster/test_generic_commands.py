"""The generic profile's commands, with mocks of each scheduler's."""

import json
import subprocess
import sys
from pathlib import Path

import pytest

from epipipe.pipeline import cluster as commands
from support.scheduler import install

# As Grid Engine 8.1.9 printed them, less some columns and lines.
SGE_LISTING = """\
job-ID  prior   name       user         state submit/start at     queue
-----------------------------------------------------------------------
     41 0.50000 Ensemble   me           {}   12/20/2026 03:44:37
    410 0.50000 draw       me           Eqw   12/20/2026 03:44:37"""
SGE_REASON = "12/20/2026 03:44:39 [0:16671]: error: can't chdir to /gone: No such file or directory"
SGE_DETAILS = f"""\
job_number:                 41
error reason          1:      {SGE_REASON}
scheduling info:            Job is in error state"""
PBS_REASON = "job held, too many failed attempts to run"
PBS_DETAILS = "Job Id: 41.server\n    job_state = {}\n    queue = short\n    comment = {}"
LSF_REASON = "The job's pre-exec command exited with non-zero status"  # not from a real LSF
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
        "41 None",
        ["--cpus-per-task=2", "--mem=1001", "--time=75", "-A nn1", "-p short"],
    ),
    "lsf": (
        ["bsub", "bjobs", "bkill"],
        "Job <41> is submitted to queue <short>.",
        "JOBID USER\n41    me",
        ["-n 2", "-M 1001MB", "rusage[mem=1001MB/job]", "-W 75", "-P nn1", "-q short"],
    ),
    "sge": (
        ["qsub", "qstat", "qdel", "qconf"],
        "41",
        SGE_LISTING.format("r"),
        ["-pe smp 2", "h_rt=01:15:00,mem_free=501M", "-V", "-A nn1", "-q short"],
    ),
    "pbs": (
        ["qsub", "qselect", "qdel", "qstat"],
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
def call(monkeypatch, capfd):
    def call(command, *arguments):
        monkeypatch.setattr(sys, "argv", ["", *arguments])
        command()
        output, call.errors = capfd.readouterr()
        return output.strip()

    return call


def submitted(dialect, call):
    names, answer, listing, _ = DIALECTS[dialect]
    for name in names:
        install(Path.cwd(), name, 'echo "$@" > cancelled; echo deleted')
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


def queued(dialect, listing, details, call):
    job_id = submitted(dialect, call)
    answer = f'case "$*" in -?" 41") echo "{details}";; *) echo "{listing}";; esac'
    for name in (DIALECTS[dialect][0][1], "qstat"):
        install(Path.cwd(), name, answer)
    return job_id


@pytest.mark.parametrize(
    ("dialect", "listing", "details", "reason"),
    [
        ("sge", SGE_LISTING.format("Eqw"), SGE_DETAILS, SGE_REASON),
        ("sge", SGE_LISTING.format("Ehqw"), "", "state Ehqw"),
        ("slurm", "41 launch failed requeued held", "", "launch failed requeued held"),
        ("slurm", "41 DependencyNeverSatisfied", "", "DependencyNeverSatisfied"),
        ("pbs", "41.server", PBS_DETAILS.format("H", PBS_REASON), PBS_REASON),
        ("lsf", "41 me PSUSP short", LSF_REASON, LSF_REASON),
    ],
)
def test_a_stuck_job_fails_with_its_reason_and_is_cancelled(
    dialect, listing, details, reason, call
):
    job_id = queued(dialect, listing, details, call)
    commands.LOGS.rmdir()  # which is one way to get stuck
    assert call(commands.status, job_id) == "failed"
    assert Path("cancelled").read_text() == "41\n"
    assert call.errors.endswith(f"says: {reason}\n")
    assert (commands.LOGS / f"{job_id.split(':')[1]}.log").read_text() == call.errors


def test_a_stuck_job_fails_even_if_its_log_cannot_be_written(call):
    job_id = queued("sge", SGE_LISTING.format("Eqw"), SGE_DETAILS, call)
    commands.LOGS.rmdir()
    commands.LOGS.touch()
    assert call(commands.status, job_id) == "failed" and SGE_REASON in call.errors


@pytest.mark.parametrize(
    ("dialect", "listing", "details"),
    [
        ("sge", SGE_LISTING.format("hqw"), SGE_DETAILS),
        ("slurm", "41 JobHeldUser\n410 DependencyNeverSatisfied", ""),
        ("pbs", "41.server", PBS_DETAILS.format("H", "Job held by me")),
        ("pbs", "41.server", PBS_DETAILS.format("Q", PBS_REASON)),
        ("lsf", "41 me PSUSP short", "The job was suspended by user"),
        ("lsf", "41 me PEND short", LSF_REASON),
    ],
)
def test_a_job_that_is_held_on_purpose_or_will_be_tried_again_is_left_alone(
    dialect, listing, details, call
):
    assert call(commands.status, queued(dialect, listing, details, call)) == "running"
    assert not Path("cancelled").exists()


def test_a_missing_unknown_or_refusing_scheduler(call, monkeypatch):
    with pytest.raises(SystemExit, match="no scheduler was found"):
        call(commands.submit, "job.sh")
    install(Path.cwd(), "qsub", "exit 1")
    with pytest.raises(SystemExit, match="not accepted: qsub -V"):
        call(commands.submit, "job.sh")
    monkeypatch.setenv("EPIPIPE_SCHEDULER", "condor")
    with pytest.raises(SystemExit, match="should be one of slurm, lsf, sge, pbs"):
        call(commands.submit, "job.sh")
