"""Opens a file as a grid of cells. Its first bytes tell the format, whatever its name."""

import gzip
import io
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from itertools import islice
from pathlib import Path
from statistics import median_low

import numpy as np

from epipipe.errors import InputError
from epipipe.io.reading import limits, text
from epipipe.io.reading.frames import PARQUET, parquet_rows
from epipipe.io.reading.grid import Grid, gather
from epipipe.io.reading.options import SEPARATORS, Reading
from epipipe.io.reading.text import Likeness, Rows
from epipipe.io.reading.workbook import OLD_EXCEL, ZIP, workbook_rows

GZIP = b"\x1f\x8b"
OTHER_COMPRESSION = (b"BZh91AY", b"\xfd7zXZ", b"\x28\xb5\x2f\xfd", b"7z\xbc\xaf")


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
        limits.check_bytes(str(path), path.stat().st_size)
        content = path.read_bytes()
    except OSError as error:
        raise InputError(f"cannot read {path}: {error.strerror}") from None
    if content.startswith(GZIP):
        with _read_as(str(path), "gzip file"), gzip.open(io.BytesIO(content)) as file:
            size = file.seek(limits.MOST_BYTES + 1)  # which stops there, and keeps nothing
            limits.check_bytes(f"{path}, as far as it was unpacked,", size)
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
    encoding = text.find_encoding(source, content, reading)
    separator = reading.separator or text.find_separator(text.lines_of(content, encoding), likeness)

    def rows() -> Rows:
        return text.split_rows(source, text.lines_of(content, encoding), SEPARATORS[separator])

    # An estimate from the first rows, so that a file that is too large is refused at once.
    sample = [sum(map(bool, row)) for _, row in islice(rows(), text.SAMPLE_ROWS)]
    lines = content.count(b"\n") - content.count(b"\r\r\n")
    limits.check_cells(source, lines, median_low(sample or [0]))
    first_lines = islice(text.lines_of(content, encoding), text.SAMPLE_ROWS)
    initials = "".join(line[:1] or " " for line in first_lines)
    grid = replace(gather(source, rows()), separator=separator, initials=initials)
    if encoding == "cp1252" and not reading.encoding:
        examples = " and ".join([repr(one[:40]) for one in grid.texts if not one.isascii()][:2])
        grid.notes.append(
            f"The text was read as Windows-1252; if {examples or 'a name'} should be spelt "
            f"otherwise, give {reading.option('encoding', 'NAME')}."
        )
    return grid
