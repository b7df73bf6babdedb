"""Which columns of a list hold the home town, the work town and the count."""

import re
from itertools import combinations, product

import numpy as np

from epipipe.errors import InputError
from epipipe.io.reading import labels
from epipipe.io.reading.cells import is_number
from epipipe.io.reading.grid import Grid
from epipipe.io.reading.matrices.orientation import first_by_title
from epipipe.io.reading.options import Reading
from epipipe.io.reading.table import Table, distinct, listed
from epipipe.models.towns import name_key

Columns = dict[str, list[int]]  # by role
SIDES = ("home", "work")
EXACT_TITLES = ("from", "home", "to", "work")
MOST_SEARCHED = 30  # columns, for two that hold the same towns
_MEASURE = re.compile(
    r"dist(ance|anz)?|avstand|length|km|kilomet\w+|met(er|re)s?|miles?|duration|min(ute)?s?|share"
    r"|andel|pct|percent(age)?|prop(ortion)?|fraction|prob(ability)?|rate|ratio|cost|price|fare"
    r"|lat(itude)?|lo?ng?|longitude|area|moe|margin|error|se|sd|rank|code|fips|(create)?date"
)
_TRAIT = re.compile(r"age|sex|gender|income|wage|mode|type|purpose|speed|(?!full|part).* time")
_PEOPLE = re.compile(r"people|persons|personer|commuters|workers|pendle\w*")


def list_columns(table: Table, above: Grid, reading: Reading) -> Columns:
    """`above` holds the lines above the table."""
    named = table.all_named(list(labels.ROLES), reading)
    is_named = not named.keys().isdisjoint(SIDES)
    if reading.rows and is_named:
        raise InputError(f"give {reading.name('rows')} or the columns of home and work, not both")
    by_title = _by_title(table, named)
    is_by_order = not (is_named or by_title["home"] or by_title["work"])
    found = _by_order(table, named.get("count") or by_title["count"]) if is_by_order else by_title
    homes, works = (named.get(side) or _best(table, found[side]) for side in SIDES)
    if not is_named and len(homes) * len(works) > 1:  # code with code, or name with name
        home, work = max(product(homes, works), key=lambda pair: _overlap(table, *pair))
        homes, works = ([home], [work]) if _overlap(table, home, work) else ([], [])
    for side, own in zip(SIDES, (homes, works), strict=True):
        if side not in named and len(own) != 1:
            cause = f"it is not clear which column holds the {side} town"
            raise _unclear_towns(table, cause, reading)
    _check_merged_towns(table, named | {"home": homes, "work": works}, reading)
    counts = named.get("count") or _count_column(table, homes, works, reading)

    if first := reading.rows or (first_by_title(above, reading) if is_by_order else None):
        homes, works = sorted([homes, works], reverse=first == "work")
    columns = {"home": homes, "work": works, "count": counts}
    titles = [table.joined_titles(one) for one in columns.values()]
    if is_by_order and any(table.titles) and not first:
        raise InputError(
            f"{table.body.source}: the titles do not say whether {titles[0]!r} or {titles[1]!r} "
            f"holds the home town; say which town comes first with {reading.option('rows')}"
        )
    if any(table.titles) and [title.lower() for title in titles] != ["from", "to", "count"]:
        table.body.notes.append(f"The columns {listed(titles)} were read as from, to and count.")
    return columns


def _by_title(table: Table, taken: Columns) -> Columns:
    """The other columns, by the role that their titles give them."""
    roles = {at: labels.role(title) for at, title in enumerate(table.titles)}
    free = [at for at in roles if not any(at in columns for columns in taken.values())]
    return {name: [at for at in free if roles[at] == name] for name in labels.ROLES}


def _unused(table: Table, *used: int) -> list[int]:
    """But for those such as year or person_id, and the rows' numbers from R or pandas."""
    return [
        at
        for at, title in enumerate(table.titles)
        if at not in (*used, *table.filtered)
        and not (labels.is_time_title(title) and title.isalpha() and len(title) > 1)
        and labels.words_in(title)[-1:] != ["id"]
        and not (at == 0 and not title and any(table.titles[:2]))
    ]


def _by_order(table: Table, counts: list[int]) -> Columns:
    """The towns come first, if nothing but the count comes after them."""
    rest = _unused(table, *counts)
    if has_titles_only_for_counts(table.titles):  # a town has a code, a name, or both
        rest = [at for at in rest if not table.titles[at]]
        half = len(rest) // 2 if len(rest) in (2, 4) else 0
    else:
        half = int(len(rest) == (2 if counts else 3))
    return {"home": rest[:half], "work": rest[half : 2 * half]}


def has_titles_only_for_counts(titles: list[str]) -> bool:
    """As in the tables of statistics offices."""
    return any(titles) and not any(titles[:2])


def _best(table: Table, columns: list[int]) -> list[int]:
    """An exact title wins. Else, of codes and names, those that tell all the towns apart."""
    exact = [at for at in columns if table.titles[at].lower() in EXACT_TITLES]
    if exact or len(columns) < 2:
        return exact or columns
    towns = distinct(table.body.cells[:, columns])
    return [at for at in columns if distinct(table.body.cells[:, [at]]) == towns]


def _overlap(table: Table, first: int, second: int) -> float:
    one, other = ({*map(name_key, table.values(at))} for at in (first, second))
    return len(one & other) / max(len(one | other), 1)


