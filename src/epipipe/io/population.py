"""Completes a table of commuters with those who stay at home, from a file of residents."""

import re
from collections import defaultdict
from collections.abc import Collection, Sequence
from dataclasses import replace
from difflib import get_close_matches
from typing import NamedTuple

import numpy as np

from epipipe import checks
from epipipe.arrays import Floats, Ints
from epipipe.errors import InputError
from epipipe.io import labels
from epipipe.io.cells import is_gap, is_number
from epipipe.io.flows import read_counts, sounds_like_no_town, subtotal, totals_or_town
from epipipe.io.formats import opened
from epipipe.io.grid import Grid, check_towns
from epipipe.io.headers import filled_down, find_block, matrix_likeness
from epipipe.io.options import Reading
from epipipe.io.selection import Table, as_table, check_adding_up, is_named_in, joined, listed
from epipipe.system.matrix import Matrix, name_key, spellings

SLACK = 0.002  # of a total, which may be of a slightly different date
MOST_WITHOUT_FLOWS = 1 / 3  # of all people
LEAST_SUBTOTAL = 1000  # people; smaller sums are often equal by chance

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

MISSING, SEVERAL = -1, -2
_PREFIX = re.compile(r"[A-Za-z]+[-_.]?(?=\d)")  # as in municip0301 and K-0301


class Match(NamedTuple):
    columns: list[int]  # that hold the names
    names: list[str]  # the different ones in the file
    name_of_row: Ints
    name_of_town: Ints  # of the matrix


def with_residents(matrix: Matrix, table: Table, reading: Reading) -> Matrix:
    """`table` is the population's. Its towns without flows come after the others."""
    source, table = table.body.source, _without_labelled_totals(table, reading)
    match = match_towns(matrix, table, reading)
    columns = residents_columns(table, match.columns, reading)
    people = _people_by_name(table, match, columns, reading)
    unlisted = _towns_without_flows(table, match, people, reading)
    _check_subtotals(source, match, people, unlisted, reading)
    names = matrix.names if matrix.is_named else [match.names[at] for at in match.name_of_town]
    names = [*names, *(match.names[at] for at in unlisted)]
    check_towns(source, len(names))
    people = people[np.append(match.name_of_town, unlisted)]
    checks.population(f"the sum of {source}", max(people.sum(), 1))

    home, work, commuters = matrix.cells()
    home, work, commuters = (one[home != work] for one in (home, work, commuters))
    everywhere = np.arange(len(names))
    leaving = np.bincount(home, commuters, len(names))
    staying = people if reading.population_counts == "non-commuters" else people - leaving
    if len(short := np.flatnonzero(staying < 0)):
        town, others = short[0], (f" (as in {len(short) - 1:,} more)" if len(short) > 1 else "")
        option = reading.option("population_counts", "non-commuters")
        remedy = f". If the file leaves commuters out, give {option}"
        raise InputError(
            f"{source}: town {names[town]} has {people[town]:,.0f} residents, but "
            f"{leaving[town]:,.0f} commute out of it{others}; check the files' units, and that "
            "home and work are not swapped" + (remedy if people.sum() > leaving.sum() / 10 else "")
        )
    if len(short := np.flatnonzero(matrix.counts.diagonal() > staying[: len(matrix.names)])):
        town = short[0]
        found = (
            f"only {staying[town]:,.0f} people stay in town {names[town]}, which is fewer than the "
            f"{matrix.counts.diagonal()[town]:,} who live and work there by the commuter table"
        )
        if not reading.population_counts:
            raise InputError(
                f"{source}: {found}; if this file is right, say whom it counts with "
                f"{reading.option('population_counts')}"
            )
        table.body.notes.append(f"By this file, {found}.")
    what = reading.population_counts or "residents"
    by = (
        repr(table.joined_titles(match.columns)) if match.columns and not reading.match else "order"
    )
    table.body.notes.append(
        f"The column {table.joined_titles(columns)!r} was read as {what}, matched by {by}."
    )
    counts = np.append(commuters, staying).astype(np.int64)
    matrix = matrix.with_cells(
        names, np.append(home, everywhere), np.append(work, everywhere), counts
    )
    return replace(
        matrix,
        notes=(*matrix.notes, *(f"{source}: {note}" for note in table.body.notes)),
        warnings=(*matrix.warnings, *(f"{source}: {one}" for one in table.body.warnings)),
    )


