"""A place for the caches of Snakemake, Numba and Matplotlib where the home folder is read-only.

Snakemake fails before it reads the Snakefile then, so `./run` and `epipipe run` see to this.
"""

import os
import tempfile
from pathlib import Path


def cache_variables() -> dict[str, str]:
    """To be put into the environment. There are none if the usual place will do."""
    usual = os.environ.get("XDG_CACHE_HOME") or os.path.expanduser("~/.cache")  # noqa: PTH111
    if _can_write(Path(usual, "snakemake")):
        return {}
    folder = Path.cwd() / ".snakemake/cache"  # which a cluster's nodes share
    if not _can_write(folder):
        folder = Path(tempfile.mkdtemp(prefix="epipipe-"))
    plots = os.environ.get("MPLCONFIGDIR") or str(folder / "matplotlib")
    return {"XDG_CACHE_HOME": str(folder), "MPLCONFIGDIR": plots}


def _can_write(folder: Path) -> bool:
    try:
        folder.mkdir(parents=True, exist_ok=True)
        tempfile.TemporaryFile(dir=folder).close()
    except OSError:
        return False
    return True
