"""Commuter matrices: entry (i, j) counts the people who live in town i and work in town j."""

import re
import unicodedata
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, replace
from difflib import get_close_matches
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import DTypeLike, NDArray

from epipipe import checks
from epipipe.arrays import Floats, Ints
from epipipe.checks import Count, validated
from epipipe.errors import InputError

# Finds a town by what people call it.


def name_key(name: str) -> str:
    """Equal for names that differ only in case, spacing or the zeros that a spreadsheet drops."""
    key = " ".join(unicodedata.normalize("NFKC", name).casefold().split())
    if key.replace("-", "").isdecimal():  # a code, perhaps joined from several
        return "-".join(part and (part.lstrip("0") or "0") for part in key.split("-"))
    return key


def spellings(name: str) -> list[str]:
    """The key of the name, then those of the halves of "0301 Oslo", or 71001 for "71-001"."""
    halves = re.fullmatch(r"(\d+(?:-\d+)*) (.+)", name)
    names = [name, *(halves.groups() if halves else ())]
    names += [one.replace("-", "") for one in names if re.fullmatch(r"\d+(-\d+)+", one)]
    return list(dict.fromkeys(map(name_key, names)))


def numbered(towns: int, first: int = 0) -> tuple[str, ...]:
    """The names of towns that have none."""
    return tuple(map(str, range(first, first + towns)))


class Towns:
    """A town answers to its name, to either half of one like "0301 Oslo", and to its number."""

    def __init__(self, names: Sequence[str]) -> None:
        self.names = names

    @cached_property
    def _index(self) -> tuple[dict[str, list[int]], dict[str, list[int]]]:
        exact, loose = defaultdict(list), defaultdict(list)
        for town, name in enumerate(self.names):
            exact[name].append(town)
            for key in spellings(name):
                loose[key].append(town)
        return dict(exact), dict(loose)

    def find(self, text: str, where: str) -> int:
        exact, loose = self._index
        found = set(exact.get(text) or loose.get(name_key(text), []))
        is_number = re.fullmatch(r"0|[1-9]\d{0,9}", text) and int(text) < len(self.names)
        if is_number and text not in exact:
            found.add(int(text))
        if len(found) > 1:
            choices = " or ".join(f"{self.names[town]!r} (number {town})" for town in sorted(found))
            raise InputError(f"{where}: {text!r} may be {choices}; give what tells them apart")
        if not found:
            raise InputError(f"{where}: {self._why_not(text)}")
        return found.pop()

    def _why_not(self, text: str) -> str:
        numbers = f"a number from 0 to {len(self.names) - 1}"
        if tuple(self.names) == numbered(len(self.names)):
            return f"the matrix names no towns, so give {numbers}; got {text!r}"
        loose = self._index[1]
        if not text.isdecimal() and (guess := get_close_matches(name_key(text), loose, n=1)):
            return f"there is no town {text!r}; did you mean {self.names[loose[guess[0]][0]]!r}?"
        return f"there is no town {text!r}; give a name such as {self.names[0]!r}, or {numbers}"


@dataclass(frozen=True, eq=False)
class Matrix:
    """A commuter matrix, the names of its towns, and how its file was read."""

    counts: Any  # an array, or a SciPy sparse array
    names: tuple[str, ...]
    layout: str = ""
    notes: tuple[str, ...] = ()
    warnings: tuple[str, ...] = ()
    unfit_to_simulate: str = ""  # why, if it is

    @property
    def is_named(self) -> bool:
        return self.names != numbered(len(self.names))

    def with_note(self, note: str) -> "Matrix":
        return replace(self, notes=(*self.notes, note))

    def with_warning(self, warning: str) -> "Matrix":
        return replace(self, warnings=(*self.warnings, warning))

    def cells(self) -> tuple[Ints, Ints, Any]:
        """The home town, the work town and the people of each cell that is not empty."""
        home, work = self.counts.nonzero()
        return home, work, self.counts[home, work] if len(home) else np.zeros(0, self.counts.dtype)

    def with_cells(self, names: Sequence[str], home: Ints, work: Ints, people: Any) -> "Matrix":
        """Other towns and counts, dense or sparse as before. Repeated cells are added up."""
        from scipy.sparse import coo_array  # here, so that the Snakefile does without SciPy

        counts = coo_array((people, (home, work)), (len(names),) * 2).tocsr()
        counts.eliminate_zeros()
        is_dense = isinstance(self.counts, np.ndarray)
        return replace(self, counts=counts.toarray() if is_dense else counts, names=tuple(names))

    def __array__(self, dtype: DTypeLike | None = None, copy: bool | None = None) -> NDArray[Any]:
        if hasattr(self.counts, "toarray"):
            return np.asarray(self.counts.toarray(), dtype=dtype)
        return np.array(self.counts, dtype=dtype, copy=copy)


class Occupied(NamedTuple):
    """The non-empty cells of a matrix, row by row."""

    towns: int
    home: Ints
    work: Ints
    size: Ints

    @property
    def residents(self) -> Ints:
        return np.bincount(self.home, self.size, self.towns).astype(np.int64)

    @property
    def workers(self) -> Ints:
        return np.bincount(self.work, self.size, self.towns).astype(np.int64)

    @property
    def commuters(self) -> int:
        return int(self.size[self.home != self.work].sum())


