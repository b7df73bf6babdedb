"""The last release, whose hand-written kernels run in a process of their own."""

import multiprocessing
import subprocess
import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager
from importlib import import_module
from multiprocessing.pool import Pool
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

RELEASE = "7e9ef50"


@contextmanager
def released_project() -> Iterator[Path]:
    """A folder with the release's files. It needs this repository's history."""
    with TemporaryDirectory() as folder:
        archive = ["git", "-C", str(Path(__file__).parents[2]), "archive", RELEASE]
        subprocess.run(["tar", "-xC", folder], input=subprocess.check_output(archive), check=True)
        yield Path(folder)


@contextmanager
def released_process() -> Iterator[Pool]:
    """One in which `epipipe` is the release."""
    processes = multiprocessing.get_context("spawn")
    with released_project() as root, processes.Pool(1, _import_from, [f"{root}/src"]) as pool:
        yield pool


def _import_from(folder: str) -> None:
    for name in [name for name in sys.modules if name.partition(".")[0] == "epipipe"]:
        del sys.modules[name]
    sys.path.insert(0, folder)
    if not str(import_module("epipipe").__file__).startswith(folder):
        raise RuntimeError("the installed epipipe hides the release")


def timed(module: str, function: str, arguments: list[Any], keywords: Any) -> tuple[float, Any]:
    """The seconds that the call takes, and its table. `params` are those of an SEIIaR."""
    if "params" in keywords:
        keywords = keywords | {"params": import_module("epipipe").SEIIaR(**keywords["params"])}
    call = getattr(import_module(module), function)
    start = time.perf_counter()
    table = call(*arguments, **keywords)
    return time.perf_counter() - start, table
