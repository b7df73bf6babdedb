"""Finds the columns of a calibration's data, and makes one row of each series and time."""

from collections.abc import Sequence
from dataclasses import replace
from datetime import datetime
from typing import NamedTuple

import numpy as np
import pandas as pd

from epipipe.arrays import Floats, Ints
from epipipe.errors import InputError
from epipipe.io.reading import repeats
from epipipe.io.reading.cells import is_gap
from epipipe.io.reading.labels import is_total, town_name
from epipipe.io.reading.options import EVERY_VALUE, Reading, surveillance_roles
from epipipe.io.reading.outbreaks import layouts
from epipipe.io.reading.outbreaks.series import Column, Series, added_up_by_time, read_series
from epipipe.io.reading.outbreaks.time_columns import choose_time, read_times, time_word
from epipipe.io.reading.stubs import filled_down
from epipipe.io.reading.table import Table, group_numbers, joined
from epipipe.io.surveillance import SERIES, WHOM
from epipipe.models.towns import name_key

SERIAL_DATES = 20_000  # a spreadsheet's number for a day in 1954


class Reported(NamedTuple):
    rows: pd.DataFrame  # the columns of SERIES, time and value, which is NaN for a blank cell
    day_zero: datetime | None  # if the times are dates, from which they count the days
    days_to_end: int  # of a week that goes by its first day


def read_reported(table: Table, observations: Sequence[str], reading: Reading) -> Reported:
    """The rows of each series are in the order of time."""
    counted, whom = _columns(table, observations, reading)
    if reading.where:  # a blank town means everyone, and not the town above
        table = replace(table, body=table.body if whom else filled_down(table.body))
        table = table.chosen_rows(reading)
    body, of_counts = table.body, [at for one in counted.values() for at in one]
    of_whom = [at for one in whom.values() for at in one]
    when = choose_time(table, [*of_counts, *of_whom], reading)
    used = [*when, *of_counts, *of_whom]
    layouts.note_the_columns(table, when, used)

    cells = {at: layouts.cells_of(body.column(at)) for at in [*when, *of_counts]}
    times = read_times([table.titles[at] for at in when], [cells[at] for at in when], reading)
    columns = {at: Column(table.title(at), cells[at]) for at in of_counts}
    series = _without_clock(read_series(times, columns, layouts.usual_decimal_mark(body), reading))
    if time_word(table.titles[when[0]]) == "date" and series.time.min() > SERIAL_DATES:
        raise InputError(
            f"{body.place(0, when[0])}: {series.time[0]:g} looks like a spreadsheet's number for a "
            "date; format the column as dates, or title it time"
        )
    keys = _whom(table, whom).assign(time=series.time)
    groups = keys.groupby([*WHOM, "time"]).ngroup().to_numpy()
    parts = group_numbers(body.cells[:, [at for at in table.filtered if at not in of_whom]])
    tables = []
    for name, own in counted.items():
        values = np.sum([series.values[at] for at in own], axis=0)
        _check_repeats(table, groups, used, values, reading)
        tables.append(_by_time(keys.assign(observation=name, value=values), parts, reading))
    if parts.any():
        body.notes.append("The chosen rows of each time were added up.")
    return Reported(pd.concat(tables, ignore_index=True), series.day_zero, times.days_to_end)


def _columns(
    table: Table, observations: Sequence[str], reading: Reading
) -> tuple[dict[str, list[int]], dict[str, list[int]]]:
    """Those of the observations, and those that say whom a row counts."""
    source = table.body.source
    if layouts.are_across(table.titles) and "time" not in reading.column:
        raise InputError(
            f"{source} has its dates across the columns; a calibration needs a row for each date, "
            f"with the columns date and {observations[0]}"
        )
    found = table.all_named(surveillance_roles(observations), reading)
    taken = {at for one in found.values() for at in one}
    added_up = {table.find(title) for title, one in reading.where.items() if EVERY_VALUE in one}
    for role in (*observations, *WHOM):
        if role not in found and (at := table.find(role)) not in {None, *taken, *added_up}:
            found[role] = [int(at or 0)]
    counted = {name: found[name] for name in observations if name in found}
    if not counted:
        raise InputError(
            f"{source} needs a column named after an observation of the model "
            f"({', '.join(observations)}), or else "
            f"{reading.pairs('column', {observations[0]: 'TITLE'})}; it has {table.list_titles()}"
        )
    return counted, {role: found[role] for role in WHOM if role in found and role not in counted}


