"""A commuter matrix that is saved as a list of from, to and count."""

import re
from collections.abc import Collection
from dataclasses import replace
from itertools import combinations, product

import numpy as np

from epipipe.arrays import Floats, Ints
from epipipe.errors import InputError
from epipipe.io import labels
from epipipe.io.cells import is_gap, is_number
from epipipe.io.flows import (
    are_off,
    check_gaps,
    first_by_title,
    is_at_home,
    perhaps_no_town,
    read_counts,
    wrong_total,
)
from epipipe.io.grid import EMPTY, Grid, check_towns
from epipipe.io.headers import filled_down
from epipipe.io.options import NO_PLACE, Reading
from epipipe.io.selection import (
    Table,
    as_table,
    check_adding_up,
    distinct,
    group_numbers,
    holds_times,
    is_named_in,
    joined,
    listed,
    telling_columns,
)
from epipipe.system.matrix import Matrix, name_key, numbered

_CENSUS_CATEGORY = re.compile(r"place of work indicator", re.IGNORECASE)  # England and Wales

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


def is_header(titles: list[str], reading: Reading) -> bool:
    is_named = len(titles) > 2 and any(is_named_in(reading, title) for title in titles)
    return is_named or labels.is_list_header(titles)


def is_list(grid: Grid, reading: Reading) -> bool:
    if reading.layout:
        return reading.layout == "list"
    if not reading.column.keys().isdisjoint(labels.ROLES):
        return True
    top, (rows, columns) = grid.cells[0], grid.cells.shape
    if rows > 1 and (
        is_header(grid.words(top), reading) or has_titles_only_for_counts(grid.words(top))
    ):
        return not any(labels.are_alike(grid, top[1:], side) for side in grid.cells[1:, :2].T)
    has_header = _has_header(grid, reading)
    if columns > 3 and rows > columns + 2:  # too long for a square table
        return has_header and not labels.are_alike(grid, top[1:], grid.cells[1:, 0])
    if columns != 3 or not len((body := grid.part(slice(has_header, None))).cells):
        return False
    homes, works = filled_down(body).column(0), body.column(1)
    if labels.are_names(homes) and labels.are_names(works):
        return True
    if top[0] == EMPTY or not labels.are_alike(grid, homes.cells, works.cells):
        return False
    if len(body.cells) != 3:
        return True
    pairs, has_people = body.cells[:, :2], "0" not in body.words(body.cells[:, 2])
    if has_people and len(np.unique(pairs)) == 2 and distinct(pairs) == 3:
        remedy = reading.option("layout", "list", "names-top" if has_header else "bare")
        raise InputError(
            f"{grid.source}: the 3 rows may be a list of from, to and count, or a square table; "
            f"give {remedy}"
        )
    return False


def read_list(
    grid: Grid, above: Grid, optional: Collection[str], reading: Reading
) -> tuple[Matrix, bool]:
    """The matrix, and whether anything says which town is home.

    `above` holds the lines above the table. `where` need not find its `optional` titles.
    """
    from scipy.sparse import coo_array  # here, so that the Snakefile does without SciPy

    table = as_table(grid, _has_header(grid, reading))
    if not len(table.body.cells):
        raise InputError(f"{grid.source}, row {grid.row_numbers[0]}: the list here has no counts")
    if (body := filled_down(table.body)) is not table.body:
        grid.notes.append("An empty cell at the left was read as the name above it.")
    table = replace(table, body=body).chosen_rows(reading, optional)
    columns = list_columns(table, above, reading)
    labels.check_counts_people(grid.source, table.joined_titles(columns["count"]))
    table, counts = _without_total_rows(table, columns, reading)

    homes, works = joined(table.body, columns["home"], columns["work"])
    names, home, work = _towns(homes, works)
    check_towns(grid.source, len(names))
    check_same_kind(table, homes, works, reading)
    _check_joined_names(homes, table.body, columns["home"], reading)
    _check_joined_names(works, table.body, columns["work"], reading)
    _check_spellings(grid.source, names, home, work, reading)
    _check_repeated_pairs(table, columns, home * len(names) + work, counts, reading)
    matrix = coo_array((counts, (home, work)), (len(names),) * 2).tocsr()
    matrix.eliminate_zeros()
    is_told = any(table.titles) or reading.rows or reading.column.keys() & SIDES
    layout = "a list of from, to and count"
    return Matrix(matrix, names, layout), bool(is_told or first_by_title(above, reading))


def _has_header(grid: Grid, reading: Reading) -> bool:
    """A first row of words is none if it names a town that comes again: its count is at fault."""
    titles = grid.words(grid.cells[0])
    if grid.has_header or is_header(titles, reading) or has_titles_only_for_counts(titles):
        return True
    is_numbered = labels.is_numbered_title(titles[-1]) and all(map(labels.is_word, titles[-3:-1]))
    is_all_words = all(map(labels.is_word, titles[1 : -1 if is_numbered else None]))
    return is_all_words and not np.isin(grid.cells[0, :2], grid.cells[1:, 1:2]).any()


