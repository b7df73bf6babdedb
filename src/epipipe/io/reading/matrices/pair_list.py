"""A commuter matrix that is saved as a list of from, to and count."""

import re
from collections.abc import Collection
from dataclasses import replace

import numpy as np

from epipipe.arrays import Floats, Ints
from epipipe.errors import InputError
from epipipe.io.reading import labels, repeats
from epipipe.io.reading.cells import is_gap
from epipipe.io.reading.grid import EMPTY, Grid
from epipipe.io.reading.limits import check_towns
from epipipe.io.reading.matrices.counts import are_off, check_gaps, read_counts, wrong_total
from epipipe.io.reading.matrices.list_columns import (
    SIDES,
    Columns,
    check_same_kind,
    has_titles_only_for_counts,
    list_columns,
)
from epipipe.io.reading.matrices.orientation import first_by_title
from epipipe.io.reading.matrices.pseudo_places import is_at_home, perhaps_no_town
from epipipe.io.reading.options import NO_PLACE, Reading
from epipipe.io.reading.stubs import filled_down
from epipipe.io.reading.table import Table, as_table, distinct, group_numbers, is_named_in, joined
from epipipe.models.matrix import Matrix
from epipipe.models.towns import name_key, numbered

_CENSUS_CATEGORY = re.compile(r"place of work indicator", re.IGNORECASE)  # England and Wales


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
    telling = repeats.telling_columns(table, pairs, used)
    parts = [at for at in telling if reading.repeats or _CENSUS_CATEGORY.match(table.titles[at])]
    if any(repeats.holds_times(table, at) for at in telling):
        parts = []
    by_parts = replace(table, filtered=(*table.filtered, *parts))
    row = repeats.check_adding_up(by_parts, pairs, used, counts, "pairs", reading)
    if row is not None and not reading.repeats:
        raise InputError(
            f"{table.body.source}, row {table.body.row_numbers[row]}: this pair of towns comes "
            "again; delete the rows that are copies, or if they count other people, give "
            f"{reading.option('repeats')}"
        )
    if parts or row is not None:
        table.body.notes.append(f"Repeated pairs were added up: {len(pairs) - pairs.max() - 1:,}.")
