"""A scenario's tables do not depend on the batches, and its summary holds few rows at a time."""

import shutil
from contextlib import chdir
from pathlib import Path

import numpy as np
import pytest

from epipipe.errors import InputError
from epipipe.pipeline.studies import batch_names, runs_in
from epipipe.statistics import ensembles
from support import scenarios
from support.results import differences

TOWNS = 30


def simulate(runs, batch_size, seed=4):
    np.savetxt("towns.csv", 1 + 40 * np.eye(TOWNS), "%d", ",")
    scenario = {"matrix": "towns.csv", "exposed": {0: 2}, "runs": runs, "days": 29}
    return scenarios.simulate({"a": scenario}, batch_size, seed)


def summarise(cases):
    scenarios.summarise(cases, {})


@pytest.mark.parametrize(("runs", "size"), [(1, 5), (5, 5), (6, 5), (10, 5), (3, 1)])
def test_each_run_is_in_one_batch(runs, size):
    shares = [runs_in(name, runs) for name in batch_names(runs, size) or [None]]
    assert [run for share in shares for run in share] == list(range(runs))
    assert max(map(len, shares)) <= size and len(shares) == -(-runs // size)


def test_batches_grow_rather_than_swamp_the_scheduler():
    assert batch_names(10**12, 1)[-1:] == [f"{999 * 10**9}-{10**12 - 1}"]


@pytest.mark.parametrize("batch_size", [1, 4])
def test_the_batch_size_changes_no_value(batch_size, tmp_path, tmp_path_factory, monkeypatch):
    with chdir(whole := tmp_path_factory.mktemp("whole")):
        summarise(simulate(9, 9))
    monkeypatch.setattr(ensembles, "ROWS_AT_ONCE", 1)
    with chdir(tmp_path):
        summarise(simulate(9, batch_size))
        assert len(list(Path("results/batches").rglob("means.*"))) == -(-9 // batch_size)
        shutil.rmtree("results/batches")  # as Snakemake does
    assert differences(whole, tmp_path) == []


def test_batches_that_were_made_with_different_settings_are_not_joined(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    simulate(4, 2, seed=5)
    stale = (path := Path("results/batches/scenarios/a/only/curves.2-3.parquet")).read_bytes()
    (case,) = simulate(4, 2)
    path.write_bytes(stale)
    with pytest.raises(InputError, match="differ in their settings"):
        scenarios.join(case)


def test_the_summary_holds_no_more_rows_for_more_runs(tmp_path, monkeypatch):
    held = []

    def over_runs(arrays):
        held.append(arrays["peak"].size)
        return ensembles.over_runs(arrays)

    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(ensembles, "ROWS_AT_ONCE", 10 * TOWNS)
    monkeypatch.setattr("epipipe.pipeline.scenarios.summary.over_runs", over_runs)
    for runs in (10, 60):
        summarise(simulate(runs, 10))
    assert held == [10 * TOWNS, 10, *[10 * TOWNS] * 6, 60]  # the towns, and then everybody
