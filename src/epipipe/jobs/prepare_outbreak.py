"""Turns the HPPC assignment's outbreak, real or stand-in, into a table."""

import hashlib
from pathlib import Path

import pandas as pd

from epipipe.data.outbreak_file import read_outbreak
from epipipe.data.published import REMEDY, UNKNOWN_OUTBREAK
from epipipe.data.stand_in_outbreak import outbreak_stand_in
from epipipe.data.tables import TableWriter
from epipipe.errors import InputError


def prepare_unknown_outbreak(data_dir: str, seed: int, output: str) -> None:
    if path := UNKNOWN_OUTBREAK.find(Path(data_dir)):
        try:
            outbreak, content = read_outbreak(path), path.read_bytes()
        except InputError as error:
            raise InputError(f"{error}. {REMEDY}") from None
    else:
        outbreak = outbreak_stand_in(seed)
        content = outbreak.counts.tobytes()
    source = {"sha256": hashlib.sha256(content).hexdigest(), "stand_in": path is None}
    sources, parameters = {UNKNOWN_OUTBREAK.name: source}, {"data_dir": data_dir}
    table = pd.DataFrame({"time": outbreak.time} | dict(zip("SIR", outbreak.counts, strict=True)))
    with TableWriter({"data": output}, parameters=parameters, seed=seed, sources=sources) as out:
        out.append("data", table)
    print(sources)
