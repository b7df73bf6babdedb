"""Counts of people, from the cells of a grid."""

import math

import numpy as np
from numpy.typing import NDArray

from epipipe.arrays import Floats
from epipipe.errors import InputError
from epipipe.io.reading.cells import is_gap, number
from epipipe.io.reading.grid import Grid
from epipipe.io.reading.options import DECIMAL_MARKS, Reading


def read_counts(grid: Grid, reading: Reading) -> Floats:
    """NaN for a gap, which a total may have. `check_gaps` is for the others.

    With the option `round` they may have fractions, which are rounded once all are added up.
    """
    texts = {used: grid.texts[used] for used in grid.used() if not is_gap(grid.texts[used])}
    mark = DECIMAL_MARKS[reading.decimal or _decimal_mark(grid, list(texts.values()), reading)]
    values = np.full(len(grid.texts), math.nan)
    for used, text in texts.items():
        values[used] = -1 if (value := number(text, mark)) is None else value
    if (values < 0).any():
        cell = grid.first((values < 0)[grid.cells])
        raise InputError(f"{cell} is not a count of people, which is a whole number from 0 up")
    counts: Floats = values[grid.cells]
    if (has_fraction := values % 1 > 0).any():
        cell = grid.first(has_fraction[grid.cells])
        if _are_shares(counts):
            raise InputError(
                f"{cell} is not a count of people; these look like shares or per cents, so "
                "multiply them by the residents first"
            )
        if not reading.round:
            raise InputError(
                f"{cell} is not a count of people, which is a whole number; if these are modelled "
                "numbers of people, and not shares, rates or thousands, give "
                + reading.switch("round")
            )
    return counts


def _are_shares(counts: Floats) -> bool:
    sums = [np.nansum(counts, axis=axis) for axis in (0, 1)]
    return bool(np.nanmax(counts) <= 1) or any(np.allclose(one, 100, atol=0.5) for one in sums)


def are_off(totals: Floats, sums: Floats, reading: Reading) -> NDArray[np.bool_]:
    """Modelled flows were rounded when they were printed, and so add up only roughly."""
    return np.abs(totals - sums) > (1 + 0.001 * sums if reading.round else 0)


def check_gaps(counts: Floats, grid: Grid, reading: Reading) -> None:
    grid.check_calculated()
    if (is_gap := np.isnan(counts)).any() and reading.empty != "zero":
        raise InputError(
            f"{grid.first(is_gap)} may be a missing count or mean 0; fill it in, or give "
            f"{reading.option('empty')}"
        )


def _decimal_mark(grid: Grid, texts: list[str], reading: Reading) -> str:
    """By the numbers that can be read in one way only. Failing those, by the habits of files."""
    pairs = {text: (number(text, "."), number(text, ",")) for text in texts}
    for_point = sum(comma is None and point is not None for point, comma in pairs.values())
    for_comma = sum(point is None and comma is not None for point, comma in pairs.values())
    unclear = {text for text, (point, comma) in pairs.items() if point != comma}
    if for_point or for_comma or not unclear:
        return "comma" if for_comma > for_point else "point"

    # What is left is like 12,500: three digits follow every mark.
    marks = {text[-4] for text in unclear}
    unmarked = [point for point, comma in pairs.values() if point is not None and point == comma]
    is_listed_by_commas = grid.separator == "comma"
    if len(marks) == 1 and max(unmarked, default=0) < 1000 and not reading.round:
        if marks == {","} and is_listed_by_commas:
            are_thousands = bool(unmarked) or not all(text.endswith("000") for text in unclear)
        else:  # with three decimals throughout, the small counts would have them too
            are_thousands = bool(unmarked) and len(unclear) > 1 and not is_listed_by_commas
        if are_thousands:
            grid.notes.append(f"The mark in counts such as {min(unclear)} separates thousands.")
            return "point" if marks == {","} else "comma"
    raise InputError(
        f"{grid.first(grid.where(unclear.__contains__))} may have a mark for decimals or for "
        f"thousands; name the decimal mark with {reading.option('decimal')}"
    )
