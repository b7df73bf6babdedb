"""Covariates: the rows of a user's tables, and their values for each group and town over time."""

from collections.abc import Sequence
from typing import NamedTuple

from epipipe.arrays import Floats, Ints


class CovariateRows(NamedTuple):
    """One column of a table, as it was read. A part that the table lacks is None."""

    source: str  # how a message names the table
    row: Ints  # the number by which a message names each row
    value: Floats
    time: Floats | None = None  # the model's t, or for dates the days since 1 January 1970
    has_dates: bool = False
    town: Sequence[str] | None = None
    group: Sequence[str] | None = None
