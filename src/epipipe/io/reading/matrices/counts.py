"""Counts of people, from the cells of a grid."""

import numpy as np
from numpy.typing import NDArray

from epipipe.arrays import Floats
from epipipe.errors import InputError
from epipipe.io.reading.cells import number
from epipipe.io.reading.grid import Grid
from epipipe.io.reading.options import Reading


def read_counts(grid: Grid, reading: Reading) -> Floats:
    """NaN for a gap, which a total may have. `check_gaps` is for the others.

    With the option `round` they may have fractions, which are rounded once all are added up.
    """
    wanted = "a count of people, which is a whole number from 0 up"
    counts = grid.numbers(wanted, reading, lambda unclear: _mark_by_habit(grid, unclear, reading))
    if (counts < 0).any():
        raise InputError(f"{grid.first(counts < 0)} is not {wanted}")
    if (has_fraction := counts > np.floor(counts)).any():
        sums = [np.nansum(counts, axis=axis) for axis in (0, 1)]
        if np.nanmax(counts) <= 1 or any(np.allclose(one, 100, atol=0.5) for one in sums):
            raise InputError(
                f"{grid.first(has_fraction)} is not a count of people; these look like shares or "
                "per cents, so multiply them by the residents first"
            )
        if not reading.round:
            raise InputError(
                f"{grid.first(has_fraction)} is not {wanted}; if these are modelled numbers of "
                f"people, and not shares, rates or thousands, give {reading.switch('round')}"
            )
    return counts


def are_off(totals: Floats, sums: Floats, reading: Reading) -> NDArray[np.bool_]:
    """Modelled flows were rounded when they were printed, and so add up only roughly."""
    return np.abs(totals - sums) > (1 + 0.001 * sums if reading.round else 0)


def wrong_total(cell: str, expected: float) -> InputError:
    return InputError(
        f"{cell} is a total, but the counts add up to {expected:,.0f}; mend the counts, or delete "
        "the totals"
    )


def check_gaps(counts: Floats, grid: Grid, reading: Reading) -> None:
    grid.check_calculated()
    if (is_gap := np.isnan(counts)).any() and reading.empty != "zero":
        raise InputError(
            f"{grid.first(is_gap)} may be a missing count or mean 0; fill it in, or give "
            f"{reading.option('empty')}"
        )


def _mark_by_habit(grid: Grid, unclear: set[str], reading: Reading) -> str:
    """The decimal mark, if that in counts such as 12,500 is for thousands."""
    mark, *others = {text[-4] for text in unclear}
    texts = {grid.texts[used] for used in grid.used()} - unclear
    unmarked = [value for text in texts if (value := number(text, ".")) is not None]
    if mark == "," and grid.separator == "comma":
        are_thousands = bool(unmarked) or not all(text.endswith("000") for text in unclear)
    else:  # with three decimals throughout, the small counts would have them too
        are_thousands = bool(unmarked) and len(unclear) > 1 and grid.separator != "comma"
    if others or reading.round or not are_thousands or max(unmarked, default=0) >= 1000:
        return ""
    grid.notes.append(f"The mark in counts such as {min(unclear)} separates thousands.")
    return "." if mark == "," else ","
