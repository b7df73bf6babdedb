"""Settles whether a contact matrix has its participants in the rows, or is transposed.

A contact has two ends, so group a's contacts with group b are as many as b's with a:
N[a] C[a, b] = N[b] C[b, a]. A survey's matrix is roughly reciprocal in that sense, and if the
groups differ in size, its transpose is not.
"""

import json
import math
import shlex
from collections.abc import Mapping
from typing import Any

import numpy as np

from epipipe.arrays import Floats
from epipipe.errors import InputError
from epipipe.io.reading.contacts import with_files_read
from epipipe.io.reading.options import GivenAs, Reading
from epipipe.models.declared.contact_table import ContactTable, contact_matrix, source_of
from epipipe.models.declared.population import checked_groups

AS_IT_STANDS, TRANSPOSED = CONTACT_ROWS = ("participants", "contacts")
ROUGHLY_RECIPROCAL = 0.2  # the largest imbalance that a survey is expected to have
ROUNDING = 0.01  # an imbalance that the printed digits may cause


def oriented_contacts(contacts: Any, groups: Any, contact_rows: Any, given_as: GivenAs) -> Any:
    """The argument `contacts`, with its files read and a row for each group of participants.

    It is for a user's input. A stored posterior was fitted with its matrices as they are.
    """
    name = Reading(given_as=given_as).name("contact_rows")
    contacts, sizes = with_files_read(contacts), checked_groups(groups)
    if contacts is None and contact_rows is not None:
        raise InputError(f"{name} is for a contact matrix, and there is none")
    if contacts is None or not sizes:
        return contacts
    given = dict(contacts) if isinstance(contacts, Mapping) else {None: contacts}
    rows = _rows_by_setting(contact_rows, list(given), name)
    sources = {setting: source_of(one, setting) for setting, one in given.items()}
    matrices = {setting: contact_matrix(one, setting, [*sizes]) for setting, one in given.items()}
    unsettled = {
        setting: matrices[setting]
        for setting, one in given.items()
        if setting not in rows and not (isinstance(one, ContactTable) and one.is_oriented)
    }
    _check_reciprocity(
        unsettled, np.array([*sizes.values()]), TRANSPOSED in rows.values(), sources, given_as
    )
    tables = {
        setting: ContactTable(
            sources[setting],
            matrix.T.copy() if rows.get(setting) == TRANSPOSED else matrix,
            is_oriented=True,
        )
        for setting, matrix in matrices.items()
    }
    return tables if isinstance(contacts, Mapping) else tables[None]


def _rows_by_setting(contact_rows: Any, settings: list[Any], name: str) -> dict[Any, str]:
    if contact_rows is None:
        return {}
    is_by_setting = isinstance(contact_rows, Mapping)
    rows = dict(contact_rows) if is_by_setting else dict.fromkeys(settings, contact_rows)
    for setting, value in rows.items():
        if setting not in settings:
            raise InputError(f"{name} names the setting {setting}, which has no matrix")
        if not isinstance(value, str) or value not in CONTACT_ROWS:
            raise InputError(f"{name} must be {' or '.join(CONTACT_ROWS)}; got {value!r}")
    return rows


def _check_reciprocity(
    matrices: dict[Any, Floats],
    people: Floats,
    is_another_transposed: bool,
    sources: dict[Any, str],
    given_as: GivenAs,
) -> None:
    """The settings' sum may show what each is too rough to show, and one puts the rest in doubt."""
    doubtful = [
        setting
        for setting, one in matrices.items()
        if not _is_transposed(one.T, people) and not np.array_equal(one, one.T)
    ]
    if not doubtful:
        return
    clear = [setting for setting in doubtful if _is_transposed(matrices[setting], people)]
    if not clear and _is_transposed(sum(matrices.values()), people):
        clear = doubtful
    if clear:
        matrix = np.sum([matrices[setting] for setting in clear], axis=0)
        unclear = " and ".join(sources[setting] for setting in doubtful if setting not in clear)
        also = f", and {unclear} may be so too" if unclear else ""
        cause = (
            f"{' and '.join(sources[setting] for setting in clear)} "
            f"look{'s' * (len(clear) == 1)} transposed{also}"
            ". Two groups have as many contacts with each other in both directions, but with "
            f"these groups' sizes the two totals are {100 * _imbalance(matrix, people):.0f} % off "
            f"their mean, and for the transpose {100 * _imbalance(matrix.T, people):.0f} %"
        )
    elif is_another_transposed:
        unclear = " and ".join(sources[setting] for setting in doubtful)
        cause = f"{unclear} may be transposed, as another setting's matrix is"
    else:
        return
    raise InputError(
        f"{cause}. If a column holds the contacts of one person of its group, give "
        f"{_option(TRANSPOSED, doubtful, given_as)}. If a row does, so that the matrix is meant as "
        f"it stands, give {_option(AS_IT_STANDS, doubtful, given_as)}."
    )


def _is_transposed(matrix: Any, people: Floats) -> bool:
    """The fewer the pairs of groups, the likelier it is that the transpose fits by chance."""
    pairs = math.comb(np.count_nonzero(people), 2)
    as_given, transposed = _imbalance(matrix, people), _imbalance(matrix.T, people)
    clearly_more = max(transposed * (1 + 3 / math.sqrt(pairs or 1)), ROUNDING)
    return transposed <= ROUGHLY_RECIPROCAL and as_given > clearly_more


def _imbalance(matrix: Any, people: Floats) -> float:
    """0 if it is reciprocal, and 1 if all contacts between two groups have one direction."""
    totals = people[:, None] * matrix * (people > 0)
    np.fill_diagonal(totals, 0)
    return float(np.abs(totals - totals.T).sum() / (2 * totals.sum() or 1))


def _option(value: str, settings: list[Any], given_as: GivenAs) -> str:
    if given_as == "flag":
        values = [f"{setting}={value}" if setting else value for setting in settings]
        return " ".join(f"--contact-rows {shlex.quote(one)}" for one in values)
    wanted = value if settings == [None] else dict.fromkeys(map(str, settings), value)
    text = json.dumps(wanted, ensure_ascii=False)
    return f"contact_rows={text}" if given_as == "keyword" else f"contact_rows: {text}"
