"""Fills Matplotlib's font cache, which happens when this module is first imported."""

from importlib import import_module
from pathlib import Path
from typing import Any

from epipipe.workflow.job import as_job

snakemake: Any

with as_job(snakemake):
    import_module("matplotlib.font_manager")
    Path(snakemake.output[0]).touch()
