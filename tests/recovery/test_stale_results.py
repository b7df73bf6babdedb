"""Results of other settings or files never count as up to date, and old figures do not stay."""

import os
import time
from pathlib import Path
from types import SimpleNamespace

import pandas as pd
import pytest

from epipipe.errors import InputError
from epipipe.io.tables import TableWriter
from epipipe.pipeline import inputs, jobs
from epipipe.pipeline.locks import MARK, register_run
from epipipe.pipeline.stale import is_stale, renew_changed
from support import scenarios
from support.pipeline import ROOT, run_script, snakemake

TABLE, CHECKSUMS = Path("results/table.parquet"), Path("reports/checksums/draw.json")
FILES = {
    "model.yaml": "compartments: [S, I]\ninfected: [I]\n"
    "transitions: {infection: S -> I at 0.5 * mixing(I)}\n",
    "towns.csv": "from,to,n\nA,A,50\nA,B,5\nB,B,50\n",
    "people.csv": "town,population\nA,500\nB,500\n",
    "groups.csv": "group,people\nyoung,500\nold,500\n",
    "contacts.csv": ",young,old\nyoung,5,1\nold,1,5\n",
}
KEYS = ("model", "matrix", "population", "groups", "contacts")


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv(MARK, "none")
    monkeypatch.setattr(jobs, "gc", SimpleNamespace(set_threshold=int, freeze=int))
    monkeypatch.setattr(jobs, "_end_on_signals", list)


def run_job(*outputs, **params):
    with jobs.logged(SimpleNamespace(output=outputs, params=params, log=["log"])):
        for path in outputs:
            with TableWriter({"table": path}, parameters={}, seed=1, sources={}) as writer:
                writer.append("table", pd.DataFrame({"a": [1]}))
    renew_changed()


@pytest.mark.parametrize("name", FILES)
def test_a_case_refuses_a_file_that_was_edited_after_it_was_planned(name):
    for path, text in FILES.items():
        Path(path).write_text(text)
    case = dict(zip(KEYS, FILES, strict=True)) | {"method": "ode", "initial": {"I": {"A": 1}}}
    (planned,) = scenarios.plan({"a": case})
    assert set(planned.checked.files) == set(FILES)
    Path(name).write_text(FILES[name].replace("5", "6"))
    inputs._SOURCES.clear()  # as in a job's own process
    inputs.read_once.cache_clear()
    with pytest.raises(InputError, match=f"^{name} was edited during the run"):
        scenarios.simulate_cases([planned])
    assert not Path("results").exists()


def test_an_assignments_data_file_must_be_as_it_was_planned():
    how = {"module": "epipipe.assignments.hppc.data", "data_dir": ".", "seed": 1}
    with pytest.raises(InputError, match=r"Unknown_SIR_data\.csv was edited during the run"):
        run_script("prepare_data", output=[TABLE], content="the hash of a file", **how)


def test_a_job_on_a_cluster_refuses_settings_that_its_run_has_not_planned():
    register_run().note_a_planned_job("planned")
    run_job(TABLE, fingerprint="planned")
    with pytest.raises(SystemExit):
        run_job(TABLE, fingerprint="edited")
    assert "was edited during the run" in Path("log").read_text()
    assert not is_stale([TABLE], "planned")


def test_a_table_is_stale_unless_it_has_the_fingerprint_or_was_touched():
    assert not is_stale([TABLE], "a")  # Snakemake sees to a missing one
    run_job(TABLE, fingerprint="a")
    assert not is_stale([TABLE], "a") and is_stale([TABLE], "b")
    assert not is_stale([TABLE], "b", touching=True)
    assert not is_stale([TABLE], "b") and is_stale([TABLE], "c")
    assert is_stale([ROOT / "tests/released/format-1.parquet"], "a")


def test_a_stale_table_from_the_future_is_refused():
    run_job(TABLE, fingerprint="a")
    os.utime(TABLE, (time.time() + 3600,) * 2)
    assert not is_stale([TABLE], "a")
    with pytest.raises(InputError, match="lies in the future"):
        is_stale([TABLE], "b")


def test_a_job_deletes_the_files_that_it_no_longer_makes_unless_they_were_edited():
    kept, dropped, edited = (f"reports/{name}.png" for name in ("kept", "dropped", "edited"))
    run_job(kept, dropped, edited, fingerprint="a", checksums=CHECKSUMS)
    for path in (edited, "reports/mine.png"):
        Path(path).write_text("the user's")
    assert not is_stale([CHECKSUMS], "a") and is_stale([CHECKSUMS], "b")
    run_job(kept, fingerprint="b", checksums=CHECKSUMS)
    assert sorted(path.stem for path in Path("reports").glob("*.png")) == ["edited", "kept", "mine"]
    assert not is_stale([CHECKSUMS], "b")
    Path(kept).unlink()
    assert is_stale([CHECKSUMS], "b")


INCLUDE = f'include: "{ROOT}/Snakefile"\n'
MODULE = f'module m:\n  snakefile: "{ROOT}/Snakefile"\n  config: config\nuse rule * from m\n'


@pytest.mark.parametrize(
    ("first", "late", "is_refused"),
    [
        (INCLUDE, "practical6: {sis: {rho: 1.8}}", True),
        (MODULE, "practical6: {sis: {rho: 1.8}}", True),
        (INCLUDE, "{seed: 1, my_key: 2}", False),
    ],
)
def test_a_configfile_that_comes_too_late_is_refused_if_it_changes_a_setting(
    first, late, is_refused, tmp_path
):
    Path("late.yaml").write_text(late)
    Path("Snakefile").write_text(f'{first}configfile: "late.yaml"\n')
    target = "results/practical6/sis/curves.parquet"
    code, output = snakemake(tmp_path, "-n", target, snakefile=tmp_path / "Snakefile")
    assert bool(code) == is_refused == ("practical6 changed after epipipe had read" in output)
