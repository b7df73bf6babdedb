"""Fails if a location has no forecast."""

from pathlib import Path
from typing import Any

import pandas as pd

from epipipe.errors import InputError
from epipipe.io.selection import listed
from epipipe.pipeline.jobs import logged

snakemake: Any

with logged(snakemake):
    faults = []
    for path in map(Path, snakemake.input.failures):
        if len(failed := pd.read_csv(path, dtype=str, keep_default_na=False)):
            faults.append(
                f"{path.parent.name} lacks forecasts for {listed(failed.location.unique())}. All "
                f"others are in {path.parent}, where {path.name} gives the causes. The first is: "
                f"{failed.cause[0]}"
            )
    if faults:
        raise InputError("\n".join(faults))
