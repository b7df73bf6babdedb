"""What is checked of commuter flows in either layout.

They must count people, go from home to work, and be between real towns: not totals, and not
pseudo-places such as "No fixed place of work".
"""

import math
import re
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from epipipe.arrays import Floats
from epipipe.errors import InputError
from epipipe.io import labels
from epipipe.io.cells import is_gap, number
from epipipe.io.grid import Grid
from epipipe.io.options import NO_PLACE, Reading
from epipipe.io.selection import listed
from epipipe.system.matrix import Matrix, numbered, spellings

CITIES_LOSS = 0.01  # of their residents
_VARIABLES = re.compile(
    r"\b(by|etter|efter|nach|naar|place of|work ?place|residence)\b.*", re.IGNORECASE | re.DOTALL
)
_WORK = re.compile(r"\b(work(places?)?\b|arbe[ij]?[dt]|werk|destination)", re.IGNORECASE)
_HOME = re.compile(r"\b(residen|home|bo(st|pæl)|bustad|wo[ho]n|origin)", re.IGNORECASE)
_STATBANK = re.compile(r"\d{5}: ")  # Statistics Norway's titles list the columns in their order

LARGE_SHARE = 0.05  # of all people, in a workplace where nobody lives
NEARLY_ALL = 0.9  # of the towns, from which it draws people
_NO_TOWN = re.compile(
    r"\b(unknown|unspecified|undefined|missing|elsewhere|abroad|uoppgitt|undisclosed|ukjent|utlandet|okänd"
    r"|uoplyst|unbekannt|ausland|onbekend|buitenland|no fixed|not (stated|known|applicable))\b"
    r"|^-\d$",
    re.IGNORECASE,
)
_PERHAPS_NO_TOWN = re.compile(  # as there is a Home Island
    r"\b(no|not|none|others?|rest of|blank|various|varies|outside|overseas|offshore|home"
    r"|remote|ingen|ikke|uten|utan|uden|ohne|zonder)\b|^9{4,}$|^8{6,}$|^[xz]{3,}$",
    re.IGNORECASE,
)

SLACK = 0.05  # of all people: published totals include counts that were rounded or withheld
SUBTOTAL_SLACK = 0.01  # less, since many sets of towns are tried


def read_counts(grid: Grid, reading: Reading) -> Floats:
    """NaN for a gap, which a total may have. `check_gaps` is for the others.

    With the option `round` they may have fractions, which are rounded once all are added up.
    """
    wanted = "a count of people, which is a whole number from 0 up"
    counts = grid.numbers(wanted, reading, lambda unclear: _mark_by_habit(grid, unclear, reading))
    if (counts < 0).any():
        raise InputError(f"{grid.first(counts < 0)} is not {wanted}")
    if (has_fraction := counts > np.floor(counts)).any():
        sums = [np.nansum(counts, axis=axis) for axis in (0, 1)]
        if np.nanmax(counts) <= 1 or any(np.allclose(one, 100, atol=0.5) for one in sums):
            raise InputError(
                f"{grid.first(has_fraction)} is not a count of people; these look like shares or "
                "per cents, so multiply them by the residents first"
            )
        if not reading.round:
            raise InputError(
                f"{grid.first(has_fraction)} is not {wanted}; if these are modelled numbers of "
                f"people, and not shares, rates or thousands, give {reading.switch('round')}"
            )
    return counts


def are_off(totals: Floats, sums: Floats, reading: Reading) -> NDArray[np.bool_]:
    """Modelled flows were rounded when they were printed, and so add up only roughly."""
    return np.abs(totals - sums) > (1 + 0.001 * sums if reading.round else 0)


def wrong_total(cell: str, expected: float) -> InputError:
    return InputError(
        f"{cell} is a total, but the counts add up to {expected:,.0f}; mend the counts, or delete "
        "the totals"
    )


