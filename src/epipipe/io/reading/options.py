"""The options that settle what a file leaves open."""

from dataclasses import dataclass
from typing import Literal

from epipipe.models import checks

SEPARATORS = {"tab": "\t", "semicolon": ";", "comma": ",", "space": " "}
DECIMAL_MARKS = {"point": ".", "comma": ","}
CHOICES = {
    "separator": tuple(SEPARATORS),
    "decimal": tuple(DECIMAL_MARKS),
    "dates": ("day-first", "month-first", "year-first"),
    "layout": ("list", "bare", "names-top", "names-left", "names-both"),
    "rows": ("home", "work"),
    "empty": ("zero",),
    "totals": ("keep",),
}
FOR_ANY_TABLE = ("encoding", "separator", "sheet", "decimal")
FOR_A_MATRIX = (*FOR_ANY_TABLE, "layout", "rows", "empty", "totals")
FOR_AN_OUTBREAK = (*FOR_ANY_TABLE, "dates")
_SPELLINGS = {"flag": "--{} {}", "keyword": '{}="{}"', "key": "read: {{{}: {}}}"}


@dataclass(frozen=True)
class Reading:
    """None leaves a matter to the file. docs/files.md explains the options."""

    encoding: str | None = None
    separator: str | None = None
    sheet: str | None = None
    decimal: str | None = None
    dates: str | None = None
    layout: str | None = None
    rows: str | None = None
    empty: str | None = None
    totals: str | None = None
    given_as: Literal["flag", "keyword", "key"] = "keyword"

    def __post_init__(self) -> None:
        for name, choices in CHOICES.items():
            if getattr(self, name) is not None:
                checks.one_of(name, getattr(self, name), choices)

    def option(self, name: str, *values: str) -> str:
        """For a message: the option with these values, or all, as this user would write it."""
        spelling = _SPELLINGS[self.given_as]
        return " or ".join(spelling.format(name, value) for value in values or CHOICES[name])
