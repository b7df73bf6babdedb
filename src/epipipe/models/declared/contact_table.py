"""A contact matrix that may know the names of its rows and columns."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from epipipe.arrays import Floats
from epipipe.errors import InputError
from epipipe.models import checks
from epipipe.models.declared.group_labels import are_placeholders, positions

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
        checks.non_negative(f"{where}[{row}, {column}]", float(matrix[row, column]))
    return matrix


def source_of(contacts: Any, setting: Any) -> str:
    if isinstance(contacts, ContactTable):
        return contacts.source
    return "contacts" + (f"[{setting!r}]" if setting else "")


def _listed(names: Sequence[str]) -> str:
    return ", ".join(names[:MOST_LISTED]) + " and more" * (len(names) > MOST_LISTED)
