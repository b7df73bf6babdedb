"""Finds a town by what people call it."""

import re
import unicodedata
from collections import defaultdict
from collections.abc import Sequence
from difflib import get_close_matches
from functools import cached_property

from epipipe.errors import InputError


def name_key(name: str) -> str:
    """Equal for names that differ only in case, spacing or the zeros that a spreadsheet drops."""
    key = " ".join(unicodedata.normalize("NFKC", name).casefold().split())
    if key.replace("-", "").isdecimal():  # a code, perhaps joined from several
        return "-".join(part and (part.lstrip("0") or "0") for part in key.split("-"))
    return key


def spellings(name: str) -> list[str]:
    """The key of the name, then those of the halves of "0301 Oslo", or 71001 for "71-001"."""
    halves = re.fullmatch(r"(\d+(?:-\d+)*) (.+)", name)
    names = [name, *(halves.groups() if halves else ())]
    names += [one.replace("-", "") for one in names if re.fullmatch(r"\d+(-\d+)+", one)]
    return list(dict.fromkeys(map(name_key, names)))


def numbered(towns: int, first: int = 0) -> tuple[str, ...]:
    """The names of towns that have none."""
    return tuple(map(str, range(first, first + towns)))


class Towns:
    """A town answers to its name, to either half of one like "0301 Oslo", and to its number."""

    def __init__(self, names: Sequence[str]) -> None:
        self.names = names

    @cached_property
    def _index(self) -> tuple[dict[str, list[int]], dict[str, list[int]]]:
        exact, loose = defaultdict(list), defaultdict(list)
        for town, name in enumerate(self.names):
            exact[name].append(town)
            for key in spellings(name):
                loose[key].append(town)
        return dict(exact), dict(loose)

    def find(self, text: str, where: str) -> int:
        exact, loose = self._index
        found = set(exact.get(text) or loose.get(name_key(text), []))
        is_number = re.fullmatch(r"0|[1-9]\d{0,9}", text) and int(text) < len(self.names)
        if is_number and text not in exact:
            found.add(int(text))
        if len(found) > 1:
            choices = " or ".join(f"{self.names[town]!r} (number {town})" for town in sorted(found))
            raise InputError(f"{where}: {text!r} may be {choices}; give what tells them apart")
        if not found:
            raise InputError(f"{where}: {self._why_not(text)}")
        return found.pop()

    def _why_not(self, text: str) -> str:
        numbers = f"a number from 0 to {len(self.names) - 1}"
        if tuple(self.names) == numbered(len(self.names)):
            return f"the matrix names no towns, so give {numbers}; got {text!r}"
        loose = self._index[1]
        if not text.isdecimal() and (guess := get_close_matches(name_key(text), loose, n=1)):
            return f"there is no town {text!r}; did you mean {self.names[loose[guess[0]][0]]!r}?"
        return f"there is no town {text!r}; give a name such as {self.names[0]!r}, or {numbers}"
