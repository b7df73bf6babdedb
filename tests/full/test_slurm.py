"""Both profiles, on whatever SLURM is on the PATH. docs/clusters.md gives the command."""

import os
import re
import shlex
import subprocess
import sysconfig
import time

import pytest

from support.full import FULL
from support.pipeline import ROOT, snakemake
from support.results import differences, made

pytestmark = pytest.mark.slurm
SUBMITTED = r"(?:SLURM jobid |external jobid ')(\d+)"


def flags_for(profile):
    flags = ["--profile", ROOT / "config/profiles" / profile, "--jobs=8", "--retries=0"]
    flags.append("--logger-epipipe-full")
    return flags + shlex.split(os.environ.get("EPIPIPE_TEST_CLUSTER_FLAGS", ""))


@pytest.mark.parametrize(("profile", "batch_size"), [("slurm", 34), ("cluster-generic", 100)])
def test_the_report_is_built_from_the_same_tables(profile, batch_size, undisturbed, tmp_path):
    (folder := tmp_path / "my å").mkdir()
    path = os.pathsep.join([sysconfig.get_path("scripts"), os.environ["PATH"]])
    arguments, start = [*FULL, f"batch_size={batch_size}", *flags_for(profile)], time.monotonic()
    code, output = snakemake(folder, *arguments, variables={"PATH": path})
    seconds, jobs = time.monotonic() - start, re.findall(SUBMITTED, output)
    assert code == 0 and " 0 fail" in output, output
    assert differences(undisturbed, folder) == []
    assert len(jobs) > 25 and "localrule gather_answers" in output
    last = subprocess.check_output(["scontrol", "show", "job", jobs[-1]], text=True)
    assert re.search(r"TimeLimit=00:0[6-9]:00", last) and re.search(r"MinMemoryNode=\d{3,4}M", last)
    assert "Nothing to be done" in snakemake(folder, *FULL, f"batch_size={batch_size}")[1]
    print(f"\n{profile}: {len(jobs)} jobs submitted, {seconds:.0f} s, {len(made(folder))} files")
