"""Brings each layout into the usual one, which has a row for each time and a column of counts.

The others have a column for each date, or are a line list, with a row for each case.
"""

import re
from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from epipipe.errors import InputError
from epipipe.io.reading.cells import is_gap
from epipipe.io.reading.options import EVERY_VALUE, Reading
from epipipe.io.reading.outbreaks.time_columns import are_across, choose_time, is_moment
from epipipe.io.reading.outbreaks.titles import is_title_of, meaning
from epipipe.io.reading.stubs import filled_down
from epipipe.io.reading.table import Table

UNTITLED = "counts"  # the title of the column that holds a series which had none
_CASE_ID = re.compile(r"((case|patient|record)[ _.]?)?id", re.IGNORECASE)
_NUMBER_OF_CASES = re.compile(
    r"n|(cases?.?)?counts?|(new.?|(n|no|num|number).?( ?of.)?)?cases"
    r"|freq(uency)?|antall?|anzahl(fall)?",
    re.IGNORECASE,
)


class Arranged(NamedTuple):
    table: Table
    when: list[int]  # the columns of the time
    named: dict[str, list[int]]  # those of the counts that are settled already
    strata: dict[str, list[int]]


def arrange(
    table: Table, names: Sequence[str], only: str | None, strata: Sequence[str], reading: Reading
) -> Arranged:
    """The arguments are those of a Request."""
    is_wide = are_across(table.titles) and "time" not in reading.column
    if reading.where:  # a blank town means everyone, and not the town above
        has_strata = any(role in reading.column or table.titled(role) for role in strata)
        table = table if has_strata else replace(table, body=filled_down(table.body))
        table = table.chosen_rows(reading, may_be_blank=has_strata or is_wide)
    when, is_titled = list[int](), True
    if is_wide and (titles := _titles_of_rows(table, names, reading)):
        table, when = _transposed(table, titles), [0]
    elif is_wide:
        table, is_titled = _stacked(table), False
        when = [len(table.titles) - 2]
    elif reading.line_list:
        table, is_titled = _with_ones(table), False

    named = table.all_named(["time", *names, *strata], reading)
    if only and not is_titled and named.keys().isdisjoint(names):
        named[only] = [len(table.titles) - 1]
    taken = {at for one in named.values() for at in one}
    taken |= {table.find(title) or 0 for title, x in reading.where.items() if EVERY_VALUE in x}
    for role in strata:
        if role not in (*named, *names) and (at := table.find(role)) not in {None, *taken}:
            named[role] = [int(at or 0)]
    counts = [at for name in names for at in named.get(name, table.titled(name))]
    when = when or choose_time(table, [*counts, *taken], reading)
    if reading.line_list:
        table = _checked_line_list(table, when, named, reading)
    return Arranged(
        table,
        when,
        {name: named[name] for name in names if name in named},
        {role: named[role] for role in strata if role in named and role not in names},
    )


def _titles_of_rows(table: Table, names: Sequence[str], reading: Reading) -> list[str]:
    """From a column that says what each row counts, if there is one."""
    pieces = {piece for one in reading.column.values() for piece in one.split("+")}
    for at in range([*map(is_moment, table.titles)].index(True)):
        titles = table.body.words(table.body.cells[:, at])
        if len(set(titles)) == len(titles) and (
            pieces.intersection(titles)
            or set(titles) <= set(names)
            or any(
                len(title) > 1
                and (meaning(title).quantity or any(is_title_of(x, title) for x in names))
                for title in titles
            )
        ):
            return titles
    return []


def _transposed(table: Table, titles: list[str]) -> Table:
    """Each row is a series, such as S, I or R."""
    body, dated = table.body, [at for at, title in enumerate(table.titles) if is_moment(title)]
    cells = np.column_stack([len(body.texts) + np.array(dated), body.cells[:, dated].T])
    places = [
        [f"{body.source}, title of column {body.first_column + at}"]
        + [body.place(row, at) for row in range(len(titles))]
        for at in dated
    ]
    turned = body.rearranged(cells, table.titles, np.zeros(len(dated), int), places)
    return Table(["date", *titles], turned)


def _stacked(table: Table) -> Table:
    """Each row is a part of the population. Its labels are repeated for each date."""
    body, dated = table.body, [at for at, title in enumerate(table.titles) if is_moment(title)]
    labels = [at for at in range(len(table.titles)) if at not in dated]
    rows, columns = np.repeat(range(len(body.cells)), len(dated)), np.tile(dated, len(body.cells))
    cells = np.column_stack(
        [body.cells[:, labels][rows], len(body.texts) + columns, body.cells[rows, columns]]
    )
    places = [
        [*(body.place(row, x) for x in labels), f"the date of {own}", own]
        for row, at in zip(rows.tolist(), columns.tolist(), strict=True)
        for own in [body.place(row, at)]
    ]
    return Table(
        [*(table.titles[at] for at in labels), "date", UNTITLED],
        body.rearranged(cells, table.titles, rows, places),
        tuple(labels.index(at) for at in table.filtered if at in labels),
    )


def _with_ones(table: Table) -> Table:
    body = table.body
    cells = np.column_stack([body.cells, np.full(len(body.cells), len(body.texts))])
    names = [*body.column_names, UNTITLED] if body.column_names else ()
    body = replace(body, texts=[*body.texts, "1"], cells=cells, column_names=names)
    return replace(table, titles=[*table.titles, UNTITLED], body=body)


def _checked_line_list(
    table: Table, when: list[int], named: dict[str, list[int]], reading: Reading
) -> Table:
    """Without the cases that have no date."""
    body = table.body
    name = next((name for name, own in named.items() if own == [len(table.titles) - 1]), None)
    if reading.observed not in (None, "incidence"):
        raise InputError(f"a line list gives new cases, so leave out {reading.name('observed')}")
    for at, title in enumerate(table.titles):
        if name and _NUMBER_OF_CASES.fullmatch(title) and table.values(at) != ["1"]:
            raise InputError(
                f"{body.source}: the column {title!r} suggests that a row is not one case. To add "
                f"up its numbers by date, give {reading.pairs('column', {name: title})}"
            )
        if not _CASE_ID.fullmatch(title):
            continue
        ids, counts = np.unique(body.cells[:, at], return_counts=True)
        if twice := [text for text in body.words(ids[counts > 1]) if not is_gap(text)]:
            raise InputError(
                f"{body.source}: the case {twice[0]!r} has several rows; delete all but one, or "
                f"choose among them with {reading.name('where')}"
            )
    is_undated = np.asarray(body.where(is_gap)[:, when].any(axis=1))
    if is_undated.any() and (reading.gaps != "missing" or is_undated.all()):
        raise InputError(
            f"{body.place(int(is_undated.argmax()), when[0])}: this case has no date. Choose "
            f"another date with {reading.pairs('column', {'time': 'TITLE'})}, or leave out the "
            f"{is_undated.sum():,} such cases with {reading.option('gaps', 'missing')}"
        )
    body.note_left_out([*body.row_numbers[is_undated]], "cases without a date")
    return replace(table, body=body.part(~is_undated))
