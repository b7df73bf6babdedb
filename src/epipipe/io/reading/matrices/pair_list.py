"""A commuter matrix that is saved as a list of from, to and count."""

import re
from collections.abc import Collection
from dataclasses import replace
from itertools import pairwise

import numpy as np
from numpy.typing import NDArray

from epipipe.arrays import Floats, Ints
from epipipe.errors import InputError
from epipipe.io.reading import labels, repeats
from epipipe.io.reading.cells import is_gap
from epipipe.io.reading.grid import EMPTY, Grid
from epipipe.io.reading.limits import check_towns
from epipipe.io.reading.matrices.counts import are_off, check_gaps, read_counts
from epipipe.io.reading.matrices.list_columns import check_same_kind, list_columns
from epipipe.io.reading.matrices.orientation import check_direction, first_by_title
from epipipe.io.reading.matrices.pseudo_places import is_at_home, perhaps_no_town
from epipipe.io.reading.options import NO_PLACE, Reading
from epipipe.io.reading.stubs import filled_down
from epipipe.io.reading.table import Table, as_table, group_numbers, is_named_in, joined
from epipipe.models.declared.group_labels import age_band
from epipipe.models.matrix import Matrix
from epipipe.models.towns import name_key, numbered

_SEX = re.compile(r"(fe)?males?|(wo)?men|[mf]|menn|kvinner|männlich|weiblich", re.IGNORECASE)
_AGE = re.compile(r"(age|alder|alter)", re.IGNORECASE)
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
    if rows > 1 and (is_header(grid.words(top), reading) or _has_titles_only_for_counts(grid)):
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
    if len(body.cells) == 3 and _would_make_a_list(body):
        remedy = reading.option("layout", "list", "names-top" if has_header else "bare")
        raise InputError(
            f"{grid.source}: the 3 rows may be a list of from, to and count, or a square table; "
            f"give {remedy}"
        )
    return len(body.cells) != 3


def _would_make_a_list(body: Grid) -> bool:
    """Three different pairs of two towns, each with someone in it."""
    pairs = body.cells[:, :2]
    has_people = "0" not in body.words(body.cells[:, 2])
    return has_people and len(np.unique(pairs)) == 2 and len(np.unique(pairs, axis=0)) == 3


def read_list(grid: Grid, above: Grid, optional: Collection[str], reading: Reading) -> Matrix:
    """`above` holds the lines above the table. `where` need not find its `optional` titles."""
    from scipy.sparse import coo_array  # here, so that the Snakefile does without SciPy

    table = _as_table(grid, reading).chosen_rows(reading, optional)
    columns = list_columns(table, above, reading)
    homes, works = joined(table.body, columns["home"], columns["work"])
    check_towns(
        grid.source, len({name_key(homes.texts[x]) for x in {*homes.used(), *works.used()}})
    )
    is_total = _are_totals(homes, works) & (reading.totals != "keep")
    rows, people = np.flatnonzero(~is_total), [table.body.column(at) for at in columns["count"]]
    labels.check_counts_people(grid.source, table.joined_titles(columns["count"]))
    parts = [read_counts(column, reading)[:, 0] for column in people]
    for column, part in zip(people, parts, strict=True):
        check_gaps(part[rows, None], column.part(rows), reading)
    counts = np.nansum(parts, axis=0)[rows]
    names, home, work = _towns(homes.part(rows), works.part(rows))
    check_same_kind(table, homes.part(rows), works.part(rows), reading)
    for side, role in ((homes, "home"), (works, "work")):
        _check_joined_names(side.part(rows), table.body.part(rows), columns[role], reading)
    _check_spellings(grid.source, names, home, work, reading)
    used = [at for one in columns.values() for at in one]
    _check_repeats(
        replace(table, body=table.body.part(rows)), used, names, home, work, counts, reading
    )
    if is_total.any():
        for column, part in zip(people, parts, strict=True):
            _check_totals(homes, works, column, part, is_total, reading)
        homes.note_left_out([*homes.row_numbers[is_total]], "totals, which add up")
    matrix = coo_array((counts, (home, work)), (len(names),) * 2).tocsr()
    matrix.eliminate_zeros()
    is_told = any(table.titles) or reading.rows or reading.column.keys() & {"home", "work"}
    if not is_told and not first_by_title(above, reading):
        check_direction(grid.source, matrix, reading)
    return Matrix(matrix, names, "a list of from, to and count")


def _as_table(grid: Grid, reading: Reading) -> Table:
    table = as_table(grid, _has_titles_only_for_counts(grid) or _has_header(grid, reading))
    if not len(table.body.cells):
        raise InputError(f"{grid.source}, row {grid.row_numbers[0]}: the list here has no counts")
    if (body := filled_down(table.body)) is not table.body:
        grid.notes.append("An empty cell at the left was read as the name above it.")
    return replace(table, body=body)


