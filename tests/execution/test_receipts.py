from pathlib import Path

import pytest

from epipipe.execution.log import logged
from epipipe.execution.receipts import FOLDER, Receipt, checksums, recipe_of


def receipt(case="far away/only"):
    return Receipt("rule", {"case": case})


def recipe(seed=1):
    return recipe_of(Path("script"), {"seed": seed, "exposed": {0: 5}})


@pytest.fixture(autouse=True)
def signed(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for name in ("script", "input", "a", "b"):
        Path(name).write_text("whole")
    receipt().sign(recipe(), checksums(["input"]), checksums(["a", "b"]))


@pytest.mark.parametrize("content", ["", "who", "whole and more"])
def test_an_output_that_is_cut_or_changed_is_noticed(content):
    assert receipt().altered() == []
    Path("a").unlink()
    Path("b").write_text(content)
    assert receipt().altered() == ["b"]


@pytest.mark.parametrize("changed", ["script", "input"])
def test_it_holds_for_one_job_with_its_parameters_script_and_inputs(changed):
    assert not receipt().is_current(recipe(seed=2)) and not receipt("near").is_current(recipe())
    Path(changed).touch()
    assert receipt().is_current(recipe())
    Path(changed).write_text("other text")
    assert not receipt().is_current(recipe())


@pytest.mark.parametrize("content", ['{"recipe": "a', "{}", "0"])
def test_a_damaged_receipt_counts_as_none(content):
    (path,) = FOLDER.glob("*/*")
    path.write_text(content)
    assert not receipt().exists and not receipt().is_current(recipe())


@pytest.mark.skipif(not Path("/dev/full").exists(), reason="this system has no /dev/full")
@pytest.mark.parametrize("full", ["log", "result"])
def test_a_full_disk_is_named_as_the_cause(full, tmp_path):
    (tmp_path / full).symlink_to("/dev/full")
    with (
        pytest.raises(SystemExit, match="disk or your quota is full"),
        logged(tmp_path / "log", ""),
    ):
        (tmp_path / "result").write_text("numbers")
