"""The rows of a Parquet file or a DataFrame."""

import io
from contextlib import suppress
from typing import Any

from epipipe.errors import InputError
from epipipe.io.reading.cells import as_cell
from epipipe.io.reading.limits import check_cells
from epipipe.io.reading.options import Reading
from epipipe.io.reading.text import Rows, find_encoding

PARQUET = b"PAR1"  # how the file begins
FRAME_BATCH = 10_000  # rows


def parquet_rows(source: str, content: bytes, reading: Reading) -> Rows:
    """The names of the columns are row 0. An index that pandas stored comes first."""
    import pandas as pd
    import pyarrow.parquet as pq

    file = pq.ParquetFile(io.BytesIO(content))
    check_cells(source, file.metadata.num_rows, file.metadata.num_columns)
    table = file.read().to_pandas()
    if table.index.name or not table.index.equals(pd.RangeIndex(len(table))):
        names = [name or "" for name in table.index.names]
        table = table.reset_index(names=names, allow_duplicates=True)
    return frame_rows(table, 0, reading)


def frame_rows(table: Any, header_number: int, reading: Reading) -> Rows:
    yield header_number, [as_cell(name) for name in table.columns]
    for first in range(0, len(table), FRAME_BATCH):
        batch = table.iloc[first : first + FRAME_BATCH]
        columns = [_cells_of(column, reading) for _, column in batch.items()]
        yield from enumerate(map(list, zip(*columns, strict=True)), header_number + first + 1)


def _cells_of(column: Any, reading: Reading) -> list[str]:
    try:
        codes, values = column.factorize()
    except TypeError:  # lists and the like, which are of no use here but may be present
        codes, values = column.astype(str).factorize()
    if all(isinstance(one, bytes) for one in values):  # strings that are not marked as text
        with suppress(InputError, UnicodeError):  # or shapes on a map, say
            encoding = find_encoding("", b"\n".join(values), reading)
            values = [one.decode(encoding) for one in values]
    cells = [*map(as_cell, values), ""]  # a missing value has the code -1
    return [cells[code] for code in codes.tolist()]
