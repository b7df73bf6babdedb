"""The reader of series, for both a fit and a calibration. docs/files.md has its rules."""

import re
from collections.abc import Callable, Collection, Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np

from epipipe.arrays import Floats, Ints
from epipipe.io.outbreak import Clock, Series
from epipipe.io.reading import intervals
from epipipe.io.reading.cells import is_gap, is_number
from epipipe.io.reading.grid import Grid
from epipipe.io.reading.labels import is_total, town_name
from epipipe.io.reading.options import Reading
from epipipe.io.reading.outbreaks import layouts, parts, shape
from epipipe.io.reading.outbreaks.count_columns import Counted, ask_for_the_kind, check_titles
from epipipe.io.reading.outbreaks.file import table_of
from epipipe.io.reading.outbreaks.time_columns import DAYS_IN, time_word
from epipipe.io.reading.outbreaks.timeline import Timeline, read_timeline
from epipipe.io.reading.table import Table, joined, listed
from epipipe.models.towns import name_key

_KIND_IN_A_HEADING = {
    "incidence": re.compile(r"^new$|\bnew (cases|infections)|incidence", re.IGNORECASE),
    "cumulative": re.compile(r"[ck]umulat|running total", re.IGNORECASE),
}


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


def read_series(data: Any, request: Request, reading: Reading) -> Reports:
    """From a file, a DataFrame or a dict of columns."""
    with table_of(data, request.names, reading) as (table, headings):
        context = " | ".join([*table.titles, *headings.words(headings.cells.ravel())])
        table, when, named, strata = layouts.arrange(
            table, request.names, request.only, request.strata, reading
        )
        of_strata = [at for one in strata.values() for at in one]
        empty = [at for at in range(len(table.titles)) if all(map(is_gap, table.values(at)))]
        counted = request.choose(table, named, [*when, *of_strata, *table.filtered, *empty])
        _check_headings(headings, counted.values(), reading)
        of_counts = [at for one in counted.values() for at in one.columns]
        used = [*when, *of_strata, *of_counts]
        _note_the_columns(table, when, used)

        timeline = read_timeline(table, when, of_counts, context, request.is_for_a_model, reading)
        values, negative = _numbers(table, when, of_counts, timeline, reading)
        labels, stratum = _strata(table, strata)
        rows = parts.Rows(table, used, of_strata, stratum, timeline.row_times)
        series = []
        for name, own in counted.items():
            counts = np.array([values[at] for at in own.columns])
            interval = _days_between_reports(timeline, counts)
            check_titles(table, own, interval, bool(timeline.clock.unit), reading)
            titles = tuple(map(table.title, own.columns))
            others = {*range(len(table.titles))} - {
                *when,
                *of_strata,
                *table.filtered,
                *own.columns,
            }
            is_alone = not any(is_number(x) for at in others for x in table.values(at)[:9])
            found = Series(name, titles, own.kind, own.is_stated, is_alone)
            for number, at, sums in parts.added_up(rows, counts, own.kind, timeline, reading):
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
            often_falls=shape.often_falls(counts.sum(axis=0)),
        )
    ]
