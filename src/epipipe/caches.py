"""Where the caches of Snakemake, Numba and Matplotlib can be written."""

import os
import tempfile
from pathlib import Path


def usual_folder() -> Path:
    return Path(os.environ.get("XDG_CACHE_HOME") or os.path.expanduser("~/.cache"))  # noqa: PTH111


def cache_variables() -> dict[str, str]:
    """For the environment, if the usual folder is read-only.

    Snakemake fails before it reads the Snakefile then, so `./run` and `epipipe run` see to this.
    """
    if can_write(usual_folder() / "snakemake"):
        return {}
    folder = Path.cwd() / ".snakemake/cache"  # which a cluster's nodes share
    if not can_write(folder):
        folder = Path(tempfile.mkdtemp(prefix="epipipe-"))
    plots = os.environ.get("MPLCONFIGDIR") or str(folder / "matplotlib")
    return {"XDG_CACHE_HOME": str(folder), "MPLCONFIGDIR": plots}


def can_write(folder: Path) -> bool:
    try:
        folder.mkdir(parents=True, exist_ok=True)
        tempfile.TemporaryFile(dir=folder).close()
    except OSError:
        return False
    return True
