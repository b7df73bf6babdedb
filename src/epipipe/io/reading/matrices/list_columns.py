"""Which columns of a list hold the home town, the work town and the count."""

import re
from functools import cache
from itertools import combinations, product

from epipipe.errors import InputError
from epipipe.io.reading import labels
from epipipe.io.reading.grid import Grid
from epipipe.io.reading.matrices.count_column import (
    check_count,
    is_a_label,
    is_a_measure,
    possible_counts,
    unclear_count,
)
from epipipe.io.reading.matrices.orientation import first_by_title
from epipipe.io.reading.matrices.suggestions import MOST_TRIED, Suggestion, UnclearColumnsError
from epipipe.io.reading.options import Reading
from epipipe.io.reading.table import Table, distinct, listed
from epipipe.system.matrix import name_key

Columns = dict[str, list[int]]  # by role
SIDES = ("home", "work")
EXACT_TITLES = {"home": ("from", "home"), "work": ("to", "work"), "count": ("count",)}
MOST_SEARCHED = 30  # columns, for two that hold the same towns


def list_columns(table: Table, above: Grid, reading: Reading) -> Columns:
    """`above` holds the lines above the table."""
    named = table.all_named(list(labels.ROLES), reading)
    if reading.rows and {*SIDES} & set(named):
        raise InputError(f"give {reading.name('rows')} or the columns of home and work, not both")
    by_title = _by_title(table, named)
    candidates = _with_the_rest(table, named, by_title)
    columns = {
        role: named.get(role) or _best(table, role, candidates[role]) for role in labels.ROLES
    }
    if not {*SIDES} & set(named):
        columns |= _matching_pair(table, columns["home"], columns["work"])
    unclear = [side for side in SIDES if side not in named and len(columns[side]) != 1]
    # A title such as from_home proves little if the other side's title says nothing.
    is_one_sided = bool(by_title["home"]) != bool(by_title["work"])
    if {*SIDES} - set(named) and (
        unclear
        or (
            is_one_sided
            and len(table.titles) > 3
            and not _overlap(table, columns["home"][0], columns["work"][0])
        )
    ):
        what = " and the ".join(f"{side} town" for side in SIDES if side not in named)
        raise _unclear_towns(table, f"it is not clear which column holds the {what}", reading)
    if "count" not in named:
        columns["count"] = _count(table, columns, reading)

    is_by_order = not any(side in named or by_title[side] for side in SIDES)
    first = reading.rows or (first_by_title(above, reading) if is_by_order else None)
    if first:
        sides = sorted([columns["home"], columns["work"]], reverse=first == "work")
        columns["home"], columns["work"] = sides
    titles = [table.joined_titles(one) for one in columns.values()]
    if is_by_order and any(table.titles) and not first:
        raise InputError(
            f"{table.body.source}: the titles do not say whether {titles[0]!r} or {titles[1]!r} "
            f"holds the home town; say which town comes first with {reading.option('rows')}"
        )
    if any(table.titles) and [title.lower() for title in titles] != ["from", "to", "count"]:
        table.body.notes.append(f"The columns {listed(titles)} were read as from, to and count.")
    _check_merged_towns(table, columns, reading)
    return columns


def _count(table: Table, columns: Columns, reading: Reading) -> list[int]:
    """By its title, or else the only column that could be one."""
    homes, works = columns["home"], columns["work"]
    found = columns["count"] or possible_counts(table, homes, works)
    if len(found) != 1:
        raise unclear_count(table, found, reading)
    check_count(table, found[0], homes, works, reading)
    return found


def _by_title(table: Table, named: Columns) -> Columns:
    taken = {at for columns in named.values() for at in columns}
    roles = [None if at in taken else labels.role(title) for at, title in enumerate(table.titles)]
    found = {name: [at for at, one in enumerate(roles) if one == name] for name in labels.ROLES}
    return found | {"count": [at for at in found["count"] if _may_count(table.titles[at])]}


def _with_the_rest(table: Table, named: Columns, by_title: Columns) -> Columns:
    """Columns whose titles say nothing are taken in order, if there is just one for each role."""
    taken = {*table.filtered, *(at for one in (*named.values(), *by_title.values()) for at in one)}
    rest = [at for at, one in enumerate(table.titles) if at not in taken and not is_a_label(one)]
    titled, untitled = ([at for at in rest if bool(table.titles[at]) == x] for x in (True, False))
    missing = [role for role in labels.ROLES if role not in named and not by_title[role]]
    if any(table.titles) and not any(table.titles[:2]):  # only the counts have titles
        half = len(untitled) // 2 if len(untitled) in (2, 4) else 0  # a code, a name, or both
        found = {"home": untitled[:half], "work": untitled[half : 2 * half], "count": titled}
        return by_title | {role: found[role] for role in missing}
    spare = titled if any(table.titles) else untitled
    if len(spare) != len(missing):
        return by_title
    taken_in_order = zip(missing, spare, strict=True)
    return by_title | {
        role: [at] for role, at in taken_in_order if role in SIDES or _may_count(table.titles[at])
    }


def _may_count(title: str) -> bool:
    return not is_a_label(title) and not is_a_measure(title)


def _best(table: Table, role: str, columns: list[int]) -> list[int]:
    """An exact title wins. Else, of codes and names, those that tell all the towns apart."""
    exact = [at for at in columns if table.titles[at].lower() in EXACT_TITLES[role]]
    if exact or role == "count" or len(columns) < 2:
        return exact or columns
    towns = distinct(table.body.cells[:, columns])
    return [at for at in columns if distinct(table.body.cells[:, [at]]) == towns]


