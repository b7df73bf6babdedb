"""The rows of xlsx and Parquet files, as text. Their libraries load only when they are needed."""

import io
import warnings
import zipfile
from collections.abc import Iterator
from contextlib import closing, contextmanager
from itertools import islice
from typing import Any

from epipipe.errors import InputError
from epipipe.io.reading.cells import as_text
from epipipe.io.reading.limits import check_bytes, check_cells
from epipipe.io.reading.options import Reading
from epipipe.io.reading.text import SAMPLE_ROWS, Likeness, Rows

ROWS_PER_BATCH = 10_000


@contextmanager
def _opened_as(source: str, kind: str) -> Iterator[None]:
    try:
        with warnings.catch_warnings(action="ignore"):  # about styles, which we do not read
            yield
    except (InputError, MemoryError):
        raise
    except Exception as error:  # a damaged file fails in any of the parsers underneath
        raise InputError(f"{source} is damaged, or is no {kind} file ({error})") from None


def workbook_rows(source: str, content: bytes, reading: Reading, likeness: Likeness) -> Rows:
    from openpyxl import load_workbook

    with _opened_as(source, "xlsx"):
        unpacked = sum(part.file_size for part in zipfile.ZipFile(io.BytesIO(content)).infolist())
        check_bytes(f"{source}, unpacked,", unpacked)
        with closing(load_workbook(io.BytesIO(content), read_only=True, data_only=True)) as book:
            yield from _sheet_rows(_choose_sheet(source, book.worksheets, reading, likeness))


def _choose_sheet(source: str, sheets: list[Any], reading: Reading, likeness: Likeness) -> Any:
    by_name = {sheet.title: sheet for sheet in sheets}
    if reading.sheet is not None:
        if reading.sheet not in by_name:
            names = ", ".join(map(repr, by_name))
            raise InputError(f"{source} has no sheet {reading.sheet!r}, only {names}")
        return by_name[reading.sheet]
    tables = [
        name
        for name, sheet in by_name.items()
        if likeness([row for _, row in islice(_sheet_rows(sheet), SAMPLE_ROWS)]) > likeness([])
    ]
    if len(tables) > 1:
        choices = reading.option("sheet", *tables)
        raise InputError(f"{source} has a table on {len(tables)} sheets; give {choices}")
    return by_name[tables[0]] if tables else sheets[0]


def _sheet_rows(sheet: Any) -> Rows:
    sheet.reset_dimensions()  # some programs state a wrong size
    for number, cells in enumerate(sheet.iter_rows(), start=1):
        if any(row := [_shown(cell) for cell in cells]):
            yield number, row


def _shown(cell: Any) -> str:
    """A format such as 0000 keeps a code's leading zero."""
    text = as_text(cell.value)
    is_padded = text.isdecimal() and set(cell.number_format) == {"0"}
    return text.zfill(len(cell.number_format)) if is_padded else text


def parquet_rows(source: str, content: bytes) -> Rows:
    """The names of the columns are row 0. An index that pandas stored comes first."""
    import pandas as pd
    import pyarrow.parquet as pq

    with _opened_as(source, "Parquet"):
        file = pq.ParquetFile(io.BytesIO(content))
        check_cells(source, file.metadata.num_rows, file.metadata.num_columns)
        table = file.read().to_pandas()
        if table.index.name or not table.index.equals(pd.RangeIndex(len(table))):
            names = [name or "" for name in table.index.names]
            table = table.reset_index(names=names, allow_duplicates=True)
        yield 0, [as_text(name) for name in table.columns]
        for first in range(0, len(table), ROWS_PER_BATCH):
            batch = table.iloc[first : first + ROWS_PER_BATCH]
            columns = [_texts(*column.factorize()) for _, column in batch.items()]
            yield from enumerate(map(list, zip(*columns, strict=True)), start=first + 1)


def _texts(codes: Any, values: Any) -> list[str]:
    texts = [*map(as_text, values), ""]  # a missing value has the code -1
    return [texts[code] for code in codes.tolist()]
