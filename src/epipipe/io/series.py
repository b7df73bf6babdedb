"""The reader of series, for both a fit and a calibration. docs/files.md has its rules."""

import re
from collections.abc import Callable, Collection, Iterator, Mapping, Sequence
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from epipipe.arrays import Bools, Floats, Ints
from epipipe.errors import InputError
from epipipe.io import intervals
from epipipe.io.cells import is_gap, is_number
from epipipe.io.grid import Grid
from epipipe.io.intervals import Clock, Series
from epipipe.io.labels import is_total, town_name, words_in
from epipipe.io.options import Reading
from epipipe.io.selection import (
    Table,
    check_adding_up,
    group_numbers,
    joined,
    listed,
    telling_columns,
)
from epipipe.io.series_counts import (
    Counted,
    about_line_lists,
    ask_for_the_kind,
    check_titles,
    often_falls,
)
from epipipe.io.series_table import arrange, table_of
from epipipe.io.series_times import DAYS_IN, Timeline, read_timeline, time_word
from epipipe.system.matrix import name_key

_KIND_IN_A_HEADING = {
    "incidence": re.compile(r"^new$|\bnew (cases|infections)|incidence", re.IGNORECASE),
    "cumulative": re.compile(r"[ck]umulat|running total", re.IGNORECASE),
}

_REPLICATE = re.compile(r"rep|replicate|repeat|observer|measurement")
SAME = 0.8  # the share of its counts above 0 in which a copy agrees, though it was revised


class Request(NamedTuple):
    """What a command looks for in a table."""

    names: Sequence[str]  # of the counts, as the option `column` knows them
    only: str | None  # the name that a series without a title gets, if there is no doubt
    # From the columns that `column` names, and those that are in other use.
    choose: Callable[[Table, Mapping[str, list[int]], Collection[int]], dict[str, Counted]]
    strata: Sequence[str] = ()  # the titles of columns that say which stratum a row counts
    is_for_a_model: bool = False  # whose durations and dates must agree with the table's times


class Reports(NamedTuple):
    series: list[Series]  # within the period, for each name and each part of the population
    clock: Clock
    negative: tuple[tuple[str, float], ...]  # the places and values of such counts
    notes: list[str]
    warnings: list[str]


class SeriesRows(NamedTuple):
    table: Table
    used: list[int]  # all columns that are read
    of_strata: list[int]
    stratum: Ints  # the number of the one that each row counts
    time: Ints  # its position on the timeline


def read_series(data: Any, request: Request, reading: Reading) -> Reports:
    """From a file, a DataFrame or a dict of columns."""
    with table_of(data, request.names, reading) as (table, headings):
        context = " | ".join([*table.titles, *headings.words(headings.cells.ravel())])
        table, when, named, strata = arrange(
            table, request.names, request.only, request.strata, reading
        )
        of_strata = [at for one in strata.values() for at in one]
        of_labels = [*when, *of_strata, *table.filtered]
        empty = [at for at in range(len(table.titles)) if all(map(is_gap, table.values(at)))]
        counted = request.choose(table, named, [*of_labels, *empty])
        _check_headings(headings, counted.values(), reading)
        of_counts = [at for one in counted.values() for at in one.columns]
        used = [*when, *of_strata, *of_counts]
        _note_the_columns(table, when, used)

        timeline = read_timeline(table, when, of_counts, context, request.is_for_a_model, reading)
        values, negative = _numbers(table, when, of_counts, timeline, reading)
        labels, stratum = _strata(table, strata)
        rows = SeriesRows(table, used, of_strata, stratum, timeline.row_times)
        series = []
        for name, own in counted.items():
            counts = np.array([values[at] for at in own.columns])
            interval = _days_between_reports(timeline, counts)
            check_titles(table, own, interval, bool(timeline.clock.unit), reading)
            titles = tuple(map(table.title, own.columns))
            others = {*range(len(table.titles))} - {*of_labels, *own.columns}
            is_alone = not any(is_number(x) for at in others for x in table.values(at)[:9])
            found = Series(name, titles, own.kind, own.is_stated, is_alone)
            for number, at, sums in added_up(rows, counts, own.kind, timeline, reading):
                series += _in_period(found._replace(stratum=labels[number]), at, sums, timeline)
    body = table.body
    notes, warnings = ([*dict.fromkeys(one)] for one in (body.notes, body.warnings))
    return Reports(series, timeline.clock, negative, notes, warnings)


def _check_headings(headings: Grid, counted: Collection[Counted], reading: Reading) -> None:
    """A line above the table may say what a bare title such as I or cases does not."""
    main = [one for one in counted if one.kind]
    if len(main) != 1 or main[0].is_stated:
        return
    said = {kind: headings.where(words.search) for kind, words in _KIND_IN_A_HEADING.items()}
    for kind, is_there in said.items():
        if kind != main[0].kind and is_there.any():
            problem = f"{headings.first(is_there)} stands above the table, so its counts"
            raise ask_for_the_kind(problem, reading)