def _without_labelled_totals(table: Table, reading: Reading) -> Table:
    """One row that is named Total. Several would be a category, such as both sexes."""
    says_total = table.body.where(labels.is_total)
    says_total[:, list(table.filtered)] = False
    is_total = says_total[:, says_total.sum(axis=0) == 1].sum(axis=1) > 0
    if reading.totals == "keep" or is_total.sum() != 1 or len(is_total) == 1:
        return table
    table.body.note_left_out([*table.body.row_numbers[is_total]], "a total")
    return replace(table, body=table.body.part(~is_total))


def _people_by_name(table: Table, match: Match, columns: list[int], reading: Reading) -> Floats:
    counts, groups = read_residents(table, columns, reading), match.name_of_row
    if match.columns:
        labels.check_names(*joined(table.body, match.columns))
    if len(match.names) < len(groups):
        used = [*match.columns, *columns]
        row = check_adding_up(table, groups, used, counts, "towns", reading)
        if row is not None:
            raise InputError(
                f"{table.body.place(row, match.columns[0])}: {match.names[groups[row]]!r} comes "
                "twice; delete one row, or use codes in both files"
            )
    people: Floats = np.rint(np.bincount(groups, counts))
    return people


def _towns_without_flows(table: Table, match: Match, people: Floats, reading: Reading) -> Ints:
    """Rows for a county or the nation look the same as such towns, but hold many people."""
    source, notes = table.body.source, table.body.notes
    unlisted = np.setdiff1d(range(len(people)), match.name_of_town)
    if len(unlisted) and reading.totals != "keep" and len(match.name_of_town) > 1:
        largest = unlisted[people[unlisted].argmax()]
        name, rest = match.names[largest], people.sum() - people[largest]
        if abs(rest - people[largest]) <= SLACK * rest:
            if not reading.totals:
                raise totals_or_town(
                    f"{source}: {name!r} holds about the sum of the others", reading
                )
            notes.append(f"{name!r} holds the sum of the others: left out as a total.")
            unlisted = unlisted[unlisted != largest]
    names = listed([match.names[at] for at in unlisted], 5)
    share = people[unlisted].sum() / (people[[*unlisted, *match.name_of_town]].sum() or 1)
    if share >= MOST_WITHOUT_FLOWS and reading.totals == "drop":
        notes.append(f"Left out, as they have no flows: {names}.")
        return unlisted[:0]
    if share >= MOST_WITHOUT_FLOWS and not reading.totals:
        remedy = _choosing_the_towns(table, match, reading)
        raise InputError(
            f"{source}: the rows without flows, {names}, hold {100 * share:.0f} % of the people, "
            f"and may be totals or lie outside the region; {remedy}. If they are towns of the "
            f"region, give {reading.option('totals', 'keep')}"
        )
    if names:
        notes.append(f"Towns without flows were kept: {names}.")
    return unlisted


def _check_subtotals(
    source: str, match: Match, people: Floats, unlisted: Ints, reading: Reading
) -> None:
    """A county's code begins those of its towns. If it has no flows, they may just be beside it."""
    if reading.totals == "keep":
        return
    kept = sorted([*match.name_of_town, *unlisted])
    codes = {at: found[0] for at in kept if (found := re.search(r"\d+", match.names[at]))}
    by_beginning = defaultdict(list)
    for at, code in codes.items():
        for length in range(2, len(code)):
            by_beginning[code[:length]].append(at)
    parts = [
        (at, [one for one in by_beginning.get(beginning, []) if one != at])
        for at, code in codes.items()
        if people[at] >= LEAST_SUBTOTAL
        for beginning in {code, code.rstrip("0"), "" if code[2:].strip("0") else code[:2]}
    ]
    before = np.append(0, np.cumsum(people))  # each row
    for at in unlisted[people[unlisted] >= LEAST_SUBTOTAL]:
        first, end = np.searchsorted(before, [before[at] - people[at], before[at + 1] + people[at]])
        parts += [(at, [*range(first, at)]), (at, [*range(at + 1, min(end, len(people)))])]
    for whole, towns in parts:
        if np.count_nonzero(people[towns]) > 1 and people[towns].sum() == people[whole]:
            raise subtotal(source, match.names[whole], [match.names[at] for at in towns], reading)