def check_gaps(counts: Floats, grid: Grid, reading: Reading) -> None:
    grid.check_calculated()
    if (is_gap := np.isnan(counts)).any() and reading.empty != "zero":
        raise InputError(
            f"{grid.first(is_gap)} may be a missing count or mean 0; fill it in, or give "
            f"{reading.option('empty')}"
        )


def _mark_by_habit(grid: Grid, unclear: set[str], reading: Reading) -> str:
    """The decimal mark, if that in counts such as 12,500 is for thousands."""
    mark, *others = {text[-4] for text in unclear}
    texts = {grid.texts[used] for used in grid.used()} - unclear
    unmarked = [value for text in texts if (value := number(text, ".")) is not None]
    if mark == "," and grid.separator == "comma":
        are_thousands = bool(unmarked) or not all(text.endswith("000") for text in unclear)
    else:  # with three decimals throughout, the small counts would have them too
        are_thousands = bool(unmarked) and len(unclear) > 1 and grid.separator != "comma"
    if others or reading.round or not are_thousands or max(unmarked, default=0) >= 1000:
        return ""
    grid.notes.append(f"The mark in counts such as {min(unclear)} separates thousands.")
    return "." if mark == "," else ","


def first_by_title(above: Grid, reading: Reading) -> str | None:
    """Home or work, by a line such as "Employed persons, by place of work and of residence"."""
    first = None
    for row, cells in enumerate(above.cells):
        title = ", ".join(filter(None, above.words(cells)))
        # In "Journey to work by place of residence" the first words name no column.
        variables = match[0] if (match := _VARIABLES.search(title)) else ""
        work, home = _WORK.search(variables), _HOME.search(variables)
        if work and home and work.start() < home.start():
            if not _STATBANK.match(title):
                raise InputError(
                    f"{above.source}, row {above.row_numbers[row]}: the title names the work town "
                    f"before the home town; say which comes first in the table with "
                    f"{reading.option('rows')}"
                )
            above.notes.append("The work town was read first, as the table's title has it.")
            return "work"
        first = "home" if work and home else first
    return first


