"""Completes a table of commuters with the residents who stay at home."""

from dataclasses import replace

import numpy as np

from epipipe.arrays import Floats, Ints
from epipipe.errors import InputError
from epipipe.io.reading import labels, repeats
from epipipe.io.reading.limits import check_towns
from epipipe.io.reading.matrices.population_file import read_residents, residents_columns
from epipipe.io.reading.matrices.town_matching import Match, match_towns
from epipipe.io.reading.options import Reading
from epipipe.io.reading.table import Table, joined, listed
from epipipe.models import checks
from epipipe.models.matrix import Matrix

SLACK = 0.002  # of a total, which may be of a slightly different date


def with_residents(matrix: Matrix, table: Table, reading: Reading) -> Matrix:
    """`table` is the population's. Its towns without flows come after the others."""
    source, table = table.body.source, _without_labelled_totals(table, reading)
    match = match_towns(matrix, table, reading)
    columns = residents_columns(table, match.columns, reading)
    people = _people_by_name(table, match, columns, reading)
    unlisted = _towns_without_flows(table, match, people, reading)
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
        town, others = short[0], f" (as in {len(short) - 1:,} more)" * (len(short) > 1)
        remedy = reading.option("population_counts", "non-commuters")
        raise InputError(
            f"{source}: town {names[town]} has {people[town]:,.0f} residents, but "
            f"{leaving[town]:,.0f} commute out of it{others}; check the files' units, and that "
            "home and work are not swapped"
            + f". If the file leaves commuters out, give {remedy}"
            * int(people.sum() > leaving.sum() / 10)
        )
    for town in np.flatnonzero(matrix.counts.diagonal() > staying[: len(matrix.names)])[:1]:
        table.body.warnings.append(
            f"Only {staying[town]:,.0f} people stay in town {names[town]}, which is fewer than the "
            f"{matrix.counts.diagonal()[town]:,} who work there by the commuter table."
        )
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
        repeats.check_adding_up(table, groups, [*match.columns, *columns], counts, "towns", reading)
        if (row := repeats.first_true_repeat(table, groups)) is not None:
            raise InputError(
                f"{table.body.place(row, match.columns[0])}: {match.names[groups[row]]!r} comes "
                "twice; delete one row, or use codes in both files"
            )
    people: Floats = np.rint(np.bincount(groups, counts))
    return people


def _towns_without_flows(table: Table, match: Match, people: Floats, reading: Reading) -> Ints:
    """Rows for a county or the nation look the same as such towns, but add up to the others."""
    unlisted = np.setdiff1d(range(len(people)), match.name_of_town)
    if not len(unlisted):
        return unlisted
    largest, with_flows = unlisted[people[unlisted].argmax()], people[match.name_of_town].sum()
    name, rest = match.names[largest], people.sum() - people[largest]
    remedy = _choosing_the_towns(table, match, reading)
    if reading.totals != "keep" and len(match.name_of_town) > 1:
        keep = f"If they are towns, give {reading.option('totals')}"
        if len(unlisted) > 1 and (
            _is_multiple(people[unlisted].sum(), with_flows)
            or _is_multiple(rest, people[largest], least=2)
        ):
            raise InputError(
                f"{table.body.source}: the rows without flows, such as {name!r}, add up to the "
                f"others and so look like totals; {remedy}. {keep}"
            )
        if abs(rest - people[largest]) <= SLACK * rest:
            table.body.warnings.append(
                f"{name!r} holds the sum of the others: left out as a total. If it is a town, "
                f"give {reading.option('totals')}."
            )
            unlisted = unlisted[unlisted != largest]
    if len(unlisted):
        kept = f"Towns without flows were kept: {listed(match.names[at] for at in unlisted[:5])}"
        kept += f", … ({len(unlisted):,} in all)." if len(unlisted) > 5 else "."
        if people[unlisted].sum() >= with_flows / 2:
            share = people[unlisted].sum() / (people[unlisted].sum() + with_flows)
            table.body.warnings.append(
                f"{kept} They hold {100 * share:.0f} % of the people. If they are totals, or "
                f"lie outside the region, {remedy}."
            )
        else:
            table.body.notes.append(kept)
    return unlisted


def _is_multiple(whole: float, part: float, least: int = 1) -> bool:
    """Once for each level of regions."""
    return any(abs(whole - times * part) <= SLACK * whole for times in range(least, 5))


def _choosing_the_towns(table: Table, match: Match, reading: Reading) -> str:
    """Names a column that has one value for the towns with flows, and others elsewhere."""
    has_flows = np.isin(match.name_of_row, match.name_of_town)
    for at, cells in enumerate(table.body.cells.T):
        if len(own := np.unique(cells[has_flows])) == 1 and (cells != own[0]).any():
            return f"give {reading.pairs('where', {table.title(at): table.body.texts[own[0]]})}"
    return "delete them"
