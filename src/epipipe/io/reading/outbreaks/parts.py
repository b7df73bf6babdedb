"""Rows that share a time: parts to be added up, repeated measurements, or cases to be counted."""

import re
from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from epipipe.arrays import Bools, Floats, Ints
from epipipe.errors import InputError
from epipipe.io.reading import repeats
from epipipe.io.reading.labels import words_in
from epipipe.io.reading.options import Reading
from epipipe.io.reading.outbreaks.count_columns import about_line_lists
from epipipe.io.reading.outbreaks.timeline import Timeline
from epipipe.io.reading.table import Table, group_numbers

_REPLICATE = re.compile(r"rep|replicate|repeat|observer|measurement")
SAME = 0.8  # the share of its counts above 0 in which a copy agrees, though it was revised


class Rows(NamedTuple):
    table: Table
    used: list[int]  # all columns that are read
    of_strata: list[int]
    stratum: Ints  # the number of the one that each row counts
    time: Ints  # its position on the timeline


def added_up(
    rows: Rows, counts: Floats, kind: str | None, timeline: Timeline, reading: Reading
) -> Iterator[tuple[int, Ints, Floats]]:
    """For counts[column, row]: each stratum, its places on the timeline, and the counts there."""
    table, size = rows.table, len(timeline.times)
    summed = [at for at in table.filtered if at not in rows.of_strata]
    part = group_numbers(table.body.cells[:, summed])
    are_replicates = not reading.line_list and _are_replicates(rows, counts, kind, reading)
    order = np.lexsort([rows.time, rows.stratum])
    for stratum, own in enumerate(
        np.split(order, np.flatnonzero(np.diff(rows.stratum[order])) + 1)
    ):
        times, by_part = rows.time[own], counts[:, own, None]  # [column, time, part]
        if reading.line_list:
            by_part = np.array([np.bincount(times, one[own], size) for one in counts])[..., None]
            times = np.arange(size)
        elif not are_replicates:
            times, time = np.unique(times, return_inverse=True)
            _, first, column = np.unique(part[own], return_index=True, return_inverse=True)
            by_part = np.full((len(counts), len(times), len(first)), np.nan)
            for sums, values in zip(by_part, counts[:, own], strict=True):
                np.fmax.at(sums.ravel(), time * len(first) + column, values)
            if len(first) > 1:
                has_row = np.zeros(by_part.shape[1:], bool)
                has_row[time, column] = True
                _check_copies(table, summed, own[first], by_part.sum(axis=0), reading)
                _fill_absent_rows(by_part, has_row, times, kind, timeline)
                table.body.notes.append("The chosen rows of each time were added up.")
        is_in, is_missing = timeline.is_in_period[times], np.isnan(by_part)
        if (is_lost := is_in & is_missing.any(axis=(0, 2)) & ~is_missing.all(axis=(0, 2))).any():
            table.body.warnings.append(
                f"At {is_lost.sum()} of the {is_in.sum()} times, the first "
                f"{timeline.clock.when(timeline.times[times[is_lost][0]])}, a part of a sum is "
                "missing, so the sum was left out. If a missing value means 0, give "
                f"{reading.option('empty')}."
            )
        yield stratum, times, by_part.sum(axis=2)


def _are_replicates(rows: Rows, counts: Floats, kind: str | None, reading: Reading) -> bool:
    """Whether the rows of one time are repeated measurements. Else they must be parts of a sum.

    Blank cells do not count, so the tables of two series may stand one below the other.
    """
    is_known = np.asarray(~np.isnan(counts).all(axis=0))
    table = replace(rows.table, body=rows.table.body.part(is_known))
    groups = group_numbers(np.column_stack([rows.stratum, rows.time])[is_known])
    if groups.max(initial=-1) + 1 == len(groups):
        return False
    telling = repeats.telling_columns(table, groups, rows.used)
    title = table.titles[telling[0]] if telling else ""
    if kind in (None, "prevalence") and any(map(_REPLICATE.fullmatch, words_in(title))):
        table.body.notes.append(f"The column {title!r} marks repeated measurements.")
        return True
    values = np.nansum(counts, axis=0)[is_known]
    try:
        row = repeats.check_adding_up(table, groups, rows.used, values, "times", reading)
        if row is not None:
            raise InputError(
                f"{table.body.source}, row {table.body.row_numbers[row]}: this time comes twice; "
                f"delete one of the rows, or choose among them with {reading.name('where')}. "
                "Repeated measurements of a prevalence need a column titled replicate"
            )
    except InputError as error:
        raise InputError(f"{error}{about_line_lists(reading)}") from None
    return False


def _check_copies(
    table: Table, columns: list[int], rows: Ints, counts: Floats, reading: Reading
) -> None:
    """For counts[time, part], and a row of each part. A town may be listed at two levels, say."""
    for part, own in enumerate(counts.T):
        highest = np.argsort(np.nan_to_num(own))[-3:]
        for other in np.flatnonzero((counts[highest, :part] == own[highest, None]).any(axis=0)):
            is_shared = own + counts[:, other] > 0
            same = own[is_shared & (own == counts[:, other])]
            if len({*same}) >= 3 and len(same) >= SAME * is_shared.sum():
                first, second = table.body.cells[rows[[int(other), part]]]
                at = next(at for at in columns if first[at] != second[at])
                one, copy = table.body.words(np.array([first[at], second[at]]))
                raise InputError(
                    f"{table.body.source}: {one!r} and {copy!r} in the column {table.title(at)!r} "
                    "have the same counts, so that people would be counted twice; choose one, as "
                    f"with {reading.pairs('where', {table.title(at): one})}"
                )


def _fill_absent_rows(
    counts: Floats, has_row: Bools, at: Ints, kind: str | None, timeline: Timeline
) -> None:
    """In counts[column, time, part]. A region counts 0 before its first row."""
    clock, is_in_period = timeline.clock, timeline.is_in_period[at]
    reading, has_begun = clock.reading, np.logical_or.accumulate(has_row)
    is_absent = has_begun & ~has_row
    counts[:, ~has_begun] = 0
    if reading.empty or (kind == "incidence" and reading.gaps == "zero"):
        counts[:, is_absent] = 0
    elif kind == "incidence" and reading.gaps == "reported-later":  # the next count is too high
        counts[:, 1:][:, is_absent[:-1]] = np.nan
    elif kind == "incidence" and not reading.gaps and is_absent[is_in_period].any():
        time = timeline.times[at[is_in_period & is_absent.any(axis=1)][0]]
        raise InputError(
            f"{clock.source}: a part of the sum has no row {clock.when(time)}. Give "
            f"{reading.option('gaps', 'zero')} if it had no cases then, or "
            f"{reading.option('gaps', 'missing')} to leave out such sums"
        )
