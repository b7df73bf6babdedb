"""The rows of a Parquet file or a DataFrame, as text."""

import io
from typing import Any

from epipipe.io.reading.cells import as_text
from epipipe.io.reading.limits import check_cells
from epipipe.io.reading.text import Rows

PARQUET = b"PAR1"  # how the file begins
ROWS_PER_BATCH = 10_000


def parquet_rows(source: str, content: bytes) -> Rows:
    """The names of the columns are row 0. An index that pandas stored comes first."""
    import pandas as pd
    import pyarrow.parquet as pq

    file = pq.ParquetFile(io.BytesIO(content))
    check_cells(source, file.metadata.num_rows, file.metadata.num_columns)
    table = file.read().to_pandas()
    if table.index.name or not table.index.equals(pd.RangeIndex(len(table))):
        names = [name or "" for name in table.index.names]
        table = table.reset_index(names=names, allow_duplicates=True)
    return frame_rows(table, header_number=0)


def frame_rows(table: Any, header_number: int) -> Rows:
    yield header_number, [as_text(name) for name in table.columns]
    for first in range(0, len(table), ROWS_PER_BATCH):
        batch = table.iloc[first : first + ROWS_PER_BATCH]
        columns = [_texts(column) for _, column in batch.items()]
        yield from enumerate(map(list, zip(*columns, strict=True)), header_number + first + 1)


def _texts(column: Any) -> list[str]:
    try:
        codes, values = column.factorize()
    except TypeError:  # lists and the like, which are of no use here but may be present
        codes, values = column.astype(str).factorize()
    texts = [*map(as_text, values), ""]  # a missing value has the code -1
    return [texts[code] for code in codes.tolist()]
