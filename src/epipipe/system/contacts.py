"""Contact matrices, and how their labels are matched with the groups."""

import math
import re
import unicodedata
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from epipipe.arrays import Floats
from epipipe.checks import NonNegative, validated
from epipipe.errors import InputError
from epipipe.system.matrix import numbered

# Finds the groups among a table's labels, which may be spelt differently.

_PLACEHOLDER = re.compile(r"(?:x|v|var|col|column|row|unnamed:)?[ ._]*(\d+)", re.IGNORECASE)
_ABOUT_AGE = re.compile(r"^[xy](?=[\d._])|ages?d?|groups?|years?|yrs?|old|år|jahre?|(?<=\d) ?y\b")
_FROM_TO = re.compile(r"[\[(]?(\d+)(?:[-_.,;:]+|to|til|bis|t)(\d+)[\])]?")
_FROM = re.compile(
    r"(?:>=?|≥|over|above|ge)?\[?(\d+)"
    r"(?:[-+._]?|[-_.]?plus|(?:and|or)(?:over|er|above|up|more)|[-,;]\+?(?:inf|∞)[\])]?)"
)
_BELOW = re.compile(r"(?:<=?|≤|under|below|lessthan|lt)(\d+)")


class AgeBand(NamedTuple):
    first: int
    last: float | None  # None where only the first age is given


def age_band(label: str) -> AgeBand | None:
    """Such as 5-14, 05 to 14 years, [5,15), R's X5.14, under 5, 65+ or a bare 65."""
    text = _ABOUT_AGE.sub("", _plain(label)).replace(" ", "").strip("_")
    if len(text) > 30:
        return None
    if found := _FROM_TO.fullmatch(text):
        return AgeBand(int(found[1]), int(found[2]))
    if found := _FROM.fullmatch(text):
        return AgeBand(int(found[1]), None if text.isdecimal() else math.inf)
    return AgeBand(0, int(found[1])) if (found := _BELOW.fullmatch(text)) else None


def are_placeholders(labels: Sequence[str]) -> bool:
    """Such as 0, 1, 2 or V1, V2, V3, which programs write where there are no names."""
    numbers = tuple(found[1] for label in labels if (found := _PLACEHOLDER.fullmatch(label)))
    return numbers in (numbered(len(labels)), numbered(len(labels), 1))


def positions(groups: Sequence[str], labels: Sequence[str]) -> list[int | None]:
    """For each group, that of its label. None if it has no label, or none that is its alone."""
    bands = [band for band in map(age_band, [*groups, *labels]) if band]
    oldest = max((band.first for band in bands), default=0)
    known = [(label, _key(label), age_band(label)) for label in labels]
    found: list[int | None] = []
    for group in groups:
        key, band = _key(group), age_band(group)
        fitting = (
            [at for at, one in enumerate(known) if one[0] == group]
            or [at for at, one in enumerate(known) if one[1] == key]
            or [at for at, one in enumerate(known) if _are_same_ages(band, one[2], oldest)]
        )
        found.append(fitting[0] if len(fitting) == 1 else None)
    return [at if found.count(at) == 1 else None for at in found]


def _are_same_ages(one: AgeBand | None, other: AgeBand | None, oldest: int) -> bool:
    """0-4 and 0-5 are one band. The last may differ in its end, as 75-79 and 75+ do."""
    if not one or not other or one.first != other.first:
        return False
    if one.last is None or other.last is None or one.first == oldest:
        return True
    return abs(one.last - other.last) <= 1


def _plain(label: str) -> str:
    text = unicodedata.normalize("NFKC", label).casefold()
    return "".join("-" if one == "−" or unicodedata.category(one) == "Pd" else one for one in text)


def _key(label: str) -> tuple[str, ...]:
    """Without what separates the words, the zeros before a number, and a plural's s."""
    joined = re.sub(r"(?<=[^\W\d])[\s._-]+(?=[^\W\d])", "", _plain(label))
    parts = re.findall(r"\d+|[^\W\d_]+|[+<>≤≥=]", joined)
    return tuple(
        (part.lstrip("0") or "0") if part.isdecimal() else re.sub(r"(?<=...)s$", "", part)
        for part in parts
    ) or (label,)


