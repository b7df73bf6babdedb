"""Norway's commuter matrix: the file in data_dir if it is there, or else a synthetic one."""

import hashlib
from pathlib import Path
from typing import NamedTuple

import numpy as np

from epipipe.arrays import Ints
from epipipe.datasets.municipalities import municipalities
from epipipe.datasets.synthetic_norway import synthetic_norway
from epipipe.errors import InputError
from epipipe.io.matrix import matrix_from_file
from epipipe.io.options import Reading
from epipipe.io.published import REMEDY, Published

NORWAY_MATRIX = Published(
    "population_structure.csv",
    "martkjoh/Exercises_CompPhys/02ec969108a67a9beb90d5fd9ab37494ba32139d"
    "/exam/population_structure.csv",
    "c8462d48bc5eeafcf1c1e5d1dcd65f11fdf1f2df99fbc43658382e8aa564358e",
    "Norway's matrix",
)


class Norway(NamedTuple):
    counts: Ints
    stand_in: bool
    sha256: str  # of the file, or of the synthetic counts


def load_norway(data_dir: Path) -> Norway:
    if not (path := NORWAY_MATRIX.find(data_dir)):
        counts = synthetic_norway()
        return Norway(counts, True, hashlib.sha256(counts.tobytes()).hexdigest())
    try:
        matrix = matrix_from_file(path, Reading())
    except InputError as error:
        raise InputError(f"{error}. {REMEDY}") from None
    towns, places = len(matrix.names), municipalities()
    if towns != len(places.names):
        raise InputError(f"{path} has {towns} towns, and Norway has {len(places.names)}. {REMEDY}")
    if matrix.is_named and matrix.names not in (places.names, places.codes, places.labels):
        raise InputError(f"{path} names other towns than Norway's, or in another order. {REMEDY}")
    return Norway(np.asarray(matrix), False, NORWAY_MATRIX.state(data_dir))
