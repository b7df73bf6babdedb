"""A scenario's tables do not depend on the batches, and its summary holds few rows at a time."""

from contextlib import chdir
from pathlib import Path

import numpy as np
import pytest

from epipipe.jobs.join import join_scenario
from epipipe.jobs.simulate_scenario import simulate_scenario
from epipipe.jobs.summarise_scenarios import summarise_scenarios
from epipipe.scenarios.plan import BATCH_TABLES, TABLES, plan_cases
from epipipe.statistics import outcomes as digest
from epipipe.studies.batches import batch_names, runs_in
from epipipe.workflow.validation import validate_scenarios
from support.results import differences

TOWNS = 30


def simulate(runs, batch_size):
    np.savetxt("towns.csv", 1 + 40 * np.eye(TOWNS), "%d", ",")
    scenario = {"matrix": "towns.csv", "exposed": {0: 2}, "runs": runs, "days": 29}
    (one,) = plan_cases(validate_scenarios({"a": scenario}), "nowhere", batch_size)
    values, shared = one.case.model_dump(mode="json"), {"data_dir": "", "seed": 4, "threads": 2}
    outputs = {name: f"{one.folder}/{name}.parquet" for name in TABLES}
    for batch in one.batches:
        files = {name: f"{name}.{batch}.parquet" for name in BATCH_TABLES}
        simulate_scenario(values, **shared, outputs=files, batch=batch)
    if one.batches:
        parts = {name: [f"{name}.{b}.parquet" for b in one.batches] for name in BATCH_TABLES}
        join_scenario(parts, outputs)
    else:
        simulate_scenario(values, **shared, outputs=outputs)
    return one


def summarise(case):
    outputs = {name: f"results/{name}.parquet" for name in ("summary", "towns", "curves")}
    outputs |= {f"{name}_csv": f"reports/{name}.csv" for name in ("summary", "towns")}
    summarise_scenarios([case.entry()], {}, seed=4, outputs=outputs)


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
    monkeypatch.setattr(digest, "ROWS_AT_ONCE", 1)
    with chdir(tmp_path):
        summarise(simulate(9, batch_size))
        assert Path("sums.0-0.parquet" if batch_size == 1 else "sums.8-8.parquet").exists()
    assert differences(whole, tmp_path) == []


def test_the_summary_holds_no_more_rows_for_more_runs(tmp_path, monkeypatch):
    held = []

    def by_town(block):
        held.append(len(block))
        return digest.by_town(block)

    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(digest, "ROWS_AT_ONCE", 10 * TOWNS)
    monkeypatch.setattr("epipipe.jobs.summarise_scenarios.by_town", by_town)
    for runs in (10, 60):
        summarise(simulate(runs, 10))
    assert held == [10 * TOWNS] * (1 + 6)
