"""Finds the table of a series in a file, a DataFrame or a dict, and gives it a row for each time.

It may come with a column for each date, or as a line list, with a row for each case.
"""

import re
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import replace
from os import PathLike
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from epipipe.errors import InputError
from epipipe.io.cells import is_gap, is_number
from epipipe.io.formats import SAMPLE_ROWS, frame_rows, opened
from epipipe.io.grid import Grid, gather
from epipipe.io.headers import filled_down, with_row_names
from epipipe.io.labels import is_title_of, is_total, meaning
from epipipe.io.options import EVERY_VALUE, Reading
from epipipe.io.selection import Table, as_table, is_named_in
from epipipe.io.series_counts import about_line_lists
from epipipe.io.series_times import are_across, choose_time, is_about_time, is_moment, time_word

_WRONGLY_SPLIT = re.compile(r"\w[,;\t]\w|[,;]$")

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


@contextmanager
def opened_table(
    path: str | PathLike[str], reading: Reading, has_numbers: bool = True
) -> Iterator[tuple[Table, Grid]]:
    """The table, and the titles above its header. Totals and footnotes may follow its last row."""

    def likeness(rows: list[list[str]]) -> tuple[int, float]:
        has_data = not has_numbers or any(len(row) > 1 and any(map(is_number, row)) for row in rows)
        return max((_as_header(row, reading)[:2] for row in rows if has_data), default=(0, 0))

    with opened(Path(path), reading, likeness) as grid:
        sample = [grid.words(row) for row in grid.cells[: 1 if grid.has_header else SAMPLE_ROWS]]
        first = max(range(len(sample)), key=lambda row: _as_header(sample[row], reading))
        if reading.line_list:  # whose rows have words such as confirmed and recovered too
            rows = [row for row in range(first) if any(map(is_about_time, sample[row]))]
            first = next((row for row in rows if _as_header(sample[row], reading)[0]), first)
        grid.note_left_out([*grid.row_numbers[:first]], "titles")
        above = grid.part(slice(first))
        margin = int(grid.cells[first:].any(axis=0).argmax())
        grid = with_row_names(_without_footer(grid.part(slice(first, None), slice(margin, None))))
        yield _as_table(grid), above


@contextmanager
def table_of(data: Any, names: Sequence[str], reading: Reading) -> Iterator[tuple[Table, Grid]]:
    """As `opened_table`, for any data. The `names` of counts help to find a file's header."""
    if isinstance(data, str | PathLike):
        titles = {name: name for name in names if not meaning(name).quantity} | dict(reading.column)
        with opened_table(data, replace(reading, column=titles), not reading.line_list) as found:
            _check_has_data(found[0], reading)
            yield found
    else:
        table = given_table(data, reading)
        _check_has_data(table, reading)
        yield table, table.body.part(slice(0))


def given_table(data: Any, reading: Reading, source: str = "data") -> Table:
    """From a DataFrame or a dict of columns. A DataFrame's index may hold the times."""
    import pandas as pd  # here, so that the Snakefile does without it

    columns = list(data.values()) if isinstance(data, Mapping) else []
    dated = pd.DatetimeIndex | pd.PeriodIndex
    if columns and all(isinstance(getattr(one, "index", None), dated) for one in columns):
        data = pd.concat([_by_last_days(one).to_frame(name) for name, one in data.items()])
    data = _by_last_days(data)
    if hasattr(data, "to_frame"):  # a Series
        data = data.to_frame()
    if not hasattr(data, "items"):
        kind = type(data).__name__
        raise InputError(f"{source} must be a path, a DataFrame or a dict of columns; got {kind}")
    named = [(str(title), values) for title, values in data.items()]
    if (index := getattr(data, "index", None)) is not None:
        levels = [(name, index.get_level_values(at)) for at, name in enumerate(index.names)]
        named += [(str(name or "time"), x) for name, x in levels if name or x.dtype.kind == "M"]
    if any(np.ndim(values) != 1 or len(values) != len(named[0][1]) for _, values in named):
        raise InputError(f"the columns of {source} must be sequences of one length")
    frame = pd.DataFrame({at: list(values) for at, (_, values) in enumerate(named)})
    titles = [title for title, _ in named]
    grid = gather(source, frame_rows(frame.set_axis(titles, axis=1), -1, reading))
    if len(set(titles)) == len(titles):
        grid = replace(grid, column_names=titles)
    return as_table(grid, has_header=True)


