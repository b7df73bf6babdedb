"""The rows of a text file, whatever its encoding and its separator."""

import csv
import io
import math
from collections.abc import Callable, Iterable, Iterator
from itertools import chain, islice
from typing import Any

from charset_normalizer import from_bytes

from epipipe.errors import InputError
from epipipe.io.reading.cells import is_number
from epipipe.io.reading.options import SEPARATORS, Reading

Rows = Iterable[tuple[int, list[str]]]  # each with its number in the file
Likeness = Callable[[list[list[str]]], Any]  # how much some rows look like the table that is sought

SAMPLE_ROWS, SAMPLE_CHARACTERS = 100, 1000
ENCODINGS = ["utf_8", "utf_16", "cp1252"]  # among all, Norwegian is mistaken for Czech


def find_encoding(source: str, content: bytes, reading: Reading) -> str:
    """The one that the option names, or else the first of ENCODINGS that fits."""
    if encoding := reading.encoding:
        try:
            content.decode(encoding)
        except LookupError:
            raise InputError(f"there is no encoding {encoding!r}; try cp1252 or utf-8") from None
        except UnicodeError:
            raise InputError(f"{source} is damaged, or is not {encoding} text") from None
        return encoding
    # By their scores, a short table in UTF-8 with a sign such as ≥ may pass for cp1252.
    matches = from_bytes(content, cp_isolation=ENCODINGS, threshold=math.inf)
    best = min(matches, key=lambda one: ENCODINGS.index(one.encoding), default=None)
    if best is None or "\0" in str(best) or (best.encoding == "cp1252" and best.chaos >= 1):
        raise InputError(
            f"{source} is not a workbook or Parquet, nor text in UTF-8, UTF-16 or Windows-1252; "
            f"name its encoding, such as {reading.option('encoding', 'mac-roman', 'utf-16-le')}"
        )
    return best.encoding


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