def _choosing_the_towns(table: Table, match: Match, reading: Reading) -> str:
    """Names a column that has one value for the towns with flows, and others elsewhere."""
    has_flows = np.isin(match.name_of_row, match.name_of_town)
    for at, cells in enumerate(table.body.cells.T):
        if len(own := np.unique(cells[has_flows])) == 1 and (cells != own[0]).any():
            return f"give {reading.pairs('where', {table.title(at): table.body.texts[own[0]]})}"
    return f"give {reading.option('totals', 'drop')} to leave them all out"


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


def match_towns(matrix: Matrix, table: Table, reading: Reading) -> Match:
    named, counts = table.named("town", reading), table.named("residents", reading)
    others = [
        at
        for at, title in enumerate(table.titles)
        if at not in counts and not is_residents_title(title) and len(table.titles) > 1
    ]
    with_names = [named] if named else [[at] for at in others if _has_names(table, at)]
    if len(table.body.cells) == 1 < len(matrix.names) <= len(table.titles):
        raise InputError(f"{table.body.source} needs a row for each town, and not a column")
    if reading.match:
        return _by_order(matrix, table, with_names[0] if with_names else [], reading)
    others = [at for at in others if not (with_names and is_row_number(table, at))]
    matches = [
        _by_name(matrix, table, one) for one in ([named] if named else [[at] for at in others])
    ]
    matches.sort(key=lambda one: ((one.name_of_town < 0).sum(), -len(one.names)))
    complete = [one for one in matches if (one.name_of_town >= 0).all()]
    if complete:
        _check_agreement(table, complete, reading)
        return _checked(matrix, table, complete[0], reading)
    if matrix.is_named and matches and (matches[0].name_of_town != MISSING).any():
        return _checked(matrix, table, matches[0], reading)
    if not matrix.is_named and not with_names:
        return _by_order(matrix, table, [], reading)
    theirs = listed(table.values(with_names[0][0])[:3]) if with_names else "no names"
    ours = listed(matrix.names[:3]) if matrix.is_named else "no names"
    remedy = f"if both have the towns in the same order, give {reading.option('match')}"
    if matrix.is_named and with_names:
        remedy = f"choose columns that match with {reading.name('column')}, or {remedy}"
    raise InputError(
        f"{table.body.source} has none of the commuter table's towns: it has {theirs}, and that "
        f"has {ours}; {remedy}"
    )


def _has_names(table: Table, at: int) -> bool:
    """Numbers that count the rows are no names, and nor is a column that never changes."""
    values, is_first_of_two = table.values(at), at == 0 and len(table.titles) == 2
    if labels.are_counted(values) or len(values) == 1 < len(table.body.cells):
        return False
    return (
        labels.are_names(table.body.column(at))
        or is_town_title(table.titles[at])
        or is_first_of_two
    )


