"""Totals under a label that does not say so, such as the name of the whole region or a county."""

from dataclasses import replace
from typing import Any

import numpy as np

from epipipe.errors import InputError
from epipipe.io.reading.matrices.pseudo_places import is_at_home, sounds_like_no_town
from epipipe.io.reading.options import Reading
from epipipe.io.reading.table import listed
from epipipe.models.matrix import Matrix
from epipipe.models.towns import numbered

SLACK = 0.05  # of all people: published totals include counts that were rounded or withheld
SUBTOTAL_SLACK = 0.01  # less, since many sets of towns are tried


def without_sum_town(source: str, matrix: Matrix, reading: Reading) -> Matrix:
    if reading.totals == "keep" or (town := _sum_town(matrix.counts)) is None:
        return matrix
    if is_at_home(name := matrix.names[town], reading) or sounds_like_no_town(name):
        return matrix
    if not reading.totals:
        raise totals_or_town(f"{source}: town {name} holds about the sums of the others", reading)
    others = np.delete(np.arange(len(matrix.names)), town)
    names = tuple(matrix.names[at] for at in others) if matrix.is_named else numbered(len(others))
    matrix = matrix.with_note(f"Town {name} holds the sums of the others: left out as totals.")
    return replace(matrix, counts=matrix.counts[others][:, others], names=names)


def totals_or_town(found: str, reading: Reading) -> InputError:
    return InputError(
        f"{found}; to leave that out as a total, give {reading.option('totals', 'drop')}, and if "
        f"it is a town, {reading.option('totals', 'keep')}"
    )


def check_subtotals(source: str, matrix: Matrix, reading: Reading) -> None:
    """A county's row, or its column, includes all who stay in any of its towns, and adds up."""
    if reading.totals == "keep":
        return
    home, work, people = matrix.cells()
    staying = matrix.counts.diagonal()
    for counts, own, other in ((matrix.counts, home, work), (matrix.counts.T, work, home)):
        includes = (own != other) & (staying[other] > 0) & (people >= staying[other])
        wholes, parts, sizes = own[includes], other[includes], counts.sum(axis=1)
        together = np.bincount(wholes, sizes[parts], len(sizes))
        are_several = np.bincount(wholes, minlength=len(sizes)) > 1
        are_close = np.abs(sizes - together) <= SUBTOTAL_SLACK * sizes
        for whole in np.flatnonzero(are_several & are_close):
            towns = parts[wholes == whole]
            line, sums = counts[[whole]].sum(axis=0), counts[towns].sum(axis=0)
            is_none = is_at_home(name := matrix.names[whole], reading) or sounds_like_no_town(name)
            if np.abs(line - sums).sum() <= SUBTOTAL_SLACK * sizes[whole] and not is_none:
                raise subtotal(source, name, [matrix.names[town] for town in towns], reading)


def subtotal(source: str, whole: str, parts: list[str], reading: Reading) -> InputError:
    return InputError(
        f"{source}: {whole!r} holds the sums of {listed(parts)}, whose people would be counted "
        f"twice; delete such subtotals, or choose the towns' rows with {reading.name('where')}. "
        f"If it is a town, give {reading.option('totals', 'keep')}"
    )


def _sum_town(counts: Any) -> int | None:
    """The one with the sums of the rest in its row and its column, of which one may be empty."""
    residents, workers = counts.sum(axis=1), counts.sum(axis=0)
    for town in sorted({int(residents.argmax()), int(workers.argmax())}):
        row, column = counts[[town]].sum(axis=0), counts[:, [town]].sum(axis=1)
        lines = np.delete([row, column], town, axis=1)
        sums = np.delete([workers - row, residents - column], town, axis=1)
        if np.count_nonzero(sums, axis=1).min() < 2:  # too few to tell sums from chance
            continue
        is_sums = np.abs(lines - sums).sum(axis=1) <= SLACK * sums.sum(axis=1)
        if is_sums.any() and not lines[~is_sums].any():
            return town
    return None