def check_direction(source: str, counts: Any, reading: Reading) -> None:
    """For a table that does not say which town is home. By day, most towns lose to a few cities."""
    residents, workers = counts.sum(axis=1), counts.sum(axis=0)
    gains = (workers - residents)[(residents > 0) & (workers > 0)]
    gaining, changing = np.count_nonzero(gains > 0), np.count_nonzero(gains)
    largest = np.argsort(residents + workers)[-max(1, len(residents) // 20) :]
    cities_lose = workers[largest].sum() < (1 - CITIES_LOSS) * residents[largest].sum()
    # As unlikely as three standard deviations, if gains and losses were as common.
    if cities_lose and gaining - changing / 2 > 3 * math.sqrt(changing) / 2:
        raise InputError(
            f"{source}: the largest towns have fewer people by day than residents, and "
            f"{gaining:,} of the {len(residents):,} towns have more, so home and work may be "
            f"swapped; say which comes first in the table with {reading.option('rows')}"
        )


def role_of_rows(square: Grid, above: Grid, has_corner: bool, reading: Reading) -> str | None:
    """Home or work, or None if nothing says so."""
    if reading.rows:
        return reading.rows
    corner = square.texts[square.cells[0, 0]] if has_corner else ""
    in_corner = labels.role(corner.replace("\\", "/").split("/")[0])
    by_title = "home" if in_corner == "home" else first_by_title(above, reading)
    if by_title == "work":
        return by_title
    heading = above.part(slice(-1, None), slice(square.first_column, None))
    if (says_home := heading.where(lambda text: labels.role(text) == "home")).any():
        raise InputError(
            f"{heading.first(says_home)} suggests that a column is a home town, where a work town "
            f"is usual; give {reading.option('rows')}"
        )
    if in_corner == "work":
        raise InputError(
            f"{square.place(0, 0)}: {corner[:40]!r} suggests that a row is a work town, where a "
            f"home town is usual; give {reading.option('rows')}"
        )
    return by_title


def is_at_home(name: str, reading: Reading) -> bool:
    """Whether the option `at_home` names this place."""
    return any(_is_called(name, label) for label in reading.at_home if label != NO_PLACE)


def _is_called(name: str, label: str) -> bool:
    """NA also names what is joined from several, such as "NA NA"."""
    wanted, known = spellings(label)[0], spellings(name)
    return wanted in known or {*known[0].split()} == {wanted}


def sounds_like_no_town(name: str) -> bool:
    return _is_missing(name) or bool(_NO_TOWN.search(name) or _PERHAPS_NO_TOWN.search(name))


def _is_missing(name: str) -> bool:
    """Such as NA, N.A. or NA_NA."""
    return all(map(is_gap, re.split(r"[ _-]", name.replace(".", ""))))


def with_people_at_home(source: str, matrix: Matrix, reading: Reading) -> Matrix:
    """Those with a pseudo-place at one end of their journey stay in the town at the other."""
    for label in reading.at_home:
        if label != NO_PLACE and not any(_is_called(name, label) for name in matrix.names):
            empty = [matrix.names[at] for at in np.flatnonzero(matrix.counts.sum(axis=1) == 0)]
            hint = f"; the places where nobody lives are {listed(empty)}" if empty else ""
            raise InputError(f"{source} has no place {label!r} for {reading.name('at_home')}{hint}")
    is_pseudo = np.array([is_at_home(name, reading) for name in matrix.names])
    if not is_pseudo.any():
        return matrix
    if is_pseudo.all():
        raise InputError(f"{reading.name('at_home')} leaves no town in {source}")
    home, work, people = matrix.cells()
    is_moved = is_pseudo[home] | is_pseudo[work]
    home, work = np.where(is_pseudo[home], work, home), np.where(is_pseudo[work], home, work)
    kept, number = ~is_pseudo[home], np.cumsum(~is_pseudo) - 1
    names = [name for name, is_out in zip(matrix.names, is_pseudo, strict=True) if not is_out]
    places = listed(name for name in matrix.names if is_at_home(name, reading))
    matrix = matrix.with_cells(names, number[home[kept]], number[work[kept]], people[kept])
    if not kept.all():
        matrix = matrix.with_note(
            f"{people[~kept].sum():,.0f} people with no real town at all were left out."
        )
    return matrix.with_note(
        f"{people[is_moved & kept].sum():,.0f} people under {places} stay in their own towns."
    )


def check_names_of_places(source: str, matrix: Matrix, reading: Reading) -> None:
    """As a town, a pseudo-place would let people from everywhere mix by day."""
    if NO_PLACE in reading.at_home:
        return
    has_both = (matrix.counts.sum(axis=1) > 0) & (matrix.counts.sum(axis=0) > 0)
    for name, is_like_a_town in zip(matrix.names, has_both, strict=True):
        if not sounds_like_no_town(name):
            continue
        if name.isdecimal() and str(int(name) - 1) in matrix.names:  # 9999 follows 9998
            continue
        is_the_word = _PERHAPS_NO_TOWN.fullmatch(name) and name != "NO"  # which is Norway
        if _is_missing(name) or _NO_TOWN.search(name) or is_the_word or not is_like_a_town:
            raise perhaps_no_town(f"{source}: {name!r} does not sound like a town", name, reading)


def check_empty_workplaces(source: str, matrix: Matrix, reading: Reading) -> None:
    """A place where nobody lives is suspect if it is large, or draws on nearly every town."""
    # Where only commuters are counted, a real town may have no row.
    if (
        NO_PLACE in reading.at_home
        or reading.totals == "keep"
        or not matrix.counts.diagonal().any()
    ):
        return
    residents, workers = matrix.counts.sum(axis=1), matrix.counts.sum(axis=0)
    draws_all = (matrix.counts != 0).sum(axis=0) >= max(3, NEARLY_ALL * np.count_nonzero(residents))
    is_suspect = (residents == 0) & (draws_all | (workers >= LARGE_SHARE * workers.sum()))
    if is_suspect.any():
        name = matrix.names[town := int((workers * is_suspect).argmax())]
        found = f"{source}: {workers[town]:,.0f} people work in {name!r}, where nobody lives"
        raise perhaps_no_town(found, name, reading)


def perhaps_no_town(found: str, name: str, reading: Reading) -> InputError:
    label = name.capitalize() if name == NO_PLACE else name
    return InputError(
        f"{found}; if it is no real place, give {reading.option('at_home', label)} to keep its "
        f"people in their own towns, or else {reading.option('at_home', NO_PLACE)}"
    )


def without_sum_town(source: str, matrix: Matrix, reading: Reading) -> Matrix:
    if reading.totals == "keep" or (town := _sum_town(matrix.counts)) is None:
        return matrix
    if is_at_home(name := matrix.names[town], reading) or sounds_like_no_town(name):
        return matrix
    if not reading.totals:
        raise totals_or_town(f"{source}: town {name} holds about the sums of the others", reading)
    others = np.delete(np.arange(len(matrix.names)), town)
    names = tuple(matrix.names[at] for at in others) if matrix.is_named else numbered(len(others))
    matrix = matrix.with_note(f"Town {name} holds the sums of the others: left out as totals.")
    return replace(matrix, counts=matrix.counts[others][:, others], names=names)


def totals_or_town(found: str, reading: Reading) -> InputError:
    return InputError(
        f"{found}; to leave that out as a total, give {reading.option('totals', 'drop')}, and if "
        f"it is a town, {reading.option('totals', 'keep')}"
    )


def check_subtotals(source: str, matrix: Matrix, reading: Reading) -> None:
    """A county's row, or its column, includes all who stay in any of its towns, and adds up."""
    if reading.totals == "keep":
        return
    home, work, people = matrix.cells()
    staying = matrix.counts.diagonal()
    for counts, own, other in ((matrix.counts, home, work), (matrix.counts.T, work, home)):
        includes = (own != other) & (staying[other] > 0) & (people >= staying[other])
        wholes, parts, sizes = own[includes], other[includes], counts.sum(axis=1)
        together = np.bincount(wholes, sizes[parts], len(sizes))
        are_several = np.bincount(wholes, minlength=len(sizes)) > 1
        are_close = np.abs(sizes - together) <= SUBTOTAL_SLACK * sizes
        for whole in np.flatnonzero(are_several & are_close):
            towns = parts[wholes == whole]
            line, sums = counts[[whole]].sum(axis=0), counts[towns].sum(axis=0)
            is_none = is_at_home(name := matrix.names[whole], reading) or sounds_like_no_town(name)
            if np.abs(line - sums).sum() <= SUBTOTAL_SLACK * sizes[whole] and not is_none:
                raise subtotal(source, name, [matrix.names[town] for town in towns], reading)


def subtotal(source: str, whole: str, parts: list[str], reading: Reading) -> InputError:
    return InputError(
        f"{source}: {whole!r} holds the sums of {listed(parts)}, whose people would be counted "
        f"twice; delete such subtotals, or choose the towns' rows with {reading.name('where')}. "
        f"If it is a town, give {reading.option('totals', 'keep')}"
    )


def _sum_town(counts: Any) -> int | None:
    """The one with the sums of the rest in its row and its column, of which one may be empty."""
    residents, workers = counts.sum(axis=1), counts.sum(axis=0)
    for town in sorted({int(residents.argmax()), int(workers.argmax())}):
        row, column = counts[[town]].sum(axis=0), counts[:, [town]].sum(axis=1)
        lines = np.delete([row, column], town, axis=1)
        sums = np.delete([workers - row, residents - column], town, axis=1)
        if np.count_nonzero(sums, axis=1).min() < 2:  # too few to tell sums from chance
            continue
        is_sums = np.abs(lines - sums).sum(axis=1) <= SLACK * sums.sum(axis=1)
        if is_sums.any() and not lines[~is_sums].any():
            return town
    return None
