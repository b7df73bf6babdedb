from pathlib import Path

import pytest

from epipipe.execution.log import logged
from epipipe.execution.receipts import FOLDER, Receipt


@pytest.fixture
def receipt(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for name in "ab":
        Path(name).write_text("whole")
    receipt = Receipt("rule", {"case": "far away/only"}, {"seed": 1, "exposed": {0: 5}})
    assert not receipt.has_these_params()
    receipt.sign(["a", "b"])
    return receipt


@pytest.mark.parametrize("content", ["", "who", "whale"])
def test_a_file_that_is_cut_or_changed_is_noticed(receipt, content):
    assert receipt.altered(["a", "b"]) == []
    Path("b").write_text(content)
    assert receipt.altered(["a", "b"]) == ["b"]


def test_it_holds_for_one_job_and_its_parameters(receipt):
    def holds(case, seed):
        return Receipt("rule", {"case": case}, {"exposed": {0: 5}, "seed": seed}).has_these_params()

    assert holds("far away/only", 1)
    assert not holds("far away/only", 2) and not holds("near/only", 1)


def test_a_damaged_receipt_counts_as_none(receipt):
    (path,) = FOLDER.glob("*/*")
    path.write_text(path.read_text()[:20])
    assert not receipt.has_these_params()


@pytest.mark.skipif(not Path("/dev/full").exists(), reason="this system has no /dev/full")
@pytest.mark.parametrize("full", ["log", "result"])
def test_a_full_disk_is_named_as_the_cause(full, tmp_path):
    (tmp_path / full).symlink_to("/dev/full")
    with (
        pytest.raises(SystemExit, match="disk or your quota is full"),
        logged(tmp_path / "log", ""),
    ):
        (tmp_path / "result").write_text("numbers")
