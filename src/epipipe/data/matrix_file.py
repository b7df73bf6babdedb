"""Reads a commuter matrix from a text file."""

import math
import re
from os import PathLike
from pathlib import Path

import numpy as np

from epipipe.data.text import read_text
from epipipe.errors import InputError
from epipipe.models import checks
from epipipe.models.matrix import Matrix

_THOUSANDS_OR_DECIMALS = re.compile(r"[1-9]\d{0,2}\.\d{3}")


def read_matrix(path: str | PathLike[str]) -> Matrix:
    """Read a square table of counts without headers: a row a home town, a column a work town.

    Commas, semicolons, tabs or spaces may separate the counts. The result has `.counts`, and
    `.names`, which are "0", "1", … as the file names no towns.
    """
    text = read_text(Path(path))
    separator = next((mark for mark in ";\t," if mark in text), None)
    lines = {
        number: line.rstrip(f"{separator or ''} ").split(separator)
        for number, line in enumerate(text.splitlines(), start=1)
        if line.strip(";\t, ")
    }
    if not lines:
        raise InputError(f"{path} is empty")
    rows = [_counts(f"{path}, row {number}", fields) for number, fields in lines.items()]
    for number, row in zip(lines, rows, strict=True):
        if len(row) != len(rows):
            raise InputError(
                f"{path}, row {number}: {len(row)} counts, but a square matrix of {len(rows)} "
                f"rows needs {len(rows)} in each"
            )
    checks.population(f"the sum of {path}", sum(map(sum, rows)))
    return Matrix(np.array(rows, np.int64), tuple(map(str, range(len(rows)))))


def _counts(where: str, fields: list[str]) -> list[int]:
    return [
        int(field) if field.isdecimal() else _unusual_count(f"{where}, column {column}", field)
        for column, field in enumerate(fields, start=1)
    ]


def _unusual_count(where: str, field: str) -> int:
    field = field.strip().strip('"')
    if _THOUSANDS_OR_DECIMALS.fullmatch(field):
        raise InputError(
            f"{where}: the point in {field!r} may mark decimals or thousands; save the counts "
            "without either"
        )
    try:
        count = float(field)
    except ValueError:
        count = math.nan
    if not (count >= 0 and count.is_integer()):
        raise InputError(
            f"{where}: {field[:40]!r} is not a count of people; the file must hold whole numbers "
            "from 0 up, and no names or headers"
        )
    return int(count)
