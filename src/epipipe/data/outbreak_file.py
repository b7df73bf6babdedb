"""Reads the observations of an outbreak from a text file."""

import csv
import io
import re
from itertools import islice
from os import PathLike
from pathlib import Path

from epipipe.data.outbreak import Outbreak, from_cells, meaning, used_columns
from epipipe.data.text import read_text
from epipipe.errors import InputError

TITLE_LINES = 100  # the header is looked for among this many
Rows = dict[int, list[str]]  # under their line numbers


def read_outbreak(path: str | PathLike[str]) -> Outbreak:
    """Commas, semicolons, tabs or spaces separate the columns. A title may precede the header."""
    text = read_text(Path(path))
    tables = {separator: _split(path, text, separator) for separator in ",;\t "}
    candidates = [
        (mark, line) for mark, rows in tables.items() for line in islice(rows, TITLE_LINES)
    ]
    if not tables[","]:
        raise InputError(f"{path} is empty")
    separator, header_line = max(candidates, key=lambda at: _as_header(tables[at[0]][at[1]]))
    header = tables[separator][header_line]
    while not header[-1]:
        header.pop()
    used = used_columns(str(path), header)

    columns: dict[str, dict[str, str]] = {name: {} for name in used}
    for line, fields in tables[separator].items():
        if line <= header_line or fields[0].split(" ")[0] == "#":
            continue
        if len(fields) < len(header) or any(fields[len(header) :]):
            raise InputError(
                f"{path}, row {line}: {len(fields)} values, but the header has {len(header)}"
            )
        for name, column in used.items():
            columns[name][f"{path}, row {line}, column {column + 1}"] = fields[column]
    # Semicolons are the custom where the comma marks decimals, and a point may mark thousands.
    outbreak = from_cells(str(path), columns, None if separator == ";" else ".")
    unused = [name for column, name in enumerate(header) if name and column not in used.values()]
    return outbreak._replace(unused=tuple(unused))


def _split(path: str | PathLike[str], text: str, separator: str) -> Rows:
    if separator == " ":  # "# t S I" is NumPy's header, and a unit in brackets is no column
        text = re.sub(r"^[ #]+(?=[A-Za-z])|^ +| +$| +[(\[].*?[)\]]", "", text, flags=re.MULTILINE)
    reader = csv.reader(io.StringIO(text, newline=None), delimiter=separator, skipinitialspace=True)
    try:
        rows = [(reader.line_num, [field.strip() for field in fields]) for fields in reader]
    except csv.Error as error:
        raise InputError(f"{path}, row {reader.line_num}: {error}") from None
    return {number: fields for number, fields in rows if any(fields)}


def _as_header(fields: list[str]) -> tuple[int, float]:
    """How many kinds of column a line names, and how much of the line that is."""
    named = {meaning(field) for field in fields} - {None}
    return len(named), len(named) / sum(map(bool, fields))
