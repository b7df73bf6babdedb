"""Norway's commuter matrix: the file in data_dir if it is there, else the stand-in."""

import hashlib
from pathlib import Path
from typing import NamedTuple

from epipipe.arrays import Ints
from epipipe.data.matrix_file import read_matrix
from epipipe.data.municipalities import municipalities
from epipipe.data.published import NORWAY_MATRIX, REMEDY
from epipipe.data.stand_in import norway_stand_in
from epipipe.errors import InputError


class Norway(NamedTuple):
    counts: Ints
    stand_in: bool
    sha256: str  # of the file, or of the stand-in's counts


def load_norway(data_dir: Path) -> Norway:
    if not (path := NORWAY_MATRIX.find(data_dir)):
        counts = norway_stand_in()
        return Norway(counts, True, hashlib.sha256(counts.tobytes()).hexdigest())
    try:
        counts = read_matrix(path).counts
    except InputError as error:
        raise InputError(f"{error}. {REMEDY}") from None
    if len(counts) != (expected := len(municipalities().names)):
        raise InputError(f"{path} has {len(counts)} towns, and Norway has {expected}. {REMEDY}")
    return Norway(counts, False, NORWAY_MATRIX.state(data_dir))
