"""Commuter matrices: entry (i, j) counts the people who live in town i and work in town j."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import DTypeLike, NDArray

from epipipe.arrays import Ints
from epipipe.errors import InputError
from epipipe.models import checks
from epipipe.models.towns import numbered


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
        checks.whole_number(f"matrix[{home[bad]}, {work[bad]}]", size[bad].item())
    checks.population("the sum of the matrix", size.sum(dtype=float))
    return Occupied(counts.shape[0], *(array.astype(np.int64) for array in (home, work, size)))


def _as_array(counts: Any) -> NDArray[Any]:
    if isinstance(counts, str) or hasattr(counts, "__fspath__"):
        raise InputError(
            f"matrix must be a table of counts; for a file, use read_matrix({counts!r})"
        )
    try:
        return np.asarray(counts)
    except ValueError:
        raise InputError("matrix must be square; its rows differ in length") from None
