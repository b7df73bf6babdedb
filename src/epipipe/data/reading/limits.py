"""How large a file may be. docs/own-data.md has the times and the memory near these limits."""

from epipipe.errors import InputError

MOST_BYTES = 1_000_000_000
MOST_CELLS = 30_000_000  # a list of ten million rows, or a square table of 5,000 towns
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


def check_towns(source: str, towns: int) -> None:
    if towns > MOST_TOWNS:
        raise InputError(
            f"{source} has {towns:,} towns, and the limit is {MOST_TOWNS:,}; merge towns, or keep "
            "one region"
        )
