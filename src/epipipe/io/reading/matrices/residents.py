"""Completes a table of commuters with the residents who stay at home."""

import re
from collections import defaultdict
from dataclasses import replace

import numpy as np

from epipipe.arrays import Floats, Ints
from epipipe.errors import InputError
from epipipe.io.reading import labels, repeats
from epipipe.io.reading.limits import check_towns
from epipipe.io.reading.matrices.population_file import read_residents, residents_columns
from epipipe.io.reading.matrices.sum_town import subtotal, totals_or_town
from epipipe.io.reading.matrices.town_matching import Match, match_towns
from epipipe.io.reading.options import Reading
from epipipe.io.reading.table import Table, joined, listed
from epipipe.models import checks
from epipipe.models.matrix import Matrix

SLACK = 0.002  # of a total, which may be of a slightly different date
MOST_WITHOUT_FLOWS = 1 / 3  # of all people
LEAST_SUBTOTAL = 1000  # people; smaller sums are often equal by chance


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
        row = repeats.check_adding_up(table, groups, used, counts, "towns", reading)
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
