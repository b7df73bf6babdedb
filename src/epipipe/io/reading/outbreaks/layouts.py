"""The two layouts of an outbreak: a row for each time, or a column for each date."""

import re
from collections.abc import Sequence

import numpy as np

from epipipe.arrays import Floats, Ints
from epipipe.errors import InputError
from epipipe.io.outbreak import Outbreak
from epipipe.io.reading import repeats
from epipipe.io.reading.cells import Cells, is_gap
from epipipe.io.reading.grid import Grid
from epipipe.io.reading.labels import words_in
from epipipe.io.reading.options import Reading
from epipipe.io.reading.outbreaks.count_columns import (
    ROLES,
    Choice,
    ask_for_the_kind,
    choose_counts,
)
from epipipe.io.reading.outbreaks.series import Column, added_up_by_time, as_outbreak, read_series
from epipipe.io.reading.outbreaks.shape import never_falls
from epipipe.io.reading.outbreaks.time_columns import choose_time, is_moment, read_times, time_word
from epipipe.io.reading.outbreaks.titles import meaning
from epipipe.io.reading.table import Table, group_numbers, listed

_REPLICATE = re.compile(r"rep|replicate|repeat|observer|sample|measurement|run|trial|lab")


def are_across(titles: Sequence[str]) -> bool:
    """Whether the dates are the titles of the columns."""
    return len({*filter(is_moment, titles)}) >= 3 and not any(map(time_word, titles[1:]))


def from_columns(table: Table, reading: Reading) -> Outbreak:
    """A row for each time."""
    body = table.body
    named = table.all_named(["time", *ROLES], reading)
    counted = {role: named[role] for role in ROLES if role in named}
    when = choose_time(table, [at for one in counted.values() for at in one], reading)
    empty = [at for at in range(len(table.titles)) if all(map(is_gap, table.values(at)))]
    choice = choose_counts(
        body.source, table.titles, counted, [*when, *table.filtered, *empty], reading
    )
    columns = {
        at: Column(table.title(at), cells_of(body.column(at)))
        for one in choice.columns.values()
        for at in one
    }
    titles = [table.titles[at] for at in when]
    time_cells = [cells_of(body.column(at)) for at in when]
    note_the_columns(table, when, [*when, *columns])

    groups = group_numbers(body.cells[:, when])
    telling = repeats.telling_columns(table, groups, [*when, *columns])
    times = read_times(titles, time_cells, reading)
    series = read_series(times, columns, usual_decimal_mark(body), reading)
    if groups.max() + 1 < len(groups):
        counts = np.nansum(list(series.values.values()), axis=0)
        if _are_parts(table, telling, groups, counts, choice, reading):
            parts = group_numbers(body.cells[:, table.filtered])
            is_absent_zero = choice.observed == "incidence" or bool(reading.empty)
            series = added_up_by_time(series, parts, is_absent_zero)
            body.notes.append("The chosen rows of each time were added up.")
    return as_outbreak(body.source, series, times, columns, choice, reading)


def note_the_columns(table: Table, when: list[int], used: list[int]) -> None:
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


def _are_parts(
    table: Table, telling: list[int], groups: Ints, counts: Floats, choice: Choice, reading: Reading
) -> bool:
    """Rows of one time are parts to be added up, or else repeated measurements of a prevalence."""
    is_prevalence = choice.observed == "prevalence"
    if telling:
        are_replicates = any(map(_REPLICATE.fullmatch, words_in(table.titles[telling[0]])))
        if not (is_prevalence and are_replicates):
            total = repeats.total_label(table, telling[0], groups, counts)
            raise repeats.must_choose(table, telling, "times", total, reading)
        remedy = reading.pairs("where", {table.title(telling[0]): "VALUE"})
        table.body.warnings.append(
            f"The {repeats.told_apart(table, telling, 'times')}. They were fitted as repeated "
            f"measurements of one outbreak. To fit one series, give {remedy}."
        )
        return False
    if (row := repeats.first_true_repeat(table, groups)) is None:
        repeats.check_totals(table, table.filtered, groups, counts, reading)
        return True
    if not is_prevalence or any(len(table.values(at)) > 1 for at in table.filtered):
        raise InputError(
            f"{table.body.source}, row {table.body.row_numbers[row]}: this time comes twice; "
            f"delete one of the rows, or choose among them with {reading.name('where')}"
        )
    return False


