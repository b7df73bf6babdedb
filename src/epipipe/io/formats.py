"""Opens text, a workbook or Parquet as a grid. Its first bytes tell which, whatever its name.

Calamine reads xls, xlsb and ods. It does not show formulas, number formats or errors such as
#DIV/0!, all of which matter here, so xlsx goes to openpyxl.
"""

import csv
import gzip
import io
import re
import warnings
import zipfile
from collections.abc import Callable, Iterable, Iterator
from contextlib import closing, contextmanager, suppress
from dataclasses import replace
from functools import partial
from itertools import chain, islice, repeat
from pathlib import Path
from statistics import median_low
from typing import Any, NamedTuple

import numpy as np

from epipipe.encoding import KNOWN, encoding_of
from epipipe.errors import InputError
from epipipe.io.cells import UNCALCULATED, as_cell, is_number
from epipipe.io.grid import MOST_BYTES, Grid, Rows, check_bytes, check_cells, gather
from epipipe.io.options import SEPARATORS, Reading

GZIP = b"\x1f\x8b"
OTHER_COMPRESSION = (b"BZh91AY", b"\xfd7zXZ", b"\x28\xb5\x2f\xfd", b"7z\xbc\xaf")
Likeness = Callable[[list[list[str]]], Any]  # how much some rows look like the table that is sought

SAMPLE_ROWS, SAMPLE_CHARACTERS = 100, 1000

ZIP, OLD_EXCEL = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"  # how the files begin
_FORMULA = re.compile(rb"<(\w+:)?f[ />]")
# Programs that write formulas without working them out leave this request to the spreadsheet.
_NOT_CALCULATED = re.compile(rb"""fullCalcOnLoad=["'](1|true)|calcCompleted=["'](0|false)""")

PARQUET = b"PAR1"  # how the file begins
FRAME_BATCH = 10_000  # rows


class Sheet(NamedTuple):
    is_visible: bool
    rows: Callable[[], Rows]


@contextmanager
def opened(path: Path, reading: Reading, likeness: Likeness) -> Iterator[Grid]:
    """`likeness` chooses the separator, or the sheet.

    Formulas without values can cause any error while the grid is read, so they are named first.
    """
    grid = _read_grid(str(path), _content(path), reading, likeness)
    try:
        yield grid
    except InputError:
        grid.check_calculated()
        raise


def _content(path: Path) -> bytes:
    try:
        check_bytes(str(path), path.stat().st_size)
        content = path.read_bytes()
    except OSError as error:
        raise InputError(f"cannot read {path}: {error.strerror}") from None
    if content.startswith(GZIP):
        with _read_as(str(path), "gzip file"), gzip.open(io.BytesIO(content)) as file:
            size = file.seek(MOST_BYTES + 1)  # which stops there, and keeps nothing
            check_bytes(f"{path}, as far as it was unpacked,", size)
            content = gzip.decompress(content)
    if content.startswith(OTHER_COMPRESSION):
        raise InputError(f"{path} is compressed, and not by gzip; unpack it first")
    return content


@contextmanager
def _read_as(source: str, kind: str) -> Iterator[None]:
    try:
        with warnings.catch_warnings(action="ignore"):  # about styles, which we do not read
            yield
    except (InputError, MemoryError):
        raise
    except Exception as error:  # a damaged file fails in any of the parsers underneath
        raise InputError(f"{source} is damaged, or is no {kind} ({error})") from None


def _read_grid(source: str, content: bytes, reading: Reading, likeness: Likeness) -> Grid:
    if content.startswith(PARQUET):
        with _read_as(source, "Parquet file"):
            return replace(gather(source, parquet_rows(source, content, reading)), has_header=True)
    if content.startswith((ZIP, OLD_EXCEL)):
        with _read_as(
            source, "workbook" + (", or has a password" if content.startswith(OLD_EXCEL) else "")
        ):
            grid = gather(source, workbook_rows(source, content, reading, likeness))
        return replace(grid, lengths=np.full_like(grid.lengths, grid.cells.shape[1]))
    return _read_text(source, content, reading, likeness)


