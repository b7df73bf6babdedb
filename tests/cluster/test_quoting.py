"""No part of a path or of a setting is expanded or run when a job is submitted."""

from pathlib import Path

import pytest

from epipipe.errors import InputError
from epipipe.pipeline.cluster import check_for_submission
from epipipe.pipeline.stale import is_touching, may_submit_jobs
from support.pipeline import ROOT, snakemake
from support.scheduler import local_pbs

PLAIN = Path("/it's å {b}; (c) & *")


@pytest.mark.parametrize("name", ["a$x", "$(b)", "`b`", 'a"b', "a\\b", "a\nb"])
def test_what_a_shell_interprets_between_double_quotes_is_refused(name):
    check_for_submission(PLAIN, [PLAIN], ["tfy4235={names: [\"a b\", 'c']}"])
    with pytest.raises(InputError, match="--directory"):
        check_for_submission(PLAIN / name, [], [])
    with pytest.raises(InputError, match="Rename or move"):
        check_for_submission(PLAIN, [PLAIN / name / "config.yaml"], [])


def test_a_setting_with_a_variable_is_refused():
    with pytest.raises(InputError, match=r"epipipe\.yaml"):
        check_for_submission(PLAIN, [], ["data_dir=a$x"])


def test_nothing_is_submitted_from_such_a_folder(tmp_path):
    (folder := tmp_path / "a$x`touch ran`").mkdir()
    profile = ("--profile", ROOT / "config/profiles/cluster-generic")
    code, output = snakemake(folder, "practical6", *profile, variables=local_pbs(tmp_path))
    assert code != 0 and "has the character '$'" in output and "Traceback" not in output
    assert not (tmp_path / "flags").exists() and not (folder / "ran").exists()


@pytest.mark.parametrize(
    ("line", "submits", "touches"),
    [
        ("scenarios -j 2 --config seed=1 -n", False, False),
        ("-e slurm --touch", True, True),
        ("--executor=slurm -Ft", True, True),
        ("--workflow-profile p --timestamp", True, False),
        ("--profile=p -T 2", True, False),
    ],
)
def test_the_command_line_shows_a_cluster_and_touching(line, submits, touches, monkeypatch):
    monkeypatch.delenv("SNAKEMAKE_PROFILE", raising=False)
    assert (may_submit_jobs(line.split()), is_touching(line.split())) == (submits, touches)
    monkeypatch.setenv("SNAKEMAKE_PROFILE", "cluster")
    assert may_submit_jobs(line.split())