def _count_column(table: Table, homes: list[int], works: list[int], reading: Reading) -> list[int]:
    """The only one that could be it. Beside the people, a column count may count records."""
    rest, titles = _unused(table, *homes, *works), table.titles

    def could_count(at: int) -> bool:
        role = labels.role(titles[at])
        if role == "count" or (titles[at] and has_titles_only_for_counts(titles)):
            return True
        if rest == [at] and not role:
            return True
        column = table.body.column(at)
        is_row_number = at == 0 and labels.are_counted(table.values(at))
        are_numbers = column.where(is_number).any() and not labels.are_names(column)
        is_of_a_town = any(_describes(table, at, side) for side in (homes, works))
        return bool(are_numbers) and not is_row_number and not is_of_a_town

    found = [at for at in rest if not _is_a_measure(titles[at]) and could_count(at)]
    if len(found) != 1:
        choices = map(table.title, found) if len(found) == 2 else ["TITLE"]
        raise InputError(
            f"{table.body.source}: it is not clear which column holds the count; give "
            f"{' or '.join(reading.pairs('column', {'count': one}) for one in choices)}. It has "
            f"{table.list_titles()}"
        )
    return found


def _is_a_measure(title: str) -> bool:
    """Such as distance_km or travel_time, but not long_distance_commuters."""
    words = labels.words_in(title)
    is_measured = _TRAIT.fullmatch(" ".join(words)) or any(map(_MEASURE.fullmatch, words))
    return bool("%" in title or is_measured) and not any(map(_PEOPLE.fullmatch, words[-1:]))


def _describes(table: Table, at: int, side: list[int]) -> bool:
    """As a town's county or population does. If no town comes twice, the title must show it."""
    cells, towns = table.body.cells, distinct(table.body.cells[:, side])
    is_shown = towns < len(cells) or labels.role(table.titles[at]) in SIDES
    return is_shown and distinct(cells[:, [*side, at]]) == towns


def _unclear_towns(table: Table, cause: str, reading: Reading) -> InputError:
    """It suggests columns that share their towns, and in which no pair of towns comes twice."""
    by_title, cells = _by_title(table, {}), table.body.cells
    free = [at for at in range(len(table.titles))[:MOST_SEARCHED] if at not in by_title["count"]]
    pairs = [(by_title["home"], by_title["work"])] + [
        ([b], [a]) if a in by_title["work"] or b in by_title["home"] else ([a], [b])
        for a, b in combinations(free, 2)
    ]
    option = reading.pairs("column", dict.fromkeys(SIDES, "TITLE"))
    for homes, works in pairs:
        are_alike = 0 < len(homes) == len(works) and all(
            _overlap(table, *pair) >= 1 / 3 for pair in zip(homes, works, strict=True)
        )
        if are_alike and distinct(cells[:, [*homes, *works, *table.filtered]]) == len(cells):
            option = _naming(table, homes, works, reading)
            if homes[0] not in by_title["home"] and works[0] not in by_title["work"]:
                option += ", or the other way round"
            break
    return InputError(
        f"{table.body.source}: {cause}; give {option}; A+B joins two columns. It has "
        f"{table.list_titles()}"
    )


def _naming(table: Table, homes: list[int], works: list[int], reading: Reading) -> str:
    titles = {"home": table.joined_titles(homes), "work": table.joined_titles(works)}
    instead = f" in place of {reading.name('rows')}" if reading.rows else ""
    return reading.pairs("column", titles) + instead


def _check_merged_towns(table: Table, columns: Columns, reading: Reading) -> None:
    """Counties of different states may share a code. Then another pair of columns shows it."""
    unused, cells = _by_title(table, columns | {"where": [*table.filtered]}), table.body.cells
    for home, work in product(unused["home"], unused["work"]):
        pair = {"home": sorted([home, *columns["home"]]), "work": sorted([work, *columns["work"]])}
        do_split = any(distinct(cells[:, pair[x]]) > distinct(cells[:, columns[x]]) for x in SIDES)
        if do_split and _overlap(table, home, work) and not reading.repeats:
            raise InputError(
                f"{table.body.source}: the columns {listed(map(table.title, (home, work)))} tell "
                "apart places that would be read as one town; give "
                f"{_naming(table, pair['home'], pair['work'], reading)} to keep them apart, or "
                f"{reading.option('repeats')} to merge them"
            )


def check_same_kind(table: Table, homes: Grid, works: Grid, reading: Reading) -> None:
    """Of two columns of towns. If one has codes and the other names, everyone seems to commute."""
    sides = [[side.texts[used] for used in side.used()] for side in (homes, works)]
    if not sides[0] or {*map(name_key, sides[0])} & {*map(name_key, sides[1])}:
        return
    for pattern in (re.compile(r"\d"), re.compile(r"[^\W\d]{3}")):
        of_homes, of_works = (np.mean([bool(pattern.search(x)) for x in one]) for one in sides)
        if (of_homes > 0.5) != (of_works > 0.5):
            cause = (
                f"the home towns, such as {sides[0][0]!r}, are written differently from the work "
                f"towns, such as {sides[1][0]!r}, and both should be codes or both names"
            )
            raise _unclear_towns(table, cause, reading)
    if len(homes.cells) > 2 and not reading.population and {*SIDES} - {*reading.column}:
        cause = "no home town is also a work town, so the columns may be the wrong ones"
        raise _unclear_towns(table, cause, reading)
