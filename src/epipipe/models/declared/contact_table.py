"""A contact matrix that may know the names of its rows and columns."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from epipipe.arrays import Floats
from epipipe.errors import InputError

MOST_LISTED = 6


@dataclass(frozen=True, eq=False)
class ContactTable:
    source: str  # for messages
    contacts: Floats
    row_names: Sequence[str] = ()
    column_names: Sequence[str] = ()

    def __array__(self, dtype: Any = None, copy: bool | None = None) -> Floats:
        return np.array(self.contacts, dtype)

    def in_order_of(self, groups: Sequence[str]) -> Floats:
        """By name if the names are those of the groups. Other names must have their order."""
        rows, columns = self.row_names or self.column_names, self.column_names or self.row_names
        order = self._order(rows, groups)
        if rows and sorted(set(rows)) == sorted(columns):
            return self.contacts[np.ix_(order, [columns.index(rows[at]) for at in order])]
        if any(one != other and one in columns for one, other in zip(rows, columns, strict=True)):
            raise InputError(
                f"{self.source} names its rows and columns differently; name them alike"
            )
        return self.contacts[np.ix_(order, self._order(columns, groups))]

    def _order(self, names: Sequence[str], groups: Sequence[str]) -> list[int]:
        if sorted(names) == sorted(groups):
            return [names.index(group) for group in groups]
        lacking, extra = [one for one in groups if one not in names], set(names) - set(groups)
        size = len(self.contacts)
        if names and not extra and lacking:
            raise InputError(
                f"{self.source} has {size} of the {len(groups)} groups, and lacks "
                f"{_listed(lacking)}. Add their people to a group that it has, such as "
                f"{names[-1]}, or leave them out of the groups."
            )
        if extra and not lacking:
            raise InputError(
                f"{self.source} has {_listed([one for one in names if one in extra])}, which the "
                "groups lack. Add them to the groups, with 0 people if there are none."
            )
        if size != len(groups):
            raise InputError(
                f"{self.source} has {size} rows and columns, but there are {len(groups)} groups "
                f"({_listed(groups)}). Merge or split the groups to match the matrix."
            )
        for name, group in zip(names, groups, strict=False):
            if name != group and name in groups and not all(map(str.isdecimal, names)):
                raise InputError(
                    f"{self.source} has {name} in the place of {group}, and lacks "
                    f"{_listed(lacking)}. Give it the names of the groups."
                )
        return list(range(size))


def _listed(names: Sequence[str]) -> str:
    return ", ".join(names[:MOST_LISTED]) + " and more" * (len(names) > MOST_LISTED)
