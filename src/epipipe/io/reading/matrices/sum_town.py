"""Totals under a label that does not say so, such as the name of the whole region."""

from dataclasses import replace
from typing import Any

import numpy as np

from epipipe.io.reading.matrices.pseudo_places import is_at_home, sounds_like_no_town
from epipipe.io.reading.options import Reading
from epipipe.models.matrix import Matrix

SLACK = 0.05  # of all people: published totals include counts that were rounded or withheld


def without_sum_town(matrix: Matrix, reading: Reading) -> Matrix:
    """Leaves it out, and adds a warning. In a table without names there is only the warning."""
    if reading.totals == "keep" or (town := _sum_town(matrix.counts)) is None:
        return matrix
    if is_at_home(name := matrix.names[town], reading) or sounds_like_no_town(name):
        return matrix
    found = f"Town {name} holds the sums of the others"
    if not matrix.is_named:
        return matrix.with_warning(f"{found}; if those are totals, delete them.")
    remedy = reading.option("totals")
    matrix = matrix.with_warning(f"{found}: left out as totals. If it is a town, give {remedy}.")
    others = np.delete(np.arange(len(matrix.names)), town)
    names = tuple(matrix.names[other] for other in others)
    return replace(matrix, counts=matrix.counts[others][:, others], names=names)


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