def _without_total_rows(table: Table, columns: Columns, reading: Reading) -> tuple[Table, Floats]:
    """With the count of each row. A total is of all, of a home town or of a work town."""
    homes, works = joined(table.body, columns["home"], columns["work"])
    home, work = homes.cells[:, 0], works.cells[:, 0]
    any_home, any_work = (side.where(labels.is_total)[:, 0] for side in (homes, works))
    of_all = (any_home | (home == EMPTY)) & (any_work | (work == EMPTY))
    is_total = (any_home | any_work | of_all) & (reading.totals != "keep")
    people = np.zeros(len(home))
    for column in map(table.body.column, columns["count"]):
        counts = read_counts(column, reading)[:, 0]
        check_gaps(counts[~is_total, None], column.part(~is_total), reading)
        plain = np.where(is_total, 0, np.nan_to_num(counts))
        people += plain
        if is_total.any():
            of_home, of_work = (np.bincount(town, plain)[town] for town in (home, work))
            sums = np.select([of_all, any_work], [plain.sum(), of_home], of_work)
            pair = group_numbers(np.column_stack([home, work]))
            stated = np.bincount(pair, counts)[pair].astype(float)  # over both sexes, say
            is_off = is_total & are_off(counts, sums, reading) & are_off(stated, sums, reading)
            if is_off.any():
                raise wrong_total(column.first(is_off[:, None]), sums[is_off][0])
    homes.note_left_out([*homes.row_numbers[is_total]], "totals, which add up")
    return replace(table, body=table.body.part(~is_total)), people[~is_total]


def _towns(homes: Grid, works: Grid) -> tuple[tuple[str, ...], Ints, Ints]:
    """In the order in which they come, or of their numbers if those have no gaps."""
    labels.check_names(homes)
    labels.check_names(works)
    cells, first = np.unique(np.append(homes.cells, works.cells), return_index=True)
    spellings: dict[str, list[int]] = {}
    for cell in cells[np.argsort(first)].tolist():
        spellings.setdefault(name_key(labels.town_name(homes.texts[cell])), []).append(cell)
    counted = (numbered(len(spellings), start) for start in (0, 1))
    keys = next((keys for keys in counted if set(keys) == set(spellings)), tuple(spellings))
    town_of, names, merged = np.zeros(len(homes.texts), np.int64), [], []
    for town, key in enumerate(keys):
        town_of[spellings[key]] = town
        spelt = [labels.town_name(homes.texts[cell]) for cell in spellings[key]]
        names.append(max(spelt, key=len))  # the one with its leading zero
        if len(set(spelt)) > 1:
            merged.append(" and ".join(map(repr, spelt)))
    if merged:
        homes.notes.append(f"Names such as {merged[0]} were taken for one town.")
    return tuple(names), town_of[homes.cells[:, 0]], town_of[works.cells[:, 0]]


def _check_joined_names(side: Grid, body: Grid, columns: list[int], reading: Reading) -> None:
    """A state without a county is no town, and nor is "NA NA"."""
    if len(columns) == 1 or NO_PLACE in reading.at_home:
        return
    for at in columns:
        is_missing = body.column(at).where(is_gap)
        for cell in np.unique(side.cells[is_missing]):
            if not is_at_home(name := labels.town_name(side.texts[cell]), reading):
                place = body.column(at).first(is_missing & (side.cells == cell))
                raise perhaps_no_town(f"{place} leaves the name {name!r} incomplete", name, reading)


def _check_spellings(
    source: str, names: tuple[str, ...], home: Ints, work: Ints, reading: Reading
) -> None:
    """Names that differ only in punctuation are two towns if each has people who stay in it.

    The same goes for accented letters, which differ if files in two encodings were joined.
    """
    if reading.population or NO_PLACE in reading.at_home:  # that file must have them both
        return
    with_stayers, first_spelling = {*home[home == work].tolist()}, dict[str, int]()
    for town, name in enumerate(names):
        letters = labels.without_marks(name.encode("ascii", "ignore").decode())
        other = first_spelling.setdefault(letters or name, town)
        if other != town and not {town, other} <= with_stayers:
            raise InputError(
                f"{source}: {names[other]!r} and {name!r} may be one town; spell them alike, or if "
                f"both are real places, give {reading.option('at_home', NO_PLACE)}"
            )


def _check_repeated_pairs(
    table: Table, columns: Columns, pairs: Ints, counts: Floats, reading: Reading
) -> None:
    """They are added up if an option says so, and never over times or totals."""
    if distinct(pairs[:, None]) == len(pairs):
        return
    pairs = group_numbers(pairs[:, None])
    used = [at for one in columns.values() for at in one]
    telling = telling_columns(table, pairs, used)
    parts = [at for at in telling if reading.repeats or _CENSUS_CATEGORY.match(table.titles[at])]
    if any(holds_times(table, at) for at in telling):
        parts = []
    by_parts = replace(table, filtered=(*table.filtered, *parts))
    row = check_adding_up(by_parts, pairs, used, counts, "pairs", reading)
    if row is not None and not reading.repeats:
        raise InputError(
            f"{table.body.source}, row {table.body.row_numbers[row]}: this pair of towns comes "
            "again; delete the rows that are copies, or if they count other people, give "
            f"{reading.option('repeats')}"
        )
    if parts or row is not None:
        table.body.notes.append(f"Repeated pairs were added up: {len(pairs) - pairs.max() - 1:,}.")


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
