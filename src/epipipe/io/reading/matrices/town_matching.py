"""Finds each town of a matrix in a file of residents: by name, by code, or by order."""

import re
from collections import defaultdict
from collections.abc import Sequence
from difflib import get_close_matches
from typing import NamedTuple

import numpy as np

from epipipe.arrays import Ints
from epipipe.errors import InputError
from epipipe.io.reading import labels
from epipipe.io.reading.matrices.population_file import (
    is_residents_title,
    is_row_number,
    is_town_title,
)
from epipipe.io.reading.matrices.pseudo_places import sounds_like_no_town
from epipipe.io.reading.options import Reading
from epipipe.io.reading.table import Table, joined, listed
from epipipe.models.matrix import Matrix
from epipipe.models.towns import name_key, spellings

MISSING, SEVERAL = -1, -2
_PREFIX = re.compile(r"[A-Za-z]+[-_.]?(?=\d)")  # as in municip0301 and K-0301


class Match(NamedTuple):
    columns: list[int]  # that hold the names
    names: list[str]  # the different ones in the file
    name_of_row: Ints
    name_of_town: Ints  # of the matrix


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
