"""Snakemake puts the path of its Python into shell commands without quotes.

So it cannot run scripts from an environment whose path has a space, unless it is started through
a link that has none.
"""

import hashlib
import os
import re
import sys
import tempfile
from pathlib import Path

from epipipe.caches import can_write, usual_folder
from epipipe.errors import InputError

_NEEDS_QUOTES = re.compile(r"""[\s'"\\$&;|<>()`*?]""")


def plain_python() -> str:
    """A path to this Python that a shell takes for one word."""
    python, prefix = Path(sys.executable), Path(sys.prefix)
    if not _NEEDS_QUOTES.search(sys.executable) or not python.is_relative_to(prefix):
        return sys.executable
    folder = usual_folder() / "epipipe"  # which a cluster's nodes share
    if _NEEDS_QUOTES.search(str(folder)) or not can_write(folder):
        folder = Path(tempfile.mkdtemp(prefix="epipipe-"))
    link = folder / f"python-{hashlib.sha256(os.fsencode(prefix)).hexdigest()[:12]}"
    if not link.is_symlink():
        link.symlink_to(prefix)
    return str(link / python.relative_to(prefix))


def require_plain_python() -> None:
    if _NEEDS_QUOTES.search(sys.executable):
        raise InputError(
            f"Snakemake cannot run scripts with {sys.executable}, as that path has a space or a "
            "special character. Give the same arguments to `epipipe run`, which gets round this."
        )


if __name__ == "__main__":  # as ./run starts Snakemake
    os.execv(python := plain_python(), [python, "-P", "-m", "snakemake", *sys.argv[1:]])
