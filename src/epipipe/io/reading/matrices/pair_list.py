"""A commuter matrix that is saved as a list of from, to and count."""

from collections.abc import Collection
from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from epipipe.arrays import Floats, Ints
from epipipe.errors import InputError
from epipipe.io.reading import labels, repeats
from epipipe.io.reading.grid import EMPTY, Grid
from epipipe.io.reading.limits import check_towns
from epipipe.io.reading.matrices.counts import are_off, check_gaps, read_counts
from epipipe.io.reading.matrices.list_columns import check_same_kind, list_columns
from epipipe.io.reading.options import Reading
from epipipe.io.reading.stubs import filled_down
from epipipe.io.reading.table import Table, as_table, group_numbers, is_named_in, joined
from epipipe.models.matrix import Matrix
from epipipe.models.towns import name_key, numbered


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
        remedy = reading.option("layout", "list")
        grid.warnings.append(f"The 3 rows were read as a square table; for a list, give {remedy}.")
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
    check_same_kind(homes.part(rows), works.part(rows), reading)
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
        homes.warnings.append(f"Names such as {merged[0]} were taken for one town.")
    first_spelling: dict[str, str] = {}
    for name in names:
        if (other := first_spelling.setdefault(labels.without_marks(name), name)) != name:
            homes.warnings.append(f"Names such as {other!r} and {name!r} were taken for two towns.")
            break
    return tuple(names), town_of[homes.cells[:, 0]], town_of[works.cells[:, 0]]


def _check_repeats(
    table: Table,
    used: list[int],
    names: tuple[str, ...],
    home: Ints,
    work: Ints,
    counts: Floats,
    reading: Reading,
) -> None:
    """Repeated pairs are added up, unless they are of different times or include their totals."""
    _, first, pairs = np.unique(home * len(names) + work, return_index=True, return_inverse=True)
    if len(first) == len(pairs):
        return
    telling = repeats.telling_columns(table, pairs, used)
    if times := [at for at in telling if repeats.holds_times(table, at)]:
        raise repeats.must_choose(table, times, "pairs", None, reading)
    repeats.check_totals(table, [*telling, *table.filtered], pairs, counts, reading)
    if (row := repeats.first_true_repeat(table, pairs)) is None:
        return
    warning = (
        f"Repeated pairs were added up: {len(pairs) - len(first):,}. The first is "
        f"{names[home[row]]} to {names[work[row]]}, in row {table.body.row_numbers[row]}."
    )
    if telling:
        remedy = reading.pairs("where", {table.title(telling[0]): "VALUE"})
        told = repeats.told_apart(table, telling, "pairs")
        warning += f" The {told}; only if its values overlap, choose with {remedy}."
    table.body.warnings.append(warning)
