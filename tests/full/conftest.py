"""The whole pipeline with the default config. These tests take minutes, and are opt-in."""

import subprocess
import time
from contextlib import contextmanager

import pytest

from support.full import FULL
from support.pipeline import snakemake


@pytest.fixture(scope="session")
def undisturbed(tmp_path_factory):
    """On one core."""
    folder, start = tmp_path_factory.mktemp("undisturbed"), time.monotonic()
    code, output = snakemake(folder, "-j1", *FULL)
    assert code == 0 and " 0 fail" in output, output
    print(f"\n-j 1: {time.monotonic() - start:.0f} s")
    return folder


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
