"""The whole pipeline, three calibrations and a forecast. These slow tests are opt-in."""

import shutil
import subprocess
import time
from contextlib import contextmanager
from pathlib import Path

import pytest

from support.full import CALIBRATIONS, FULL
from support.pipeline import snakemake

OUTBREAK = Path(__file__).with_name("outbreak")


@pytest.fixture(scope="session")
def undisturbed(tmp_path_factory):
    """On one core."""
    folder, start = tmp_path_factory.mktemp("undisturbed"), time.monotonic()
    code, output = snakemake(folder, "-j1", *FULL)
    assert code == 0 and " 0 fail" in output, output
    print(f"\n-j 1: {time.monotonic() - start:.0f} s")
    return folder


@pytest.fixture(scope="session")
def calibrated(tmp_path_factory):
    """The outbreak's calibrations, undisturbed and on one core."""
    folder = shutil.copytree(OUTBREAK, tmp_path_factory.mktemp("calibrated"), dirs_exist_ok=True)
    code, output = snakemake(folder, "-j1", *CALIBRATIONS)
    assert code == 0, output
    assert len(list(folder.glob("reports/calibrations/*/figures/forecast.png"))) == 3
    assert (folder / "reports/forecasts/weekly/report.pdf").exists()
    return folder


@pytest.fixture
def outbreak(tmp_path):
    """A folder with the config and the data of the calibrations, and no results."""
    return shutil.copytree(OUTBREAK, tmp_path / "utbrudd å")


@pytest.fixture
def mounted():
    @contextmanager
    def mounted(folder, *how):
        folder.mkdir(exist_ok=True)
        if subprocess.run(["mount", *how, folder], capture_output=True).returncode:
            pytest.skip("a full or read-only disk is made with mount, which needs root")
        try:
            yield folder
        finally:
            subprocess.run(["umount", "--lazy", folder], check=True)

    return mounted
