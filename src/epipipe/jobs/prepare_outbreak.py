"""Turns the HPPC assignment's outbreak, real or stand-in, into a table."""

import hashlib
from pathlib import Path

import pandas as pd

from epipipe.assignments.hppc.synthetic_outbreak import outbreak_stand_in
from epipipe.errors import InputError
from epipipe.io.published import REMEDY, UNKNOWN_OUTBREAK
from epipipe.io.reading.outbreak_file import read_outbreak
from epipipe.jobs.data_table import write_data_table


def prepare_unknown_outbreak(data_dir: str, seed: int, output: str) -> None:
    if path := UNKNOWN_OUTBREAK.find(Path(data_dir)):
        try:
            outbreak, sha256 = read_outbreak(path), UNKNOWN_OUTBREAK.state(Path(data_dir))
        except InputError as error:
            raise InputError(f"{error}. {REMEDY}") from None
    else:
        outbreak = outbreak_stand_in(seed)
        sha256 = hashlib.sha256(outbreak.counts.tobytes()).hexdigest()
    table = pd.DataFrame({"time": outbreak.time} | dict(zip("SIR", outbreak.counts, strict=True)))
    write_data_table(
        table,
        output,
        UNKNOWN_OUTBREAK,
        sha256=sha256,
        stand_in=path is None,
        data_dir=data_dir,
        seed=seed,
    )
