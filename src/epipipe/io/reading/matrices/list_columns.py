"""Which columns of a list hold the home town, the work town and the count."""

import re
from itertools import product

from epipipe.errors import InputError
from epipipe.io.reading import labels
from epipipe.io.reading.grid import Grid
from epipipe.io.reading.matrices.orientation import title_puts_work_first
from epipipe.io.reading.options import Reading
from epipipe.io.reading.table import Table, distinct, listed
from epipipe.models.towns import name_key

Columns = dict[str, list[int]]  # by role
EXACT_TITLES = {"home": ("from", "home"), "work": ("to", "work"), "count": ("count",)}


def list_columns(table: Table, above: Grid, reading: Reading) -> Columns:
    """`above` holds the lines above the table."""
    named = table.all_named(list(labels.ROLES), reading)
    if reading.rows and {"home", "work"} & set(named):
        raise InputError(f"give {reading.name('rows')} or the columns of home and work, not both")
    by_title = _by_title(table, named)
    candidates = _with_the_rest(table, named, by_title)
    columns = {
        role: named.get(role) or _best(table, role, candidates[role]) for role in labels.ROLES
    }
    if not {"home", "work"} & set(named):
        columns |= _matching_pair(table, columns["home"], columns["work"])
    unclear = {role for role in columns if role not in named and len(columns[role]) != 1}
    # A title such as from_home proves little if the other side's title says nothing.
    is_one_sided = bool(by_title["home"]) != bool(by_title["work"])
    if unclear & {"home", "work"} or (
        is_one_sided
        and len(table.titles) > 3
        and not _overlap(table, columns["home"][0], columns["work"][0])
    ):
        unclear |= {"home", "work"} - set(named)
    if unclear:
        raise _not_clear(table, [role for role in columns if role in unclear], candidates, reading)

    is_by_order = not any(role in named or by_title[role] for role in ("home", "work"))
    is_said = is_by_order and not reading.rows and title_puts_work_first(above, reading)
    if reading.rows or is_said:
        sides = sorted([columns["home"], columns["work"]], reverse=reading.rows != "home")
        columns["home"], columns["work"] = sides
    titles = [table.joined_titles(one) for one in columns.values()]
    said = f"The columns {listed(titles)} were read as from, to and count"
    if is_by_order and any(table.titles) and not reading.rows and not is_said:
        remedy = reading.option("rows", "work")
        table.body.warnings.append(f"{said}, by their order; if work comes first, give {remedy}.")
    elif any(table.titles) and [title.lower() for title in titles] != ["from", "to", "count"]:
        table.body.notes.append(f"{said}.")
    _warn_of_merged_towns(table, columns, reading)
    if "count" not in named:
        _warn_of_another_count(table, columns, reading)
    return columns


def _by_title(table: Table, named: Columns) -> Columns:
    taken = {at for columns in named.values() for at in columns}
    roles = [None if at in taken else labels.role(title) for at, title in enumerate(table.titles)]
    found = {name: [at for at, one in enumerate(roles) if one == name] for name in labels.ROLES}
    return found | {"count": [at for at in found["count"] if not _is_a_label(table.titles[at])]}


def _with_the_rest(table: Table, named: Columns, by_title: Columns) -> Columns:
    """Columns whose titles say nothing are taken in order, if there is just one for each role."""
    taken = {*table.filtered, *(at for one in (*named.values(), *by_title.values()) for at in one)}
    rest = [at for at, one in enumerate(table.titles) if at not in taken and not _is_a_label(one)]
    titled, untitled = ([at for at in rest if bool(table.titles[at]) == x] for x in (True, False))
    missing = [role for role in labels.ROLES if role not in named and not by_title[role]]
    if any(table.titles) and not any(table.titles[:2]):  # only the counts have titles
        half = len(untitled) // 2 if len(untitled) in (2, 4) else 0  # a code, a name, or both
        found = {"home": untitled[:half], "work": untitled[half : 2 * half], "count": titled}
        return by_title | {role: found[role] for role in missing}
    spare = titled if any(table.titles) else untitled
    if len(spare) != len(missing):
        return by_title
    return by_title | {role: [at] for role, at in zip(missing, spare, strict=True)}