def _matching_pair(table: Table, homes: list[int], works: list[int]) -> Columns:
    """Code with code, or name with name."""
    if len(homes) * len(works) <= 1:
        return {}
    home, work = max(product(homes, works), key=lambda pair: _overlap(table, *pair))
    return {"home": [home], "work": [work]} if _overlap(table, home, work) else {}


def _overlap(table: Table, first: int, second: int) -> float:
    one, other = ({*map(name_key, table.values(at))} for at in (first, second))
    return len(one & other) / max(len(one | other), 1)


def _unclear_towns(table: Table, cause: str, reading: Reading) -> UnclearColumnsError:
    """It suggests the columns that tell the most pairs of towns apart."""
    named = table.all_named(list(labels.ROLES), reading)
    sides = [side for side in SIDES if side not in named] or [*SIDES]
    kept = {role: one for role, one in named.items() if role not in sides}
    pairs = sorted(
        _pairs_of_columns(table, kept),
        key=lambda pair: -distinct(table.body.cells[:, [*pair["home"], *pair["work"]]]),
    )[:MOST_TRIED]
    is_directed = all(
        any(labels.role(table.titles[at]) for at in (*pair["home"], *pair["work"]))
        for pair in pairs[:1]
    )
    return UnclearColumnsError(
        f"{table.body.source}: {cause}",
        sides,
        reading,
        [_suggestion(table, pair, sides, reading) for pair in pairs],
        ending=f" in place of {reading.name('rows')}" * bool(reading.rows)
        + ", or the other way round" * (not is_directed and len(sides) == 2)
        + f"; A+B joins two columns. It has {table.list_titles()}",
    )


def _pairs_of_columns(table: Table, named: Columns) -> list[Columns]:
    """Those for home and work that share towns, and whose titles do not speak against it."""
    roles = [labels.role(title) for title in table.titles]
    free = [
        at
        for at in range(len(roles))[:MOST_SEARCHED]
        if at not in {*table.filtered, *named.get("count", ())} and roles[at] != "count"
    ]
    towns = cache(lambda at: {*map(name_key, table.values(at))} - {""})
    singles = [
        (home, work) if roles[home] != "work" and roles[work] != "home" else (work, home)
        for home, work in combinations(free, 2)
        if (roles[home] != roles[work] or not roles[home])
        and 2 * len(towns(home) & towns(work)) >= max(min(len(towns(home)), len(towns(work))), 1)
    ]
    singles.sort(key=lambda pair: -sum(bool(roles[at]) for at in pair))
    titled = [pair for pair in singles if all(roles[at] for at in pair)]
    # Such as a state, and a county within it.
    doubles = [
        {"home": [outer[0], inner[0]], "work": [outer[1], inner[1]]}
        for outer, inner in combinations(titled[: 2 * MOST_SEARCHED], 2)
        if outer[0] < inner[0] and outer[1] < inner[1]
    ]
    pairs = [{"home": [home], "work": [work]} for home, work in singles] + doubles
    return [one for one in pairs if all(named.get(side, one[side]) == one[side] for side in SIDES)]


def _suggestion(table: Table, pair: Columns, sides: list[str], reading: Reading) -> Suggestion:
    """If the count would be asked for next, it is asked for at once."""
    titles = {side: table.joined_titles(pair[side]) for side in sides}
    if "count" not in reading.column:
        try:
            _count(
                table,
                pair | {"count": _best(table, "count", _by_title(table, pair)["count"])},
                reading,
            )
        except UnclearColumnsError:
            if counts := possible_counts(table, pair["home"], pair["work"]):
                return Suggestion(titles | {"count": table.title(counts[0])}, ["count"])
    return Suggestion(titles)


def _check_merged_towns(table: Table, columns: Columns, reading: Reading) -> None:
    """Counties of different states may share a code. Then another pair of columns shows it."""
    unused, cells = _by_title(table, columns | {"where": [*table.filtered]}), table.body.cells
    wider, telling = [], []
    for home, work in product(unused["home"], unused["work"]):
        pair = {"home": sorted([home, *columns["home"]]), "work": sorted([work, *columns["work"]])}
        do_split = any(distinct(cells[:, pair[x]]) > distinct(cells[:, columns[x]]) for x in SIDES)
        if do_split and _overlap(table, home, work):
            wider.append(Suggestion({side: table.joined_titles(pair[side]) for side in SIDES}))
            telling.append(listed(map(table.title, (home, work))))
    if wider and not reading.repeats:
        raise UnclearColumnsError(
            f"{table.body.source}: the columns {telling[0]} tell apart places that would be read "
            "as one town",
            SIDES,
            reading,
            wider,
            ending=f" in place of {reading.name('rows')}" * bool(reading.rows)
            + f" to keep them apart, or {reading.option('repeats')} to merge them",
        )


def check_same_kind(table: Table, homes: Grid, works: Grid, reading: Reading) -> None:
    """Of two columns of towns. If one has codes and the other names, everyone seems to commute."""
    sides = [[side.texts[used] for used in side.used()] for side in (homes, works)]
    if not {*map(name_key, sides[0])}.isdisjoint(map(name_key, sides[1])):
        return
    if _kind(sides[0]) != _kind(sides[1]):
        cause = (
            f"the home towns, such as {sides[0][0]!r}, are written differently from the work "
            f"towns, such as {sides[1][0]!r}, and both should be codes or both names"
        )
        raise _unclear_towns(table, cause, reading)
    if len(homes.cells) > 2 and not reading.population and {*SIDES} - {*reading.column}:
        cause = "no home town is also a work town, so the columns may be the wrong ones"
        raise _unclear_towns(table, cause, reading)


def _kind(names: list[str]) -> list[bool]:
    """Whether most have digits, and whether most have words."""
    return [
        2 * sum(bool(re.search(x, one)) for one in names) > len(names)
        for x in (r"\d", r"[^\W\d]{3}")
    ]
