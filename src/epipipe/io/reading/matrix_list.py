"""A commuter matrix that is saved as a list of from, to and count."""

import numpy as np

from epipipe.arrays import Floats, Ints
from epipipe.errors import InputError
from epipipe.io.reading import labels
from epipipe.io.reading.counts import check_gaps, read_counts
from epipipe.io.reading.grid import EMPTY, Grid
from epipipe.io.reading.limits import check_towns
from epipipe.io.reading.options import Reading
from epipipe.models import checks
from epipipe.models.matrix import Matrix
from epipipe.models.towns import name_key, numbered


def is_list(grid: Grid, reading: Reading) -> bool:
    if reading.layout:
        return reading.layout == "list"
    top, (rows, columns) = grid.cells[0], grid.cells.shape
    if rows > 1 and labels.is_list_header(grid.words(top)):
        return not labels.are_alike(grid, top[1:], grid.cells[1:, 0])
    if columns != 3 or not len((body := grid.part(slice(_has_header(grid), None))).cells):
        return False
    homes, works = (body.part(columns=slice(column, column + 1)) for column in (0, 1))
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


def read_list(grid: Grid, reading: Reading) -> Matrix:
    from scipy.sparse import coo_array  # here, so that the Snakefile does without SciPy

    columns = _columns(grid, reading)
    body = grid.part(slice(_has_header(grid), None))
    homes, works, people = (body.part(columns=slice(at, at + 1)) for at in columns)
    check_towns(grid.source, len({*homes.used(), *works.used()}))
    counts = read_counts(people, reading)[:, 0]
    rows = _without_totals(homes, works, people, counts, reading)
    counts = np.nan_to_num(counts[rows])
    checks.population(f"the sum of {grid.source}", counts.sum())
    names, home, work = _towns(homes.part(rows), works.part(rows))
    _warn_of_repeats(body.part(rows), names, home, work)
    matrix = coo_array((counts.astype(np.int64), (home, work)), (len(names),) * 2).tocsr()
    matrix.eliminate_zeros()
    return Matrix(matrix, names, "a list of from, to and count")


def _has_header(grid: Grid) -> bool:
    """A first row of words is none if it names a town that comes again: its count is at fault."""
    titles = grid.words(grid.cells[0])
    if grid.has_header or labels.is_list_header(titles):
        return True
    is_all_words = all(labels.is_word(title) for title in titles[1:])
    return is_all_words and not np.isin(grid.cells[0, :2], grid.cells[1:, 1:2]).any()


def _columns(grid: Grid, reading: Reading) -> list[int]:
    """Of from, to and count. Titles that are not understood are taken in this order."""
    titles = grid.words(grid.cells[0]) if _has_header(grid) else ["?"] * grid.cells.shape[1]
    roles = [labels.role(title) for title in titles]
    found = {name: [at for at, one in enumerate(roles) if one == name] for name in labels.ROLES}
    spare = [at for at, one in enumerate(roles) if one is None and titles[at]]
    missing = [name for name in found if not found[name]]
    if len(spare) == len(missing):
        found |= {name: [at] for name, at in zip(missing, spare, strict=True)}
    columns = [_finest(grid, found["from"]), _finest(grid, found["to"]), found["count"]]
    if any(len(candidates) != 1 for candidates in columns):
        raise InputError(
            f"{grid.source}, row {grid.row_numbers[0]}: it is not clear which of the "
            f"{len(titles)} columns to use; title three of them from, to and count, and no others "
            "like that"
        )
    chosen = [at for (at,) in columns]
    if reading.rows:
        chosen[:2] = sorted(chosen[:2], reverse=reading.rows == "work")
    if _has_header(grid) and (reading.rows or [title.lower() for title in titles] != list(found)):
        used = ", ".join(repr(titles[at]) for at in chosen)
        said = f"The columns {used} were read as from, to and count"
        if {"from", "to"} <= set(missing) and not reading.rows:
            remedy = reading.option("rows", "work")
            grid.warnings.append(f"{said}, by their order; if work comes first, give {remedy}.")
        else:
            grid.notes.append(f"{said}.")
    return chosen


def _finest(grid: Grid, columns: list[int]) -> list[int]:
    """Of a code and a name, say, the first that tells all the towns apart."""
    if len(columns) < 2:
        return columns
    towns = len(np.unique(grid.cells[1:, columns], axis=0))
    return [at for at in columns if len(np.unique(grid.cells[1:, at])) == towns][:1]


def _without_totals(
    homes: Grid, works: Grid, people: Grid, counts: Floats, reading: Reading
) -> Ints:
    """The other rows. A total is of all, of a home town or of a work town, and must add up."""
    any_home, any_work = (side.where(labels.is_total)[:, 0] for side in (homes, works))
    home, work = homes.cells[:, 0], works.cells[:, 0]
    no_home, no_work = any_home | (home == EMPTY), any_work | (work == EMPTY)
    is_total = (any_home | any_work | (no_home & no_work)) & (reading.totals != "keep")
    rows = np.flatnonzero(~is_total)
    check_gaps(counts[rows, None], people.part(rows), reading)
    if is_total.any():
        plain = np.where(is_total, 0, np.nan_to_num(counts))
        of_home, of_work = (np.bincount(town, plain)[town] for town in (home, work))
        sums = np.select([no_home & no_work, any_work], [plain.sum(), of_home], of_work)
        if (is_off := is_total & (np.abs(counts - sums) > 0)).any():
            raise labels.wrong_total(people.first(is_off[:, None]), sums[is_off][0])
        homes.note_left_out([*homes.row_numbers[is_total]], "totals, which add up")
    return rows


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
    return tuple(names), town_of[homes.cells[:, 0]], town_of[works.cells[:, 0]]


def _warn_of_repeats(grid: Grid, names: tuple[str, ...], home: Ints, work: Ints) -> None:
    is_repeat = np.ones(len(home), bool)
    is_repeat[np.unique(home * len(names) + work, return_index=True)[1]] = False
    if is_repeat.any():
        row = int(is_repeat.argmax())
        grid.warnings.append(
            f"Repeated pairs were added up: {is_repeat.sum():,}. The first is "
            f"{names[home[row]]} to {names[work[row]]}, in row {grid.row_numbers[row]}."
        )
