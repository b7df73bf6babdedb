"""The rows of a text file, whatever its encoding and its separator."""

import codecs
import csv
import io
import re
from collections.abc import Callable, Iterable, Iterator
from itertools import chain, islice
from typing import Any

from epipipe.errors import InputError
from epipipe.io.reading.cells import is_number
from epipipe.io.reading.options import SEPARATORS, Reading

Rows = Iterable[tuple[int, list[str]]]  # each with its number in the file
Likeness = Callable[[list[list[str]]], Any]  # how much some rows look like the table that is sought

SAMPLE_ROWS, SAMPLE_CHARACTERS = 100, 1000
BYTE_ORDER_MARKS = {
    codecs.BOM_UTF32_LE: "UTF-32",
    codecs.BOM_UTF32_BE: "UTF-32",
    codecs.BOM_UTF16_LE: "UTF-16",
    codecs.BOM_UTF16_BE: "UTF-16",
    codecs.BOM_UTF8: "UTF-8",
}
LEGACY = "Windows-1252"
# What other encodings look like in it: a sign among letters, accents only, or UTF-8's two bytes.
_SIGN = "[¡-¨ª-¬¯±¶¸¹¼-¿×÷‚ƒ†‡ˆ‰‹›˜�]"
_GARBLED = re.compile(rf"[A-Za-z]{_SIGN}|{_SIGN}[a-z]|[a-z]‘[a-z]|[À-ÿ]{{5}}|Ã[^\x00-\x7fÀ-ÿ]|�")


def find_encoding(source: str, content: bytes, reading: Reading) -> str:
    encoding = reading.encoding or _marked_encoding(content)
    try:
        text = content.decode(encoding or "UTF-8")
    except LookupError:
        raise InputError(f"there is no encoding {encoding!r}; cp1252 and utf-8 are two") from None
    except UnicodeError:
        if encoding:
            raise InputError(f"{source} is damaged, or is not {encoding} text") from None
        encoding, text = LEGACY, content.decode(LEGACY, errors="replace")
        if "\0" not in text and (odd := _GARBLED.search(text)):
            raise InputError(
                f"{source}, row {len(text[: odd.end()].splitlines())}: this is not UTF-8, and in "
                f"{LEGACY} it reads {text[max(0, odd.start() - 8) : odd.end() + 8]!r}; name the "
                f"encoding, such as {reading.option('encoding', 'mac-roman', 'cp850')}"
            ) from None
    if "\0" in text:
        raise InputError(f"{source} is not text, a workbook or Parquet")
    return encoding or "UTF-8"


def _marked_encoding(content: bytes) -> str | None:
    for mark, encoding in BYTE_ORDER_MARKS.items():
        if content.startswith(mark):
            return encoding
    # Without a mark, UTF-16 shows in that every other byte of digits and separators is 0.
    even, odd = (content[first:200:2] for first in (0, 1))
    for zeros, others, encoding in ((odd, even, "UTF-16-LE"), (even, odd, "UTF-16-BE")):
        if zeros.count(0) > len(zeros) / 2 and not others.count(0):
            return encoding
    return None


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