def _by_order(matrix: Matrix, table: Table, columns: list[int], reading: Reading) -> Match:
    if (rows := len(table.body.cells)) != len(matrix.names):
        raise InputError(
            f"{table.body.source} has {rows:,} rows for {len(matrix.names):,} towns, so they "
            f"cannot be matched by order; name the towns in both files, or choose rows with "
            f"{reading.name('where')}"
        )
    if columns and matrix.is_named:
        found = _by_name(matrix, table, columns).name_of_town
        if len(misplaced := np.flatnonzero((found >= 0) & (found != np.arange(rows)))):
            raise InputError(
                f"{table.body.source} has {matrix.names[misplaced[0]]!r} in another row than its "
                f"order would give it; leave out {reading.option('match')} and spell the names "
                "alike in both files, or put the rows in the same order"
            )
    names = _names(table, columns) if columns and not matrix.is_named else list(matrix.names)
    return Match(columns, names, np.arange(rows), np.arange(rows))


def _names(table: Table, columns: Sequence[int]) -> list[str]:
    (column,) = joined(table.body, columns)
    return [labels.town_name(text) for text in column.words(column.cells[:, 0])]


def _by_name(matrix: Matrix, table: Table, columns: list[int]) -> Match:
    by_key: dict[str, str] = {}
    keys = [name_key(name) for name in _names(table, columns)]
    for key, name in zip(keys, _names(table, columns), strict=True):
        by_key.setdefault(key, name)
    names, number = list(by_key.values()), {key: at for at, key in enumerate(by_key)}
    by_alias = defaultdict(list)
    for at, name in enumerate(names):
        for alias in _aliases(name):
            by_alias[alias].append(at)

    def find(town: str) -> int:
        if name_key(town) in number:
            return number[name_key(town)]
        for alias in _aliases(town):
            if found := [at for at in by_alias.get(alias, []) if not _differ(town, names[at])]:
                return found[0] if len(found) == 1 else SEVERAL
        return MISSING

    rows = np.array([number[key] for key in keys])
    return Match(columns, names, rows, np.array([find(town) for town in matrix.names]))


def _aliases(name: str) -> list[str]:
    prefix = _PREFIX.match(name)
    return spellings(name[prefix.end() :] if prefix else name)


def _differ(one: str, other: str) -> bool:
    """Two names that share a part are of different towns if their prefixes or codes differ."""
    prefixes = [_PREFIX.match(name) for name in (one, other)]
    if prefixes[0] and prefixes[1] and prefixes[0][0].lower() != prefixes[1][0].lower():
        return True
    codes = [{x for x in _aliases(name) if x.replace("-", "").isdecimal()} for name in (one, other)]
    return all(codes) and codes[0].isdisjoint(codes[1])


def _check_agreement(table: Table, matches: list[Match], reading: Reading) -> None:
    """Two columns of small numbers may hold the same codes in different orders."""
    best = matches[0]
    for other in matches[1:]:
        if len(other.names) == len(best.names) and (other.name_of_town != best.name_of_town).any():
            titles = (table.joined_titles(one.columns) for one in (best, other))
            raise InputError(
                f"{table.body.source} has two columns that could name the towns; give "
                + " or ".join(reading.pairs("column", {"town": title}) for title in titles)
            )


def _checked(matrix: Matrix, table: Table, match: Match, reading: Reading) -> Match:
    source, found = table.body.source, match.name_of_town
    if len(missing := np.flatnonzero(found == MISSING)):
        town, unmatched = matrix.names[missing[0]], np.setdiff1d(range(len(match.names)), found)
        message = f"{source} has no row for the town {town!r}"
        if len(missing) > 1:
            message += f", nor for {listed(matrix.names[at] for at in missing[1:])}"
        if guess := get_close_matches(town, [match.names[at] for at in unmatched], n=1, cutoff=0.8):
            message += f"; if {guess[0]!r} is the same town, spell them alike"
        elif sounds_like_no_town(town) or not matrix.counts[[missing[0]]].sum():
            message += f"; if it is no real place, give {reading.option('at_home', town)}"
        raise InputError(message)
    is_shared = np.bincount(np.maximum(found, 0))[np.maximum(found, 0)] > 1
    if len(unclear := [*np.flatnonzero(found == SEVERAL), *np.flatnonzero(is_shared)]):
        name = matrix.names[unclear[0]]
        raise InputError(f"{source}: the name {name!r} fits several towns; use codes in both files")
    return match
