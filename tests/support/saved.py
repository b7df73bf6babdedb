"""Saves rows of cells as people's programs do."""

import csv
import io

import openpyxl


def as_text(rows, separator=",", ending="\n", **dialect):
    file = io.StringIO()
    csv.writer(file, delimiter=separator, lineterminator=ending, **dialect).writerows(rows)
    return file.getvalue()


def as_xlsx(rows, first_row=1, first_column=1, formats=(), **other_sheets):
    book = openpyxl.Workbook()
    for name, other_rows in other_sheets.items():
        sheet = book.create_sheet(name, 0)
        for row in other_rows:
            sheet.append(row)
    for down, row in enumerate(rows):
        for across, value in enumerate(row):
            book["Sheet"].cell(first_row + down, first_column + across, value)
    for place, style in formats:
        book["Sheet"][place].number_format = style
    book.save(file := io.BytesIO())
    return file.getvalue()


def written(folder, content):
    """Under one name whatever the format, which is told by the content."""
    path = folder / "saved.csv"
    path.write_bytes(content.encode() if isinstance(content, str) else content)
    return path