def occupied_cells(matrix: Any) -> Occupied:
    """Check a Matrix, an array, nested lists or a SciPy sparse matrix, and list its cells."""
    if isinstance(matrix, Matrix) and matrix.unfit_to_simulate:
        raise InputError(matrix.unfit_to_simulate)
    counts: Any = matrix.counts if isinstance(matrix, Matrix) else matrix
    is_sparse = hasattr(counts, "tocoo")
    if not is_sparse:
        counts = _as_array(counts)
    if counts.ndim != 2 or counts.shape[0] != counts.shape[1]:
        raise InputError(f"matrix must be square; got shape {counts.shape}")
    if counts.dtype.kind not in "iuf":
        raise InputError(f"matrix must hold numbers; got values of type {counts.dtype}")
    if is_sparse:
        rows = counts.tocsr(copy=True)
        rows.sum_duplicates()  # which sorts each row too
        rows.eliminate_zeros()
        cells = rows.tocoo()
        home, work, size = cells.row, cells.col, cells.data
    else:
        home, work = np.divmod(np.flatnonzero(counts != 0), len(counts))  # faster than nonzero
        size = counts[home, work]
    for bad in np.flatnonzero(~np.isfinite(size) | (size < 0) | (size != np.floor(size))):
        validated(f"matrix[{home[bad]}, {work[bad]}]", size[bad].item(), Count)
    checks.population("the sum of the matrix", size.sum(dtype=float))
    return Occupied(counts.shape[0], *(array.astype(np.int64) for array in (home, work, size)))


def town_names(matrix: Any, towns: int) -> tuple[str, ...]:
    return matrix.names if isinstance(matrix, Matrix) else numbered(towns)


def _as_array(counts: Any) -> NDArray[Any]:
    if isinstance(counts, str) or hasattr(counts, "__fspath__"):
        raise InputError(
            f"matrix must be a table of counts; for a file, use read_matrix({counts!r})"
        )
    try:
        return np.asarray(counts)
    except ValueError:
        raise InputError("matrix must be square; its rows differ in length") from None


# Scales a matrix's commuters, who must stay whole people.

GOLDEN_RATIO = (1 + 5**0.5) / 2
HALVINGS = 60


def spread_evenly(count: int) -> Floats:
    """Numbers between 0 and 1, of which any neighbouring ones cover that range evenly."""
    return np.asarray((0.5 + np.arange(count) * GOLDEN_RATIO) % 1)


def scaled_flows(home: Ints, size: Ints, factor: float) -> Ints:
    """The flows times the factor. Their total is kept, and to within a person or two each town's.

    Rounding each flow by itself would lose all the small ones.
    """
    by_town = np.bincount(home, size)
    total = np.rint([factor * size.sum()])
    return _shared(_shared(total, np.zeros(len(by_town), int), by_town), home, size)


def _shared(people: Floats | Ints, owner: Ints, size: Floats | Ints) -> Ints:
    """Shares each owner's people in proportion to the sizes of its parts.

    A part gets floor(size × share + offset), and the share is the least that places everybody. So
    no part loses a person when there are more of them, which lets the same commuters return.
    """
    offset, whole = spread_evenly(len(size)), np.maximum(np.bincount(owner, size, len(people)), 1)
    spare = (np.bincount(owner, minlength=len(people)) + 1) / whole
    low, high = np.maximum(people / whole - spare, 0), people / whole + spare
    for _ in range(HALVINGS):
        middle = (low + high) / 2
        placed = np.bincount(owner, np.floor(size * middle[owner] + offset), len(people))
        low, high = np.where(placed <= people, middle, low), np.where(placed < people, high, middle)
        if (placed == people).all():
            break
    return np.asarray(np.floor(size * low[owner] + offset), np.int64)


def scale_travel(cells: Occupied, factor: float, names: Sequence[str] = ()) -> Occupied:
    """Multiply the commuters by `factor`. The others work at home."""
    travels, everywhere = cells.home != cells.work, np.arange(cells.towns)
    home, size = cells.home[travels], cells.size[travels]
    commuters = scaled_flows(home, size, min(factor, checks.MOST_PEOPLE))
    at_home = cells.residents - np.bincount(home, commuters, cells.towns)
    if at_home.min() < 0:
        town = (names or numbered(cells.towns))[int(at_home.argmin())]
        raise InputError(f"travel = {factor:g} makes more commuters than town {town} has residents")
    home, work = (np.append(side[travels], everywhere) for side in (cells.home, cells.work))
    size = np.append(commuters, at_home).astype(np.int64)
    order = np.argsort(home * cells.towns + work, kind="stable")
    order = order[size[order] > 0]
    return Occupied(cells.towns, home[order], work[order], size[order])


def reduce_travel(counts: Ints, divisor: float) -> Ints:
    """As the exam has it: each flow is divided and rounded by itself, a half to even."""
    # The inner rounding keeps a half exact, which a product with 0.1 does not.
    reduced = np.rint(np.round(counts * (1 / divisor), 6)).astype(counts.dtype)
    np.fill_diagonal(reduced, 0)
    np.fill_diagonal(reduced, counts.sum(axis=1) - reduced.sum(axis=1))
    return reduced
