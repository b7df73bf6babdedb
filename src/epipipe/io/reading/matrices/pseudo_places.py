"""Places in a commuter table that are no towns, such as "No fixed place of work"."""

import re

import numpy as np

from epipipe.errors import InputError
from epipipe.io.reading.cells import is_gap
from epipipe.io.reading.options import NO_PLACE, Reading
from epipipe.io.reading.table import listed
from epipipe.models.matrix import Matrix
from epipipe.models.towns import spellings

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