def _read_text(source: str, content: bytes, reading: Reading, likeness: Likeness) -> Grid:
    if not content.strip(b",;\t \r\n"):
        raise InputError(f"{source} is empty")
    encoding = find_encoding(source, content, reading)
    separator = reading.separator or find_separator(lines_of(content, encoding), likeness)

    def rows() -> Rows:
        return split_rows(source, lines_of(content, encoding), SEPARATORS[separator])

    # An estimate from the first rows, so that a file that is too large is refused at once.
    sample = [sum(map(bool, row)) for _, row in islice(rows(), SAMPLE_ROWS)]
    lines = content.count(b"\n") - content.count(b"\r\r\n")
    check_cells(source, lines, median_low(sample or [0]))
    first_lines = islice(lines_of(content, encoding), SAMPLE_ROWS)
    initials = "".join(line[:1] or " " for line in first_lines)
    grid = replace(gather(source, rows()), separator=separator, initials=initials)
    if encoding == "cp1252" and not reading.encoding:
        examples = " and ".join([repr(one[:40]) for one in grid.texts if not one.isascii()][:2])
        grid.notes.append(
            f"The text was read as Windows-1252; if {examples or 'a name'} should be spelt "
            f"otherwise, give {reading.option('encoding', 'NAME')}."
        )
    return grid


def find_encoding(source: str, content: bytes, reading: Reading) -> str:
    """The one that the option names, or else the one that fits."""
    if encoding := reading.encoding:
        try:
            content.decode(encoding)
        except LookupError:
            raise InputError(f"there is no encoding {encoding!r}; try cp1252 or utf-8") from None
        except UnicodeError:
            raise InputError(f"{source} is damaged, or is not {encoding} text") from None
        return encoding
    if (encoding := encoding_of(content)) is None:
        raise InputError(
            f"{source} is not a workbook or Parquet, nor {KNOWN}; "
            f"name its encoding, such as {reading.option('encoding', 'mac-roman', 'utf-16-le')}"
        )
    return encoding


def lines_of(content: bytes, encoding: str) -> Iterator[str]:
    lines = io.TextIOWrapper(io.BytesIO(content), encoding)
    return chain([lines.readline().lstrip("\ufeff")], lines)


def find_separator(lines: Iterable[str], likeness: Likeness) -> str:
    """The name of the one that gives the most likely table. A tie goes to the rarer in names."""
    sample = [line[:SAMPLE_CHARACTERS] for line in islice(filter(str.strip, lines), SAMPLE_ROWS)]

    def score(name: str) -> Any:
        split = (row for line in sample for _, row in split_rows("", [line], SEPARATORS[name]))
        rows = [[cell.strip() for cell in row] for row in split]
        return likeness(rows), any(len(row) > 1 and any(map(is_number, row)) for row in rows)

    return max(SEPARATORS, key=score)


def split_rows(source: str, lines: Iterable[str], separator: str) -> Rows:
    """Comments are left out, but for one that opens the file as NumPy's header does."""
    reader = csv.reader(lines, delimiter=separator, skipinitialspace=True)
    header: list[tuple[int, list[str]]] = []
    has_begun = False
    try:
        for row in filter(None, reader):
            if row[0][:2] in ("#", "# "):
                words = row[1:] if row[0] == "#" and separator == " " else [row[0][1:], *row[1:]]
                if not has_begun and any(words):
                    header = [] if any(map(is_number, words)) else [(reader.line_num, words)]
                continue
            if not has_begun:
                has_begun = True
                yield from header
            yield reader.line_num, row
    except csv.Error as error:
        raise InputError(f"{source}, row {reader.line_num}: {error}") from None
    if not has_begun:
        yield from header


def workbook_rows(source: str, content: bytes, reading: Reading, likeness: Likeness) -> Rows:
    parts = []
    if content.startswith(ZIP):
        parts = zipfile.ZipFile(io.BytesIO(content)).infolist()
        check_bytes(f"{source}, unpacked,", sum(part.file_size for part in parts))
    names = {part.filename for part in parts}
    if names and names.isdisjoint({"[Content_Types].xml", "content.xml"}):
        raise InputError(f"{source} is a zip archive; unpack it first")
    is_xlsx = "[Content_Types].xml" in names and "xl/workbook.bin" not in names
    sheets = dict((_xlsx_sheets if is_xlsx else _calamine_sheets)(content))
    return sheets[_choose_sheet(source, sheets, reading, likeness)].rows()