def _is_a_label(title: str) -> bool:
    """Such as year or person_id, whose numbers count nobody."""
    is_time = labels.is_time_title(title) and title.isalpha() and len(title) > 1
    return is_time or labels.words_in(title)[-1:] == ["id"]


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


def _not_clear(table: Table, roles: list[str], candidates: Columns, reading: Reading) -> InputError:
    example = dict.fromkeys(roles, "TITLE" if any(table.titles) else "NUMBER")
    # Such as a state, and a county within it.
    first_two = {role: candidates[role][:2] for role in ("home", "work") if role in roles}
    if len(first_two) == 2 and all(
        len(two) == 2
        and distinct(table.body.cells[:, two]) == distinct(table.body.cells[:, candidates[role]])
        for role, two in first_two.items()
    ):
        example |= {role: table.joined_titles(two) for role, two in first_two.items()}
    what = " and the ".join({"count": "count"}.get(role, f"{role} town") for role in roles)
    return InputError(
        f"{table.body.source}: it is not clear which column holds the {what}; give "
        f"{reading.pairs('column', example)}. It has {table.list_titles()}"
    )


def _warn_of_merged_towns(table: Table, columns: Columns, reading: Reading) -> None:
    """Counties of different states may share a code. Then another pair of columns shows it."""
    unused = _by_title(table, columns)
    for home, work in product(unused["home"], unused["work"]):
        wider = {"home": [home, *columns["home"]], "work": [work, *columns["work"]]}
        cells = table.body.cells
        do_split = any(distinct(cells[:, wider[x]]) > distinct(cells[:, columns[x]]) for x in wider)
        if do_split and _overlap(table, home, work):
            remedy = reading.pairs("column", {x: table.joined_titles(wider[x]) for x in wider})
            table.body.warnings.append(
                f"The columns {listed(map(table.title, (home, work)))} tell apart places that were "
                f"read as one town. To keep them apart, give {remedy}."
            )
            return


def _warn_of_another_count(table: Table, columns: Columns, reading: Reading) -> None:
    """One word in a title such as number_of_cars does not show that it counts people."""
    title = table.titles[columns["count"][0]]
    if all(labels.role(word) == "count" or word == "of" for word in labels.words_in(title)):
        return
    for at, other in enumerate(table.titles):
        is_free = other and not labels.role(other) and not _is_a_label(other)
        is_used = at in [*table.filtered, *columns["home"], *columns["work"], *columns["count"]]
        if is_free and not is_used and not labels.are_names(table.body.column(at)):
            remedy = reading.pairs("column", {"count": "TITLE"})
            table.body.warnings.append(
                f"{title!r} was taken for the count of people, and not {other!r}. Choose with "
                f"{remedy}."
            )
            return


def check_same_kind(homes: Grid, works: Grid, reading: Reading) -> None:
    """Of two columns of towns. If one has codes and the other names, everyone seems to commute."""
    sides = [[side.texts[used] for used in side.used()] for side in (homes, works)]
    if not {*map(name_key, sides[0])}.isdisjoint(map(name_key, sides[1])):
        return
    remedy = reading.pairs("column", {"home": "TITLE", "work": "TITLE"})
    if _kind(sides[0]) != _kind(sides[1]):
        raise InputError(
            f"{homes.source}: the home towns, such as {sides[0][0]!r}, are written differently "
            f"from the work towns, such as {sides[1][0]!r}; choose two columns of codes, or two of "
            f"names, with {remedy}"
        )
    if len(homes.cells) > 2:
        homes.warnings.append(f"No home town is also a work town. If that is wrong, give {remedy}.")


def _kind(names: list[str]) -> list[bool]:
    """Whether most have digits, and whether most have words."""
    return [
        2 * sum(bool(re.search(x, one)) for one in names) > len(names)
        for x in (r"\d", r"[^\W\d]{3}")
    ]