MOST_LISTED = 6


@dataclass(frozen=True, eq=False)
class ContactTable:
    source: str  # for messages
    contacts: Floats
    row_names: Sequence[str] = ()
    column_names: Sequence[str] = ()
    is_oriented: bool = False  # whether it is settled that its rows are those who have the contacts

    def __array__(self, dtype: Any = None, copy: bool | None = None) -> Floats:
        return np.array(self.contacts, dtype)

    def in_order_of(self, groups: Sequence[str]) -> Floats:
        """By name. A side without names has the order of the other side, or else of the groups."""
        rows, columns = (self._order(side, groups) for side in (self.row_names, self.column_names))
        if not rows and not columns:
            self._check_size(groups)
            return self.contacts
        return self.contacts[np.ix_(rows or columns, columns or rows)]

    def _order(self, names: Sequence[str], groups: Sequence[str]) -> list[int]:
        """Empty if the names say nothing."""
        found = positions(groups, names)
        matched = [at for at in found if at is not None]
        if len(matched) == len(groups) == len(names):
            return matched
        if are_placeholders(names):
            return []
        lacking = [group for group, at in zip(groups, found, strict=True) if at is None]
        extra = [name for at, name in enumerate(names) if at not in matched]
        if not extra:
            raise InputError(
                f"{self.source} has {len(names)} of the {len(groups)} groups, and lacks "
                f"{_listed(lacking)}. Add their people to a group that it has, such as "
                f"{names[-1]}, or leave them out of the groups."
            )
        if not lacking:
            raise InputError(
                f"{self.source} has {_listed(extra)}, which the groups lack. Add them to the "
                "groups, with 0 people if there are none."
            )
        self._check_size(groups)
        if self._is_the_same_in_any_order():
            return []
        raise InputError(
            f"{self.source} has {_listed(extra)}, where the groups have {_listed(lacking)}. Give "
            "both the same names. A matrix without any names is taken in the order of the groups."
        )

    def _check_size(self, groups: Sequence[str]) -> None:
        if len(self.contacts) != len(groups):
            raise InputError(
                f"{self.source} has {len(self.contacts)} rows and columns, but there are "
                f"{len(groups)} groups ({_listed(groups)}). Merge or split the groups to match "
                "the matrix."
            )

    def _is_the_same_in_any_order(self) -> bool:
        is_own = np.eye(len(self.contacts), dtype=bool)
        sides = {tuple(self.row_names), tuple(self.column_names)} - {()}
        parts = [self.contacts[is_own], self.contacts[~is_own]]
        return all(len(np.unique(one)) <= 1 for one in (parts if len(sides) == 1 else [self]))


def contact_matrix(contacts: Any, setting: Any, groups: Sequence[str]) -> Floats:
    """From a ContactTable, a DataFrame, an array or nested lists, in the order of the groups."""
    if isinstance(contacts, ContactTable):
        return contacts.in_order_of(groups)
    where = source_of(contacts, setting)
    try:
        matrix = np.array(contacts, dtype=float)
    except (TypeError, ValueError, OverflowError):
        raise InputError(f"{where} must be a table of numbers, with rows of one length") from None
    if hasattr(contacts, "columns") and matrix.shape[0] == matrix.shape[1]:  # a DataFrame
        rows, columns = ([*map(str, side)] for side in (contacts.index, contacts.columns))
        matrix = ContactTable(where, matrix, rows, columns).in_order_of(groups)
    if matrix.shape != (len(groups),) * 2:
        raise InputError(
            f"{where} must have a row and a column for each of the {len(groups)} groups; got the "
            f"shape {matrix.shape}"
        )
    for row, column in np.argwhere(~np.isfinite(matrix) | (matrix < 0)):
        validated(f"{where}[{row}, {column}]", float(matrix[row, column]), NonNegative)
    return matrix


def source_of(contacts: Any, setting: Any) -> str:
    if isinstance(contacts, ContactTable):
        return contacts.source
    return "contacts" + (f"[{setting!r}]" if setting else "")


def _listed(names: Sequence[str]) -> str:
    return ", ".join(names[:MOST_LISTED]) + " and more" * (len(names) > MOST_LISTED)
