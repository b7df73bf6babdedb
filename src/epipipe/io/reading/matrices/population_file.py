"""Finds the table in a file of residents, and its column of counts."""

import re
from collections.abc import Collection
from dataclasses import replace

import numpy as np

from epipipe.arrays import Floats
from epipipe.errors import InputError
from epipipe.io.reading import labels
from epipipe.io.reading.cells import is_gap, is_number
from epipipe.io.reading.formats import opened
from epipipe.io.reading.grid import EMPTY, Grid
from epipipe.io.reading.matrices.block import find_block, matrix_likeness
from epipipe.io.reading.matrices.counts import read_counts
from epipipe.io.reading.options import Reading
from epipipe.io.reading.stubs import filled_down
from epipipe.io.reading.table import Table, as_table, is_named_in

_RESIDENTS = re.compile(
    r"pop\w*|residents|inhabitants|folke(mengde|tall?)|befolkning|innbyggere|einwohner\w*|bevölkerung|inwoners"
)
_NOT_A_COUNT = re.compile(
    r".*(dens|rate|share|percent|pct|%|growth|change|rank|thousand|million|000)", re.I
)
_STAYERS = re.compile(r"non.?commut|stay|at.home|wo.com|without|ikke.?pendl", re.IGNORECASE)
_TOWN = re.compile(
    r"town|city|name|navn|code|kode|id|geoid|fips|ags|subpop|patch|zone|area|place|location|region"
    r"|county|district|municipality|kommune\w*|kreis\w*|gemeinde\w*"
)


def population_table(reading: Reading, optional: Collection[str]) -> Table | None:
    """The rows that `where` chooses from that file, which need not have the `optional` titles."""
    if not reading.population:
        return None
    own = replace(
        reading, separator=None, sheet=reading.population_sheet, sheet_option="population_sheet"
    )
    with opened(reading.population, own, matrix_likeness) as whole:
        grid = find_block(whole, lambda titles: len(titles) > 1 and _is_header(titles, reading))
        table = as_table(grid, _has_header(grid, reading))
        if not len(table.body.cells):
            raise InputError(f"{grid.source} has no rows of data")
        return replace(table, body=filled_down(table.body)).chosen_rows(reading, optional)


def _is_header(titles: list[str], reading: Reading) -> bool:
    return any(is_named_in(reading, title) or is_residents_title(title) for title in titles)


def _has_header(grid: Grid, reading: Reading) -> bool:
    """Years are titles of columns, unless they stand beside a name like those below."""
    titles = grid.words(grid.cells[0])
    numbers = list(filter(is_number, titles))
    if grid.has_header or not numbers:
        return True
    is_titled = _is_header(titles, reading) or is_town_title(titles[0]) or grid.cells[0, 0] == EMPTY
    return bool(is_titled) and all(map(labels.is_year, numbers))


def is_residents_title(title: str) -> bool:
    words = labels.words_in(title)
    is_about_them = any(map(_RESIDENTS.fullmatch, words)) and not {"code", "id", "name"} & {*words}
    return is_about_them and len(words) <= 3


def is_town_title(title: str) -> bool:
    return any(map(_TOWN.fullmatch, labels.words_in(title))) and not is_residents_title(title)


def residents_columns(table: Table, towns: Collection[int], reading: Reading) -> list[int]:
    """Those that are named, or else the only one whose title fits, or the only one of numbers."""
    if named := table.named("residents", reading):
        return named
    numeric = [
        at
        for at, title in enumerate(table.titles)
        if at not in {*towns, *table.filtered}
        and not labels.are_names(table.body.column(at))
        and not (labels.is_time_title(title) or is_town_title(title) or _NOT_A_COUNT.match(title))
    ]
    if len(numeric) > 1 and not table.titles[0] and labels.are_counted(table.values(0)):
        numeric = [at for at in numeric if at]  # without the numbers of the rows
    found = [at for at in numeric if is_residents_title(table.titles[at])] or numeric
    if len(found) != 1:
        example = {"residents": "TITLE" if any(table.titles) else "NUMBER"}
        raise InputError(
            f"{table.body.source}: it is not clear which column holds the residents; give "
            f"{reading.pairs('column', example)}, or A+B to add columns up. It has "
            f"{table.list_titles()}"
        )
    return found


def read_residents(table: Table, columns: list[int], reading: Reading) -> Floats:
    """A count for each row."""
    if _STAYERS.search(title := table.joined_titles(columns)) and not reading.population_counts:
        raise InputError(
            f"{table.body.source}: the title {title!r} suggests that commuters are not counted; "
            f"give {reading.option('population_counts')}"
        )
    counts = np.zeros(len(table.body.cells))
    for column in map(table.body.column, columns):
        column.check_calculated()
        if (is_missing := column.where(is_gap)).any() and reading.empty != "zero":
            raise InputError(f"{column.first(is_missing)} should be a number of residents")
        counts += np.nan_to_num(read_counts(column, reading)[:, 0])
    return counts
