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
from epipipe.io.reading.grid import Grid
from epipipe.io.reading.matrices.block import find_block, matrix_likeness
from epipipe.io.reading.matrices.counts import read_counts
from epipipe.io.reading.options import Reading
from epipipe.io.reading.stubs import filled_down
from epipipe.io.reading.table import Table, as_table, is_named_in

_RESIDENTS = re.compile(
    r"(tot)?pop(n|ulation|est|estimate)?|residents|inhabitants|folke(mengde|tall?)|befolkning"
    r"|innbyggere|einwohner(zahl)?|bevölkerung|inwoners"
)
_FILLERS = re.compile(r"total|tot|resident|est|estimate|number|count|size|of|n")
_NOT_A_COUNT = re.compile(r"dens|rate|share|percent|pct|%|growth|change|rank|km", re.IGNORECASE)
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
        return replace(table, body=filled_down(table.body), prefix="p").chosen_rows(
            reading, optional
        )


def _is_header(titles: list[str], reading: Reading) -> bool:
    return any(is_named_in(reading, title) or is_residents_title(title) for title in titles)


def _has_header(grid: Grid, reading: Reading) -> bool:
    """Titles may be years or ages, so a row with numbers is a header if its words are titles."""
    titles = grid.words(grid.cells[0])
    without_digits = [title for title in titles if not re.search(r"\d", title)]  # not Zone 1
    is_titled = _is_header(titles, reading) or any(map(is_town_title, without_digits))
    return grid.has_header or is_titled or not titles[0] or not any(map(is_number, titles))


def is_residents_title(title: str) -> bool:
    """It may hold a year, but no word that narrows it to men or to the old."""
    words = [word for word in labels.words_in(title) if not _FILLERS.fullmatch(word)]
    are_years = all(map(labels.is_year, re.findall(r"\d+", title)))
    return bool(words) and all(map(_RESIDENTS.fullmatch, words)) and are_years


def is_town_title(title: str) -> bool:
    """Such as county or location_code, but not Kansas City."""
    words = labels.words_in(title)
    return bool(words) and (all(map(_TOWN.fullmatch, words)) or words[-1] in ("code", "id", "name"))


def is_row_number(table: Table, at: int) -> bool:
    return labels.are_counted(table.values(at)) and not is_town_title(table.titles[at])


def residents_columns(table: Table, towns: Collection[int], reading: Reading) -> list[int]:
    """Those that are named, or else the only one whose title fits, or the only one of numbers."""
    if named := table.named("residents", reading):
        return named
    numeric = [
        at
        for at, title in enumerate(table.titles)
        if at not in {*towns, *table.filtered}
        and not labels.are_names(table.body.column(at))
        and not (is_town_title(title) or (title.isalpha() and labels.is_time_title(title)))
    ]
    numeric = [at for at in numeric if not is_row_number(table, at)] or numeric
    found = [at for at in numeric if is_residents_title(table.titles[at])] or numeric
    if len(found) != 1 or _NOT_A_COUNT.search(table.titles[found[0]]):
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
    labels.check_counts_people(table.body.source, title)
    counts = np.zeros(len(table.body.cells))
    for column in map(table.body.column, columns):
        column.check_calculated()
        if (is_missing := column.where(is_gap)).any() and reading.empty != "zero":
            raise InputError(f"{column.first(is_missing)} should be a number of residents")
        counts += np.nan_to_num(read_counts(column, reading)[:, 0])
    return counts
