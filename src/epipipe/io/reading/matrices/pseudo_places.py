"""Places in a commuter table that are no towns, such as "No fixed place of work"."""

import re
from dataclasses import replace

import numpy as np

from epipipe.errors import InputError
from epipipe.io.reading.cells import is_gap
from epipipe.io.reading.options import NO_PLACE, Reading
from epipipe.io.reading.table import listed
from epipipe.models.matrix import Matrix
from epipipe.models.towns import spellings

# Shares of all people, in a workplace where nobody lives.
WORTH_A_WARNING, TOO_LARGE = 0.05, 1 / 3
MOST_WARNINGS = 5
_NO_TOWN = re.compile(
    r"\b(no|not|none|unknown|unspecified|undefined|missing|other|various|varies|elsewhere|outside"
    r"|abroad|overseas|offshore|home|remote|uoppgitt|ukjent|ingen|ikke|utlandet|okänd|uoplyst"
    r"|uten|utan|uden|ohne|zonder|unbekannt|ausland|onbekend|buitenland)\b|^-\d$|^9{4,}$|^8{6,}$",
    re.IGNORECASE,
)


def is_at_home(name: str, reading: Reading) -> bool:
    """Whether the option `at_home` names this place."""
    return any(_is_called(name, label) for label in reading.at_home if label != NO_PLACE)


def _is_called(name: str, label: str) -> bool:
    return spellings(label)[0] in spellings(name)


def sounds_like_no_town(name: str) -> bool:
    return bool(_NO_TOWN.search(name))


def with_people_at_home(source: str, matrix: Matrix, reading: Reading) -> Matrix:
    """Those with a pseudo-place at one end of their journey stay in the town at the other."""
    for label in reading.at_home:
        if label != NO_PLACE and not any(_is_called(name, label) for name in matrix.names):
            empty = [matrix.names[at] for at in np.flatnonzero(matrix.counts.sum(axis=1) == 0)]
            hint = f"; the places where nobody lives are {listed(empty)}" * bool(empty)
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
        matrix = matrix.with_warning(
            f"{people[~kept].sum():,.0f} people with no real town at all were left out."
        )
    return matrix.with_note(
        f"{people[is_moved & kept].sum():,.0f} people under {places} stay in their own towns."
    )


def with_pseudo_places_checked(source: str, matrix: Matrix, reading: Reading) -> Matrix:
    """As a town, such a place would let people from everywhere mix by day."""
    if NO_PLACE in reading.at_home:
        return matrix
    residents, workers = matrix.counts.sum(axis=1), matrix.counts.sum(axis=0)
    # Where only commuters are counted, a real town may have no row.
    shares = workers / max(workers.sum(), 1) * matrix.counts.diagonal().any()
    draws_all = (matrix.counts != 0).sum(axis=0) == max(2, np.count_nonzero(residents))
    empty, doubts = np.flatnonzero((residents == 0) & (workers > 0)), []
    for town in empty[np.argsort(-workers[empty], kind="stable")]:
        name = matrix.names[town]
        found = f"{workers[town]:,.0f} people work in {name!r}, where nobody lives"
        remedy = f"give {reading.option('at_home', name)} to keep them in their own towns"
        is_huge = shares[town] > TOO_LARGE and draws_all[town] and not reading.totals
        if sounds_like_no_town(name) or is_huge:
            keep = reading.option("at_home", NO_PLACE)
            raise InputError(f"{source}: {found}; if it is no real place, {remedy}, or else {keep}")
        # One pseudo-place suggests that there are more.
        if (shares[town] >= WORTH_A_WARNING or reading.at_home) and not reading.totals:
            doubts.append(f"{found}. If it is no real place, {remedy}.")
    for name in matrix.names:
        if is_gap(name) or _NO_TOWN.fullmatch(name):
            remedy = reading.option("at_home", name)
            doubts.append(f"{name!r} was taken for a town. If it means none, give {remedy}.")
    return replace(matrix, warnings=(*matrix.warnings, *doubts[:MOST_WARNINGS]))
