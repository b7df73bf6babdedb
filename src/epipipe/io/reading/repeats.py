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
    for at in range(len(table.titles)) if largest > 1 else ():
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


def total_label(table: Table, at: int, groups: Ints, counts: Floats) -> str | None:
    """The label in this column, such as "Both sexes", whose rows hold the sums of the others."""
    values, counts = table.values(at), np.nan_to_num(counts)
    if len(values) > 1 and (found := next(filter(_EVERYONE.search, values), None)):
        return found
    cells = table.body.cells[:, at]
    largest = int(np.bincount(cells, counts).argmax())
    own, others = (np.bincount(groups, counts * ((cells == largest) == x)) for x in (True, False))
    is_sums = len(values) > 2 and np.abs(own - others).sum() <= SLACK * own.sum()
    return table.body.texts[largest] if is_sums else None


def check_totals(
    table: Table, columns: Collection[int], groups: Ints, counts: Floats, reading: Reading
) -> None:
    """For rows that are about to be added up over these columns."""
    for at in columns if reading.totals != "keep" else ():
        _check_ranges(table, at, reading)
        total = total_label(table, at, groups, counts)
        # Among values that the user listed, one may equal the sum of the rest by chance.
        if total and (
            _EVERYONE.search(total) or not any(total in one for one in reading.where.values())
        ):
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


def told_apart(table: Table, columns: list[int], what: str) -> str:
    """The beginning of a message."""
    first, *others = columns
    also = f", as {'do' if others[1:] else 'does'} {listed(map(table.title, others[:3]))}"
    values = listed(table.values(first)[:4]) + ", …" * (len(table.values(first)) > 4)
    return f"column {table.title(first)!r} ({values}) tells repeated {what} apart" + also * bool(
        others
    )


def must_choose(
    table: Table, columns: list[int], what: str, total: str | None, reading: Reading
) -> InputError:
    """Adding up is offered only for parts of a whole, and never for years or days."""
    title = table.title(columns[0])
    remedy = f"choose one, as with {reading.pairs('where', {title: total or 'VALUE'})}"
    if not total and not holds_times(table, columns[0]):
        every = reading.pairs("where", {title: EVERY_VALUE})
        remedy += f", or add up parts that do not overlap with {every}"
    return InputError(f"{table.body.source}: the {told_apart(table, columns, what)}; {remedy}")


def check_adding_up(
    table: Table, groups: Ints, used: Collection[int], counts: Floats, what: str, reading: Reading
) -> None:
    """The rows of a group may be added up only over columns that `where` was told of."""
    if columns := telling_columns(table, groups, used):
        total = total_label(table, columns[0], groups, counts)
        raise must_choose(table, columns, what, total, reading)
    check_totals(table, table.filtered, groups, counts, reading)


def first_true_repeat(table: Table, groups: Ints) -> int | None:
    """A row that repeats another's group, and its values in the columns of `where` too."""
    keys = np.column_stack([groups, table.body.cells[:, table.filtered]])
    is_repeat = np.ones(len(keys), bool)
    is_repeat[np.unique(group_numbers(keys), return_index=True)[1]] = False
    return int(is_repeat.argmax()) if is_repeat.any() else None
