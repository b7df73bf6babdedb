"""Faults, batches and a cluster, on a few days of Norway. tests/full/ has the same at full size."""

import json
import re
import shutil
import signal

import pandas as pd
import pytest

from support.faults import Running, finished_jobs, partials, until
from support.pipeline import ROOT, copy_of_the_project, snakemake
from support.results import differences
from support.scheduler import local_pbs

TARGET = "results/tfy4235/norway/answers.json"
TABLE = "results/tfy4235/norway/normal.parquet"


def prepared(folder, batch_size=3, runs=4, days=16, seed=1):
    exam = {"days": days, "dt": 0.5, "norway": {"runs": runs}}
    folder.mkdir(exist_ok=True)
    config = {"seed": seed, "batch_size": batch_size, "tfy4235": exam}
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


def test_after_a_kill_the_same_command_keeps_what_is_done_and_ends_well(undisturbed, tmp_path):
    folder = prepared(tmp_path / "my å")
    with Running(folder, TARGET, "-j1") as run:
        run.wait_until(lambda: len(finished_jobs(folder)) == 4)
    done = finished_jobs(folder)
    for leftover in ("normal.0-1.parquet", ".normal.3-3.parquet.7-abc.partial"):
        (folder / "results/batches/tfy4235/norway" / leftover).touch()
    assert list(folder.glob(".snakemake/locks/*"))
    succeeds(folder)
    assert done.items() < finished_jobs(folder).items()
    assert differences(undisturbed, folder) == [] and not partials(folder)


def test_a_cut_table_is_made_again(undisturbed, copy):
    (copy / TABLE).write_bytes((copy / TABLE).read_bytes()[:1000])
    assert f"{TABLE} is not as its job wrote it" in succeeds(copy)
    assert differences(undisturbed, copy) == []


def test_results_that_snakemake_has_no_record_of_are_kept_until_they_are_stale(copy, tmp_path):
    """As when they were copied from a cluster, or their job outlived the main process."""
    shutil.rmtree(copy / ".snakemake")
    copy_of_the_project(newer := tmp_path / "newer")
    (newer / "workflow/scripts/run_stage.py").touch()
    assert "Nothing to be done" in succeeds(copy, "-n", root=newer)
    prepared(copy, batch_size=4, days=17)
    assert "rule simulate_norway" in succeeds(copy, "-n")


def test_a_live_run_keeps_its_lock_and_its_orphans_give_way_to_the_next(copy):
    prepared(copy, batch_size=10**6, runs=10**6)
    with Running(copy, TARGET) as first:
        first.wait_until(lambda: partials(copy))
        code, output = snakemake(copy, TARGET)
        assert code != 0 and "cannot be locked" in output
        first.process.kill()
        first.process.wait()
        (orphans,) = partials(copy)
        with Running(copy, TARGET) as second:
            until(first.is_over)
            second.wait_until(lambda: set(partials(copy)) - {orphans})
            second.process.send_signal(signal.SIGINT)  # which its jobs do not get
            until(second.is_over)
    assert not partials(copy) and not (copy / TABLE).exists()


def test_the_generic_profile_gives_the_same_tables_from_the_config_it_began_with(
    undisturbed, tmp_path
):
    folder = prepared(tmp_path / "my å")
    profile = ("--profile", ROOT / "config/profiles/cluster-generic")
    quickly = ("--seconds-between-status-checks=1", "--default-resources", "queue=short")
    with Running(folder, TARGET, *profile, *quickly, variables=local_pbs(tmp_path)) as run:
        run.wait_until((tmp_path / "flags").exists)
        prepared(folder, seed=2)
        until(run.is_over)
    assert run.process.returncode == 0, run.log.read_text()
    assert differences(undisturbed, folder) == []
    assert list(pd.read_parquet(folder / TABLE).run.unique()) == [0, 1, 2, 3]
    submitted = (tmp_path / "flags").read_text().splitlines()
    names = [flags.split("-N ")[1].split()[0] for flags in submitted]
    assert names == [*["compile_kernel"] * 2, *["simulate_norway"] * 2, "join_norway"]
    assert all(re.search(r"walltime=00:(0[5-9]|1\d):00 .*-q short", flags) for flags in submitted)
    assert "ncpus=4" in submitted[2]