def from_rows(table: Table, reading: Reading) -> Outbreak:
    """A column for each date, and a row for each region, or for each of S, I and R."""
    body, dated = table.body, [at for at, title in enumerate(table.titles) if is_moment(title)]
    header = {
        f"{body.source}, title of column {body.first_column + at}": table.titles[at] for at in dated
    }
    times = read_times([""], [header], reading)
    titles = _titles_of_rows(table, dated, reading)
    rows = [body.part(slice(row, row + 1)) for row in range(len(body.cells))]
    choice = _choice_by_titles(table, titles, reading) if titles else None
    if not choice:
        if telling := repeats.telling_columns(table, np.zeros(len(rows), int), dated):
            raise repeats.must_choose(table, telling, "series", None, reading)
        if (row := repeats.first_true_repeat(table, np.zeros(len(rows), int))) is not None:
            raise InputError(f"{body.source}, row {body.row_numbers[row]}: this series comes twice")
        choice = Choice({"I": list(range(len(rows)))}, reading.observed or "prevalence", [])
    values = [one for values in reading.where.values() for one in values if one not in ("", "*")]
    name = ", ".join(values) or "cases by date"
    columns = {
        row: Column(titles[row] if titles else name, cells_of(rows[row], dated))
        for one in choice.columns.values()
        for row in one
    }
    series = read_series(times, columns, usual_decimal_mark(body), reading)
    if not titles:
        sums = np.nansum(list(series.values.values()), axis=1)
        repeats.check_totals(table, table.filtered, np.zeros(len(rows), int), sums, reading)
    outbreak = as_outbreak(body.source, series, times, columns, choice, reading)
    if titles or reading.observed:
        return outbreak
    if never_falls(outbreak.counts[1]):
        raise ask_for_the_kind(body.source, "the series, which has no title,", reading)
    remedy = reading.option("observed", "incidence")
    doubt = f"The series has no title, and was read as prevalence. For new cases give {remedy}."
    return outbreak._replace(warnings=(*outbreak.warnings, doubt))


def _titles_of_rows(table: Table, dated: list[int], reading: Reading) -> list[str]:
    """From a column that says what each row counts, if there is one."""
    for at in range(dated[0]):
        titles = table.body.words(table.body.cells[:, at])
        is_named = any(
            titles.count(piece) for one in reading.column.values() for piece in one.split("+")
        )
        if len(set(titles)) == len(titles) and (
            is_named
            or any(meaning(x).quantity and len(x) > 1 for x in titles)
            or set(titles) <= set("SIR")
        ):
            return titles
    if reading.column:
        raise InputError(
            f"{table.body.source} has its dates across the columns; choose a row with "
            f"{reading.name('where')}, in place of {reading.name('column')}"
        )
    return []


def _choice_by_titles(table: Table, titles: list[str], reading: Reading) -> Choice:
    named = Table(titles, table.body).all_named(ROLES, reading)
    return choose_counts(table.body.source, titles, named, [], reading)


def cells_of(line: Grid, columns: Sequence[int] = (0,)) -> Cells:
    """Of one column, or of some columns of one row."""
    line.check_calculated()
    places = [(row, at) for row in range(len(line.cells)) for at in columns]
    return {line.place(*place): line.texts[line.cells[place]] for place in places}


def usual_decimal_mark(grid: Grid) -> str | None:
    """Semicolons are the custom where the comma marks decimals, and a point may mark thousands."""
    return None if grid.separator == "semicolon" else "."
