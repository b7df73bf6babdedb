"""An error that asks for columns, and suggests only those with which the file was then read."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from typing import NamedTuple

from epipipe.errors import InputError
from epipipe.io.reading.options import NO_PLACE, Reading

MOST_TRIED = 4


class Suggestion(NamedTuple):
    titles: Mapping[str, str]  # by role
    left_open: Sequence[str] = ()  # the roles whose titles are only for the trial


class UnclearColumnsError(InputError):
    """By itself its message names the roles, and `with_tried` adds the titles.

    Where `shown` suggestions are equally likely, it makes all of them or none.
    """

    def __init__(
        self,
        cause: str,
        roles: Sequence[str],
        reading: Reading,
        suggestions: Sequence[Suggestion],
        *,
        ending: str = "",
        shown: int = 1,
    ) -> None:
        self._cause, self._reading, self._ending = cause, reading, ending
        self._suggestions, self._shown = suggestions[:MOST_TRIED], shown
        self._placeholders = reading.pairs("column", dict.fromkeys(roles, "TITLE"))
        super().__init__(self._message(self._placeholders))

    def with_tried(self, read: Callable[[Reading], object]) -> InputError:
        working, failed = [], []
        for suggestion in self._suggestions:
            if error := _error_of(read, self._reading_with(suggestion)):
                failed.append((suggestion, error))
            else:
                working.append(self._option(suggestion))
            if len(working) == min(self._shown, len(self._suggestions)):
                return InputError(self._message(" or ".join(working)))
        for suggestion, error in failed:  # the columns may be right, and the cells at fault
            reading = self._reading_with(suggestion)
            lenient = replace(reading, round=True, empty="zero", at_home=(NO_PLACE,))
            if not _error_of(read, lenient):
                return InputError(
                    f"{self}. With {self._option(suggestion)}, this is left to settle: {error}"
                )
        return InputError(str(self))

    def _message(self, option: str) -> str:
        return f"{self._cause}; give {option}{self._ending}"

    def _reading_with(self, suggestion: Suggestion) -> Reading:
        rows = None if {"home", "work"} & {*suggestion.titles} else self._reading.rows
        return replace(
            self._reading, column={**self._reading.column, **suggestion.titles}, rows=rows
        )

    def _option(self, suggestion: Suggestion) -> str:
        placeholders = dict.fromkeys(suggestion.left_open, "TITLE")
        return self._reading.pairs("column", {**suggestion.titles, **placeholders})


def _error_of(read: Callable[[Reading], object], reading: Reading) -> InputError | None:
    try:
        read(reading)
    except InputError as error:
        return error
    return None
