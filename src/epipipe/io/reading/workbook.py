"""The rows of a workbook's sheet.

Calamine reads xls, xlsb and ods. It does not show formulas, number formats or errors such as
#DIV/0!, all of which matter here, so xlsx goes to openpyxl.
"""

import io
import re
import zipfile
from collections.abc import Callable, Iterator
from contextlib import closing
from functools import partial
from itertools import islice, repeat
from typing import Any, NamedTuple

from epipipe.errors import InputError
from epipipe.io.reading.cells import UNCALCULATED, as_cell
from epipipe.io.reading.limits import check_bytes
from epipipe.io.reading.options import Reading
from epipipe.io.reading.text import SAMPLE_ROWS, Likeness, Rows

ZIP, OLD_EXCEL = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"  # how the files begin
_FORMULA = re.compile(rb"<(\w+:)?f[ />]")
# Programs that write formulas without working them out leave this request to the spreadsheet.
_NOT_CALCULATED = re.compile(rb"""fullCalcOnLoad=["'](1|true)|calcCompleted=["'](0|false)""")


class Sheet(NamedTuple):
    is_visible: bool
    rows: Callable[[], Rows]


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
