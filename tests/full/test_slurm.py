"""Both profiles, on whatever SLURM is on the PATH. docs/validation.md gives the command."""

import os
import re
import shlex
import subprocess
import sysconfig
import time

import pytest

from support.full import CALIBRATIONS, FULL
from support.pipeline import ROOT, snakemake
from support.results import differences, made

pytestmark = pytest.mark.slurm
SUBMITTED = r"(?:SLURM jobid |external jobid ')(\d+)"


def on_the_cluster(folder, profile, *arguments):
    """Returns all that was printed."""
    flags = ["--profile", ROOT / "config/profiles" / profile, "--jobs=8", "--retries=0"]
    flags.append("--logger-epipipe-full")
    flags += shlex.split(os.environ.get("EPIPIPE_TEST_CLUSTER_FLAGS", ""))
    path = os.pathsep.join([sysconfig.get_path("scripts"), os.environ["PATH"]])
    code, output = snakemake(folder, *arguments, *flags, variables={"PATH": path})
    assert code == 0, output
    return output


@pytest.mark.parametrize(("profile", "batch_size"), [("slurm", 34), ("cluster-generic", 100)])
def test_the_report_is_built_from_the_same_tables(profile, batch_size, undisturbed, tmp_path):
    (folder := tmp_path / "my å").mkdir()
    start = time.monotonic()
    output = on_the_cluster(folder, profile, *FULL, f"batch_size={batch_size}")
    seconds, jobs = time.monotonic() - start, re.findall(SUBMITTED, output)
    assert " 0 fail" in output, output
    assert differences(undisturbed, folder) == []
    assert len(jobs) > 25 and "localrule gather_answers" in output
    last = subprocess.check_output(["scontrol", "show", "job", jobs[-1]], text=True)
    assert re.search(r"TimeLimit=00:0[6-9]:00", last) and re.search(r"MinMemoryNode=\d{3,4}M", last)
    assert "Nothing to be done" in snakemake(folder, *FULL, f"batch_size={batch_size}")[1]
    print(f"\n{profile}: {len(jobs)} jobs submitted, {seconds:.0f} s, {len(made(folder))} files")


def test_calibrations_give_the_same_draws_forecasts_and_reports(calibrated, outbreak):
    output = on_the_cluster(outbreak, "slurm", *CALIBRATIONS)
    assert differences(calibrated, outbreak) == []
    parts = list(outbreak.glob("results/calibrations/*/parts/*.parquet"))
    submitted = re.findall(r"SLURM jobid \d+ \(log: .*/rule_(\w+)/", output)
    assert submitted.count("sample_calibration") == len(parts) == 2 + 2 + 8 * 2
    assert submitted.count("forecast_calibration") == submitted.count("report_calibration") == 3
    assert submitted.count("forecast_batch") == 3 * 2
    assert "Nothing to be done" in snakemake(outbreak, *CALIBRATIONS)[1]
    print(f"\ncalibrations: {len(submitted)} jobs submitted, {len(made(outbreak))} files")