def _without_clock(series: Series) -> Series:
    """The hour of a daily bulletin says nothing about what it counts."""
    if series.day_zero is None:
        return series
    midnight = series.day_zero.replace(hour=0, minute=0, second=0, microsecond=0)
    days = np.floor(series.time + (series.day_zero - midnight).total_seconds() / 86400 + 1e-9)
    is_daily = len(np.unique(days)) == len(np.unique(series.time))
    return series._replace(time=days, day_zero=midnight) if is_daily else series


def _whom(table: Table, columns: dict[str, list[int]]) -> pd.DataFrame:
    whom = pd.DataFrame("", index=range(len(table.body.cells)), columns=WHOM)
    for role, own in columns.items():
        (column,) = joined(table.body, own)
        column.check_calculated()
        is_everyone = column.where(lambda text: is_gap(text) or is_total(text))
        if (is_worded := is_everyone & column.where(bool)).any():
            table.body.notes.append(f"{column.first(is_worded)} was taken to mean everyone.")
        names = pd.Series(column.words(column.cells[:, 0]))
        spelt: dict[str, str] = {}  # Oslo and OSLO are one series
        whom[role] = names.map(
            {x: spelt.setdefault(name_key(town_name(x)), town_name(x)) for x in names.unique()}
        )
        whom.loc[is_everyone[:, 0], role] = ""
    whom.loc[whom.town != "", "region"] = ""  # it only says where the town lies
    return whom


def _check_repeats(
    table: Table, groups: Ints, used: list[int], values: Floats, reading: Reading
) -> None:
    """Blank cells do not count, so the tables of two observations may stand one below the other."""
    is_known = ~np.isnan(values)
    table, values = replace(table, body=table.body.part(is_known)), values[is_known]
    different, groups = np.unique(groups[is_known], return_inverse=True)
    if len(different) == len(groups):
        return
    if telling := repeats.telling_columns(table, groups, used):
        total = repeats.total_label(table, telling[0], groups, values)
        error = repeats.must_choose(table, telling, "times", total, reading)
        if repeats.holds_times(table, telling[0]):
            raise error
        remedy = reading.pairs("column", {"group": table.title(telling[0])})
        raise InputError(
            f"{error}. If it names the model's groups, towns or regions, say so, as with {remedy}"
        )
    if (row := repeats.first_true_repeat(table, groups)) is not None:
        raise InputError(
            f"{table.body.source}, row {table.body.row_numbers[row]}: this time comes twice; "
            f"delete one of the rows, or choose among them with {reading.name('where')}"
        )
    added_up = [at for at in table.filtered if at not in used]
    repeats.check_totals(table, added_up, groups, values, reading)


def _by_time(rows: pd.DataFrame, parts: Ints, reading: Reading) -> pd.DataFrame:
    """Adds up the parts that the option `where` chose."""
    rows = rows.assign(part=parts).groupby([*SERIES, "time", "part"]).value.max().reset_index()
    if not parts.any():
        return rows.drop(columns="part")
    sums = []
    for key, own in rows.groupby(SERIES):
        series = Series(own.time.to_numpy(), None, {0: own.value.to_numpy()}, ())
        series = added_up_by_time(series, own.part.to_numpy(), bool(reading.empty))
        whom = dict(zip(SERIES, key, strict=True))
        sums.append(pd.DataFrame(whom | {"time": series.time, "value": series.values[0]}))
    return pd.concat(sums)
