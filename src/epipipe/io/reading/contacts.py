"""Contact matrices from files."""

from collections.abc import Mapping
from os import PathLike
from typing import Any


def with_files_read(contacts: Any) -> Any:
    """The argument `contacts` of `simulate`, with a table in place of each path."""
    if isinstance(contacts, Mapping):
        return {name: with_files_read(one) for name, one in contacts.items()}
    if isinstance(contacts, str | PathLike):
        import pandas as pd

        return pd.read_csv(contacts, index_col=0)
    return contacts