def _has_titles_only_for_counts(grid: Grid) -> bool:
    """As in the tables of statistics offices."""
    return grid.cells.shape[1] > 2 and not grid.cells[0, :2].any()


def _has_header(grid: Grid, reading: Reading) -> bool:
    """A first row of words is none if it names a town that comes again: its count is at fault."""
    titles = grid.words(grid.cells[0])
    if grid.has_header or is_header(titles, reading):
        return True
    is_numbered = labels.is_numbered_title(titles[-1]) and all(map(labels.is_word, titles[-3:-1]))
    is_all_words = all(map(labels.is_word, titles[1 : -1 if is_numbered else None]))
    return is_all_words and not np.isin(grid.cells[0, :2], grid.cells[1:, 1:2]).any()


def _are_totals(homes: Grid, works: Grid) -> NDArray[np.bool_]:
    is_nameless = (homes.cells == EMPTY) & (works.cells == EMPTY)
    are_totals: NDArray[np.bool_] = (
        homes.where(labels.is_total) | works.where(labels.is_total) | is_nameless
    )
    return are_totals[:, 0]


def _check_totals(
    homes: Grid,
    works: Grid,
    people: Grid,
    counts: Floats,
    is_total: NDArray[np.bool_],
    reading: Reading,
) -> None:
    """A total is of all, of a home town or of a work town, and must add up."""
    any_home, any_work = (side.where(labels.is_total)[:, 0] for side in (homes, works))
    home, work = homes.cells[:, 0], works.cells[:, 0]
    of_all = (any_home | (home == EMPTY)) & (any_work | (work == EMPTY))
    plain = np.where(is_total, 0, np.nan_to_num(counts))
    of_home, of_work = (np.bincount(town, plain)[town] for town in (home, work))
    sums = np.select([of_all, any_work], [plain.sum(), of_home], of_work)
    pair = group_numbers(np.column_stack([home, work]))
    stated = np.bincount(pair, counts)[pair].astype(float)  # over both sexes, say, as the sums are
    if (is_off := is_total & are_off(counts, sums, reading) & are_off(stated, sums, reading)).any():
        raise labels.wrong_total(people.first(is_off[:, None]), sums[is_off][0])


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
        merged += [" and ".join(map(repr, spelt))] * (len(set(spelt)) > 1)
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


def _check_repeats(
    table: Table,
    used: list[int],
    names: tuple[str, ...],
    home: Ints,
    work: Ints,
    counts: Floats,
    reading: Reading,
) -> None:
    """Repeated pairs are added up if they count other people, and never over times or totals."""
    _, first, pairs = np.unique(home * len(names) + work, return_index=True, return_inverse=True)
    if len(first) == len(pairs):
        return
    telling = repeats.telling_columns(table, pairs, used)
    if times := [at for at in telling if repeats.holds_times(table, at)]:
        raise repeats.must_choose(table, times, "pairs", None, reading)
    repeats.check_totals(table, [*telling, *table.filtered], pairs, counts, reading)
    if (row := repeats.first_true_repeat(table, pairs)) is None:
        return
    first_repeat = f"{names[home[row]]} to {names[work[row]]}, in row {table.body.row_numbers[row]}"
    parts = tuple(at for at in telling if _has_separate_people(table, at))
    by_parts = replace(table, filtered=(*table.filtered, *parts))
    if reading.repeats or repeats.first_true_repeat(by_parts, pairs) is None:
        added = f"Repeated pairs were added up: {len(pairs) - len(first):,}"
        table.body.notes.append(f"{added}. The first is {first_repeat}.")
    elif others := [at for at in telling if at not in parts]:
        raise repeats.must_choose(table, others, "pairs", None, reading)
    else:
        raise InputError(
            f"{table.body.source}: a pair of towns comes again, first {first_repeat}; delete the "
            f"rows that are copies, or if they count other people, give {reading.option('repeats')}"
        )


def _has_separate_people(table: Table, at: int) -> bool:
    """Whether nobody can be under two of this column's values, as with sexes or age groups."""
    title, values = table.titles[at], table.values(at)
    if _CENSUS_CATEGORY.match(title) or all(map(_SEX.fullmatch, values)):
        return True
    bands = [band for band in map(age_band, values) if band and band.last is not None]
    if not _AGE.match(title) or len(bands) < len(values):
        return False
    return all((one.last or 0) <= older.first for one, older in pairwise(sorted(bands)))
