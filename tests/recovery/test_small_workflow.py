"""Faults, batches and a cluster, on a few days of Norway. tests/full/ has the same at full size."""

import json
import re
import shutil
import signal
from collections import Counter

import pandas as pd
import pytest

from support.faults import Running, finished_jobs, partials, until
from support.pipeline import ROOT, snakemake
from support.results import differences
from support.scheduler import local_pbs

TARGET = "results/tfy4235/norway/answers.json"
TABLE = "results/tfy4235/norway/normal.parquet"


def prepared(folder, batch_size=3, runs=4, days=16):
    exam = {"days": days, "dt": 0.5, "norway": {"runs": runs}}
    folder.mkdir(exist_ok=True)
    config = {"batch_size": batch_size, "tfy4235": exam}
    (folder / "epipipe.yaml").write_text(json.dumps(config))
    return folder


def succeeds(folder, *arguments, **keywords):
    code, output = snakemake(folder, TARGET, *arguments, **keywords)
    assert code == 0, output
    return output


@pytest.fixture(scope="module")
def undisturbed(tmp_path_factory):
    """In one batch and on one core."""
    succeeds(folder := prepared(tmp_path_factory.mktemp("undisturbed"), batch_size=4), "-j1")
    return folder


@pytest.fixture
def copy(undisturbed, tmp_path):
    return shutil.copytree(undisturbed, tmp_path / "copy")


@pytest.fixture(scope="module")
def recovered(tmp_path_factory):
    """A run in batches that was killed and started again, and the jobs that were done by then."""
    folder = prepared(tmp_path_factory.mktemp("killed") / "my å")
    with Running(folder, TARGET, "-j1") as run:
        run.wait_until(lambda: finished_jobs(folder, "benchmark"))  # the first of two batches
    done = finished_jobs(folder, "benchmark")
    for leftover in ("normal.0-1.parquet", ".normal.3-3.parquet.7-abc.partial"):
        (folder / "results/batches/tfy4235/norway" / leftover).touch()
    assert list(folder.glob(".snakemake/locks/*"))
    succeeds(folder)
    return folder, done


def test_after_a_kill_the_same_command_keeps_what_is_done_and_ends_well(undisturbed, recovered):
    folder, done = recovered
    assert done.items() < finished_jobs(folder, "benchmark").items()
    assert differences(undisturbed, folder) == [] and not partials(folder)


def test_a_damaged_table_stops_its_reader_with_a_command_that_remakes_it(undisturbed, copy):
    table, figure = "results/tfy4235/norway/bands.parquet", "reports/figures/norway_map.png"
    (copy / table).write_bytes((copy / table).read_bytes()[:1000])
    code, output = snakemake(copy, figure)
    assert code != 0 and "Traceback" not in output
    failure = f"The rule draw_norway failed.\n  {table} is damaged"
    assert output.count(failure) == 1 and "Log: logs/draw_norway.log" in output
    assert snakemake(copy, *re.findall("`epipipe run (.*)`", output)[0].split())[0] == 0
    assert differences(undisturbed, copy) == []


def test_a_batched_study_is_stale_after_a_change_though_its_batches_are_deleted(
    recovered, tmp_path
):
    folder = shutil.copytree(recovered[0], tmp_path / "copy")
    assert not list(folder.glob("results/batches/**/*.parquet"))
    assert "Nothing to be done" in succeeds(folder, "-n")
    assert succeeds(prepared(folder, days=17), "-n").count("rule simulate_norway") == 2

    # A run is cut off before the joins, and its batches are deleted to make room.
    succeeds(folder, "--until", "simulate_norway", "--notemp")
    shutil.rmtree(folder / "results/batches")
    assert succeeds(folder, "-n").count("rule simulate_norway") == 2


def test_a_live_run_keeps_its_lock_and_the_next_run_ends_the_jobs_of_a_dead_one(copy):
    prepared(copy, batch_size=10**6, runs=10**6)
    with Running(copy, TARGET) as first:
        first.wait_until(lambda: partials(copy))
        code, output = snakemake(copy, TARGET)
        assert code != 0 and "cannot be locked" in output and first.process.poll() is None
        first.process.kill()  # which spares its job
        first.process.wait()
        left = set(partials(copy))
        with Running(copy, TARGET) as second:
            second.wait_until(lambda: set(partials(copy)) - left)
            assert first.is_over()
            second.signal_all(signal.SIGINT)
            until(second.is_over)
    assert "Terminating" in second.log.read_text() and "failed" not in second.log.read_text()
    assert not partials(copy) and not (copy / TABLE).exists()


def test_the_generic_profile_gives_the_same_tables(undisturbed, tmp_path):
    folder = prepared(tmp_path / "my å")
    profile = ("--profile", ROOT / "config/profiles/cluster-generic")
    quickly = ("--seconds-between-status-checks=1", "--default-resources", "queue=short")
    with Running(folder, TARGET, *profile, *quickly, variables=local_pbs(tmp_path)) as run:
        until(run.is_over)
    assert run.process.returncode == 0, run.log.read_text()
    assert differences(undisturbed, folder) == []
    assert list(pd.read_parquet(folder / TABLE).run.unique()) == [0, 1, 2, 3]
    submitted = (tmp_path / "flags").read_text().splitlines()
    names = [flags.split("-N ")[1].split()[0] for flags in submitted]
    expected = {"compile_kernel": 2, "simulate_norway": 2, "join_batches": 4, "summarise_norway": 1}
    assert Counter(names) == expected
    assert all(re.search(r"walltime=00:(0[5-9]|1\d):00 .*-q short", flags) for flags in submitted)
    assert "ncpus=4" in submitted[3]