def _choose_sheet(
    source: str, sheets: dict[str, Sheet], reading: Reading, likeness: Likeness
) -> str:
    if reading.sheet is not None:
        if reading.sheet not in sheets:
            names = ", ".join(map(repr, sheets))
            raise InputError(f"{source} has no sheet {reading.sheet!r}, only {names}")
        return reading.sheet
    samples = {
        name: [
            ["0" if cell == UNCALCULATED else cell for cell in row]
            for _, row in islice(sheet.rows(), SAMPLE_ROWS)
        ]
        for name, sheet in sheets.items()
        if sheet.is_visible
    }
    filled = [name for name, sample in samples.items() if sample]
    tables = [name for name in filled if likeness(samples[name]) > likeness([])] or filled
    if len(tables) > 1:
        choices = reading.option(reading.sheet_option, *tables)
        raise InputError(f"{source} has a table on {len(tables)} sheets; give {choices}")
    if not tables:
        hidden = [name for name in sheets if name not in samples]
        remedy = f"; a hidden sheet needs {reading.option(reading.sheet_option, *hidden or '?')}"
        raise InputError(f"{source} is empty" + remedy * bool(hidden))
    return tables[0]


def _calamine_sheets(content: bytes) -> Iterator[tuple[str, Sheet]]:
    from python_calamine import CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

    book = CalamineWorkbook.from_filelike(io.BytesIO(content))

    def rows(name: str) -> Rows:
        values = book.get_sheet_by_name(name).to_python(skip_empty_area=False)
        texts = ([as_cell(value) for value in row] for row in values)
        return ((number, row) for number, row in enumerate(texts, start=1) if any(row))

    for sheet in book.sheets_metadata:
        if sheet.typ == SheetTypeEnum.WorkSheet:
            is_visible = sheet.visible == SheetVisibleEnum.Visible
            yield sheet.name, Sheet(is_visible, partial(rows, sheet.name))


def _xlsx_sheets(content: bytes) -> Iterator[tuple[str, Sheet]]:
    from openpyxl import load_workbook

    with closing(zipfile.ZipFile(io.BytesIO(content))) as archive:
        parts = [name for name in archive.namelist() if name.endswith(".xml")]
        has_formulas = any(_FORMULA.search(archive.read(n)) for n in parts if "worksheets" in n)
        is_stale = any(_NOT_CALCULATED.search(archive.read(n)) for n in parts if "workbook" in n)
    # openpyxl shows either the values or the formulas, so it takes two readings to see both.
    values = load_workbook(io.BytesIO(content), read_only=True, data_only=True)
    formulas = load_workbook(io.BytesIO(content), read_only=True) if has_formulas else None
    for sheet in values.worksheets:
        rows = partial(_xlsx_rows, sheet, formulas and formulas[sheet.title], is_stale)
        yield sheet.title, Sheet(sheet.sheet_state == "visible", rows)


def _xlsx_rows(values: Any, formulas: Any, is_stale: bool) -> Rows:
    def cells_of(sheet: Any) -> Any:
        sheet.reset_dimensions()  # some programs state a wrong size
        return sheet.iter_rows()

    both = zip(cells_of(values), cells_of(formulas) if formulas else repeat(()), strict=False)
    for number, (cells, as_written) in enumerate(both, start=1):
        row = [_shown(cell) for cell in cells]
        for at, cell in enumerate(as_written):
            has_value = cells[at].value is not None or cells[at].data_type != "n"  # "" is text
            if cell.data_type == "f" and (is_stale or not has_value):
                row[at] = UNCALCULATED
        if any(row):
            yield number, row


def _shown(cell: Any) -> str:
    """A format such as 0000 keeps a code's leading zero."""
    text = as_cell(cell.value)
    is_padded = text.isdecimal() and set(cell.number_format) == {"0"}
    return text.zfill(len(cell.number_format)) if is_padded else text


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
