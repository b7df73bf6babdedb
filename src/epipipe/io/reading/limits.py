"""How large a file may be. docs/own-data.md lists these limits."""

from epipipe import memory
from epipipe.errors import InputError

MOST_BYTES = 1_000_000_000
MOST_CELLS = 120_000_000  # a list of 40 million rows, or a square table of over 10,000 towns
BYTES_PER_CELL = 48  # while the file is read
MOST_TOWNS = 100_000
REMEDY = "merge towns, or save a from, to, count list without the pairs that are 0"


def check_bytes(source: str, size: int) -> None:
    if size > MOST_BYTES:
        raise InputError(f"{source} has {size:,} bytes, and the limit is {MOST_BYTES:,}; {REMEDY}")


def check_cells(source: str, rows: int, columns: int) -> None:
    if rows * columns > MOST_CELLS:
        raise InputError(
            f"{source} has at least {rows:,} rows of {columns:,} cells, and the limit is "
            f"{MOST_CELLS:,} cells; {REMEDY}"
        )
    memory.require(rows * columns * BYTES_PER_CELL, f"reading {source}", REMEDY)


def check_towns(source: str, towns: int) -> None:
    if towns > MOST_TOWNS:
        raise InputError(
            f"{source} has {towns:,} towns, and the limit is {MOST_TOWNS:,}; merge towns, or keep "
            "one region"
        )
