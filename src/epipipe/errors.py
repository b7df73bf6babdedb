"""The one exception whose message is meant for the user."""

import shlex
from pathlib import Path


class InputError(ValueError):
    """An argument, a setting or a file cannot be used. The message names it and says why."""


def damaged(path: Path) -> InputError:
    """For a result of the pipeline that cannot be read."""
    return InputError(
        f"{path} is damaged, or epipipe did not write it. Delete it and run the same command "
        f"again, or remake it with `epipipe run --force {shlex.quote(str(path))}` and the "
        "settings of this run."
    )
