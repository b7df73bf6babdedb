"""Rows that repeat a pair of towns, a town or a time, and the columns that tell them apart."""

import re
from collections.abc import Collection
from itertools import pairwise

import numpy as np

from epipipe.arrays import Floats, Ints
from epipipe.errors import InputError
from epipipe.io.reading import labels
from epipipe.io.reading.dates import is_date
from epipipe.io.reading.options import EVERY_VALUE, Reading
from epipipe.io.reading.table import Table, distinct, group_numbers, listed

SLACK = 0.01  # of a total, which may include counts that were rounded or withheld
_EVERYONE = re.compile(
    r"\b(total\w*|all|alle|both|begge|båda|beide|i alt|(ins)?gesamt|totaal)\b", re.IGNORECASE
)
_RANGE = re.compile(r"\D*(\d{1,3}) ?[-–_] ?(\d{1,3})\D*")
_YEAR_OR_PERIOD = re.compile(r"(19|20)\d\d([-_/ ]?[QKMWU]\d\d?|[-/]\d{2,4})?", re.IGNORECASE)


def telling_columns(table: Table, groups: Ints, used: Collection[int]) -> list[int]:
    """Unused columns of labels that vary among rows with the same group and `where` values.

    Words come before numbers, and then one that tells all those rows apart, or has few labels.
    """
    groups = group_numbers(np.column_stack([groups, table.body.cells[:, table.filtered]]))
    rows, largest, found = len(groups), np.bincount(groups).max(), []
    if largest == 1:
        return []
    for at in range(len(table.titles)):
        cells = table.body.cells[:, [at]]
        kinds, parts = distinct(cells), distinct(np.column_stack([groups, cells]))
        is_text = labels.are_names(table.body.column(at)) or holds_times(table, at)
        are_labels = kinds <= max(largest, rows / 2 if is_text else 0)
        if at not in {*used, *table.filtered} and parts > groups.max() + 1 and are_labels:
            found.append((not is_text, parts < rows, kinds, at))
    return [at for *_, at in sorted(found)]


def holds_times(table: Table, at: int) -> bool:
    values = table.values(at)[:100]
    are_times = all(_YEAR_OR_PERIOD.fullmatch(value) or is_date(value) for value in values)
    return are_times or labels.is_time_title(table.titles[at])


def _total_label(table: Table, at: int, groups: Ints, counts: Floats) -> str | None:
    """The label in this column, such as "Both sexes", whose rows hold the sums of the others."""
    values, counts = table.values(at), np.nan_to_num(counts)
    if len(values) > 1 and (found := next(filter(_EVERYONE.search, values), None)):
        return found
    cells = table.body.cells[:, at]
    largest = int(np.bincount(cells, counts).argmax())
    own, others = (np.bincount(groups, counts * ((cells == largest) == x)) for x in (True, False))
    is_sums = len(values) > 2 and np.abs(own - others).sum() <= SLACK * own.sum()
    return table.body.texts[largest] if is_sums else None


def _check_totals(
    table: Table, columns: Collection[int], groups: Ints, counts: Floats, reading: Reading
) -> None:
    """For rows that are about to be added up over these columns."""
    for at in columns:
        _check_ranges(table, at, reading)
        total = _total_label(table, at, groups, counts)
        # Among values that the user listed, one may equal the sum of the rest by chance.
        is_listed = any(total in one for one in reading.where.values())
        if total and (_EVERYONE.search(total) or not is_listed):
            raise InputError(
                f"{table.body.source}: the column {table.title(at)!r} has {total!r} beside its "
                "parts, so that people would be counted twice; give "
                f"{reading.pairs('where', {table.title(at): total})}, or name only the parts"
            )


def _check_ranges(table: Table, at: int, reading: Reading) -> None:
    """Age groups such as 15-74 and 20-66 count the same people. 0-5 and 5-10 do not."""
    found = filter(None, map(_RANGE.fullmatch, table.values(at)))
    ranges = sorted(
        (int(one[1]), int(one[2]), one[0]) for one in found if int(one[1]) < int(one[2])
    )
    for (_, end, first), (start, _, second) in pairwise(ranges):
        if start < end:
            raise InputError(
                f"{table.body.source}: {first!r} and {second!r} in the column {table.title(at)!r} "
                "overlap, so that people would be counted twice; choose values that do not, each "
                f"as with {reading.pairs('where', {table.title(at): 'VALUE'})}"
            )


def check_adding_up(
    table: Table, groups: Ints, used: Collection[int], counts: Floats, what: str, reading: Reading
) -> int | None:
    """The rows of a group may be added up only over columns that `where` was told of.

    Returns the first row that repeats another in those columns too.
    """
    if telling := telling_columns(table, groups, used):
        at = next((at for at in telling if holds_times(table, at)), telling[0])
        title, total = table.title(at), _total_label(table, at, groups, counts)
        remedy = f"choose one, as with {reading.pairs('where', {title: total or 'VALUE'})}"
        if not total and not holds_times(table, at):
            every = reading.pairs("where", {title: EVERY_VALUE})
            remedy += f", or add up parts that do not overlap with {every}"
        raise InputError(
            f"{table.body.source}: the column {title!r} ({listed(table.values(at), 4)}) tells "
            f"repeated {what} apart; {remedy}"
        )
    if reading.totals != "keep":
        _check_totals(
            table, [at for at in table.filtered if at not in used], groups, counts, reading
        )
    keys = np.column_stack([groups, table.body.cells[:, table.filtered]])
    is_repeat = np.ones(len(keys), bool)
    is_repeat[np.unique(group_numbers(keys), return_index=True)[1]] = False
    return int(is_repeat.argmax()) if is_repeat.any() else None