def _by_last_days(data: Any) -> Any:
    """For an index of pandas' periods."""
    if not hasattr(getattr(data, "index", None), "to_timestamp"):
        return data
    return data.set_axis(data.index.to_timestamp(how="end").normalize().rename("date_end"))


def _check_has_data(table: Table, reading: Reading) -> None:
    is_one_column = len(table.titles) < 2 and not any(map(_WRONGLY_SPLIT.search, table.titles))
    if is_one_column and not reading.line_list:
        raise InputError(
            f"{table.body.source} needs a column named time or date, and one of counts; it has "
            f"{table.list_titles()}{about_line_lists(reading)}"
        )
    if not len(table.body.cells):
        raise InputError(f"{table.body.source} has no rows of data")


def _as_header(cells: list[str], reading: Reading) -> tuple[int, float, int]:
    """How many kinds of column a row names, how much of the row that is, and its other words."""
    filled = [cell for cell in cells if cell]
    if not any(cells[1:]):
        return 0, 0, 0
    if any(map(is_number, filled)) and not all(x.isdecimal() for x in filled if is_number(x)):
        return 0, 0, 0
    if are_across(cells[:50]):
        return 2, 1, 0
    if any(map(is_moment, filled[:50])):
        return 0, 0, 0
    named = {
        _kind_of_title(cell, reading) for cell in filled if not _WRONGLY_SPLIT.search(cell)
    } - {None}
    return len(named), len(named) / len(filled), 0 if any(map(is_number, filled)) else len(filled)


def _kind_of_title(title: str, reading: Reading) -> str | None:
    if is_named_in(reading, title):
        return title
    return time_word(title) or ("date" if is_about_time(title) else meaning(title).quantity)


def _as_table(grid: Grid) -> Table:
    table = as_table(grid, has_header=True)
    titles = table.titles[: len(np.trim_zeros(grid.cells[0], "b"))]
    if grid.separator == "space":  # what stands in brackets is no column of its own
        joined = re.sub(
            r"\0[(\[].*?[)\]]", lambda found: found[0].replace("\0", " "), "\0".join(titles)
        )
        titles = joined.split("\0")
    body, widths = table.body, table.body.widths()
    if (is_ragged := (body.lengths < len(titles)) | (widths > len(titles))).any():
        row = int(is_ragged.argmax())
        raise InputError(
            f"{body.place(row, min(widths[row], len(titles)))}: the header has {len(titles)} "
            f"columns, and this row {widths[row]}"
        )
    return Table(titles, body.part(columns=slice(len(titles))))


def _without_footer(grid: Grid) -> Grid:
    end = len(grid.cells) if grid.has_header else grid.start_of_a_long_footer()
    while end > 2 and _is_footer(
        [text for text in grid.words(grid.cells[end - 1]) if text], grid.words(grid.cells[1, :1])[0]
    ):
        end -= 1
    grid.note_left_out([*grid.row_numbers[end:]], "totals or footnotes")
    return grid.part(slice(end))


def _is_footer(cells: list[str], first_of_the_table: str) -> bool:
    """Total beside a date is a region or an age group, and not the sum of the rows above."""
    is_sentence = len(cells) == 1 and len(re.findall(r"[^\W\d]{2,}", cells[0])) > 2
    is_sum = (
        is_total(cells[0]) and cells[0] != first_of_the_table and not any(map(is_moment, cells))
    )
    return is_sentence or is_sum or bool(re.match(r"[^\W\d]+:", cells[0]))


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
