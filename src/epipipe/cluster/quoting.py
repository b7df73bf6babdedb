"""Snakemake's executor plugins hand paths and settings to a shell between double quotes."""

import re
from collections.abc import Iterable
from pathlib import Path

from epipipe.errors import InputError

_IN_A_PATH = re.compile(r'[$`\\"\n\r\t]')
_IN_A_SETTING = re.compile(r"[$`\\\n\r\t]")


def check_for_submission(folder: Path, files: Iterable[Path], settings: Iterable[str]) -> None:
    """Refuses what that shell would expand or run. `settings` are the words after --config."""
    _check(_IN_A_PATH, str(folder), "Rename the folder, or give another one with --directory.")
    for file in files:
        _check(_IN_A_PATH, str(file.absolute()), "Rename or move it, so that its path has none.")
    for setting in settings:
        _check(_IN_A_SETTING, setting, "Put it into epipipe.yaml, and leave it out of --config.")


def _check(special: re.Pattern[str], text: str, remedy: str) -> None:
    if found := special.search(text):
        raise InputError(
            f"{text} has the character {found[0]!r}, which the shell would interpret when "
            f"Snakemake submits a job to a cluster. {remedy}"
        )
