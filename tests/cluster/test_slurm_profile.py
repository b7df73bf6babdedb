from pathlib import Path

import pytest
from snakemake.profiles import ProfileConfigFileParser

from support.scheduler import install

PROFILE = Path(__file__).parents[2] / "config/profiles/slurm/config.yaml"


@pytest.mark.parametrize(
    ("sacct", "status_command"),
    [
        ("echo Slurm accounting storage is disabled >&2; exit 1", "squeue"),
        ("echo 1 draw main COMPLETED", None),
        (None, None),
    ],
)
def test_squeue_is_asked_only_if_slurm_keeps_no_accounts(
    sacct, status_command, tmp_path, monkeypatch
):
    monkeypatch.setenv("PATH", str(tmp_path))
    if sacct:
        install(tmp_path, "sacct", sacct)
    with PROFILE.open() as file:
        settings = ProfileConfigFileParser().parse(file)
    assert settings.get("slurm-status-command") == status_command
    assert settings["executor"] == "slurm"