def _days_between_reports(timeline: Timeline, counts: Floats) -> float:
    """A weekly count may stand in daily rows, with 0 or nothing on the other days."""
    reports = timeline.ends[timeline.row_times[(counts > 0).any(axis=0)]]
    interval = intervals.usual_interval(reports) or intervals.usual_interval(timeline.ends)
    return (interval or 1) * DAYS_IN[timeline.clock.unit or "day"]


def _note_the_columns(table: Table, when: list[int], used: list[int]) -> None:
    titles, notes = [table.titles[at] for at in when], table.body.notes
    if len(titles) > 1:
        notes.append(f"The columns {listed(titles)} were read as the time.")
    elif time_word(titles[0]) not in ("date", "time", "day"):
        named = repr(titles[0]) if titles[0] else "without a title"
        notes.append(f"The column {named} was read as the time.")
    if unused := [
        one for at, one in enumerate(table.titles) if one and at not in [*used, *table.filtered]
    ]:
        notes.append(f"Columns not used: {listed(unused)}")


def _numbers(
    table: Table, when: list[int], columns: list[int], timeline: Timeline, reading: Reading
) -> tuple[dict[int, Floats], tuple[tuple[str, float], ...]]:
    """By column, and the negative ones in the period."""
    numeric = [*columns, *(when if timeline.clock.day_zero is None else [])]
    rows = table.numbers(numeric, reading)
    if reading.empty:
        rows = np.nan_to_num(rows)
    is_negative = (rows < 0) & timeline.is_in_period[timeline.row_times]
    negative = tuple(
        (table.body.place(row, columns[at]), rows[at, row])
        for at, row in np.argwhere(is_negative[: len(columns)])
    )
    return dict(zip(columns, rows, strict=False)), negative


def _strata(table: Table, columns: Mapping[str, list[int]]) -> tuple[list[dict[str, str]], Ints]:
    """The towns, regions and groups that the table counts, and the number of each row's."""
    strata: dict[str, list[str]] = {}
    for role, own in columns.items():
        (column,) = joined(table.body, own)
        column.check_calculated()
        if (is_worded := column.where(lambda x: x and (is_gap(x) or is_total(x)))).any():
            table.body.notes.append(f"{column.first(is_worded)} was taken to mean everyone.")
        texts = column.words(column.cells[:, 0])
        spelt: dict[str, str] = {}  # Oslo and OSLO are one series
        names = {
            text: spelt.setdefault(name_key(town_name(text)), town_name(text))
            for text in dict.fromkeys(texts)
            if not (is_gap(text) or is_total(text))
        }
        strata[role] = [names.get(text, "") for text in texts]
    if "town" in strata and "region" in strata:  # which then only says where the town lies
        pairs = zip(strata["town"], strata["region"], strict=True)
        strata["region"] = ["" if town else region for town, region in pairs]
    numbers: dict[tuple[str, ...], int] = {}
    rows = zip(*strata.values(), strict=True) if strata else [()] * len(table.body.cells)
    stratum = np.array([numbers.setdefault(row, len(numbers)) for row in rows])
    return [dict(zip(strata, row, strict=True)) for row in numbers], stratum


def _in_period(series: Series, at: Ints, counts: Floats, timeline: Timeline) -> list[Series]:
    """`at` has the positions on the timeline. Rows outside the period still say what it is like."""
    is_in = timeline.is_in_period[at]
    if not is_in.any():
        return []
    first = int(is_in.argmax())
    return [
        series._replace(
            time=timeline.times[at[is_in]],
            ends=timeline.ends[at[is_in]],
            columns=counts[:, is_in],
            beginning=timeline.ends[at[first - 1]] if first else timeline.beginnings[at[0]],
            often_falls=often_falls(counts.sum(axis=0)),
        )
    ]


def added_up(
    rows: SeriesRows, counts: Floats, kind: str | None, timeline: Timeline, reading: Reading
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


def _are_replicates(rows: SeriesRows, counts: Floats, kind: str | None, reading: Reading) -> bool:
    """Whether the rows of one time are repeated measurements. Else they must be parts of a sum.

    Blank cells do not count, so the tables of two series may stand one below the other.
    """
    is_known = np.asarray(~np.isnan(counts).all(axis=0))
    table = replace(rows.table, body=rows.table.body.part(is_known))
    groups = group_numbers(np.column_stack([rows.stratum, rows.time])[is_known])
    if groups.max(initial=-1) + 1 == len(groups):
        return False
    telling = telling_columns(table, groups, rows.used)
    title = table.titles[telling[0]] if telling else ""
    if kind in (None, "prevalence") and any(map(_REPLICATE.fullmatch, words_in(title))):
        table.body.notes.append(f"The column {title!r} marks repeated measurements.")
        return True
    values = np.nansum(counts, axis=0)[is_known]
    try:
        row = check_adding_up(table, groups, rows.used, values, "times", reading)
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
