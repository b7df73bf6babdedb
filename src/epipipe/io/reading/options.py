"""The options that choose from a file, and settle what it leaves open."""

import json
import re
import shlex
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from datetime import date
from numbers import Real
from os import PathLike
from pathlib import Path
from typing import Any, Literal

from epipipe import checks
from epipipe.errors import InputError

SEPARATORS = {"tab": "\t", "semicolon": ";", "comma": ",", "space": " "}
DECIMAL_MARKS = {"point": ".", "comma": ","}
CHOICES = {
    "separator": tuple(SEPARATORS),
    "decimal": tuple(DECIMAL_MARKS),
    "dates": ("day-first", "month-first", "year-first"),
    "observed": ("prevalence", "incidence", "cumulative"),
    "gaps": ("zero", "missing", "reported-later"),
    "weeks": ("iso", "mmwr"),
    "dated": ("first-day", "last-day"),
    "time_unit": ("hour", "day", "week", "fortnight", "month", "quarter", "year"),
    "layout": ("list", "bare", "names-top", "names-left", "names-both"),
    "rows": ("home", "work"),
    "empty": ("zero",),
    "totals": ("keep", "drop"),
    "repeats": ("add",),
    "population_counts": ("residents", "non-commuters"),
    "match": ("order",),
}
FOR_ANY_TABLE = ("column", "where", "encoding", "separator", "sheet", "decimal")
FOR_A_POPULATION = ("population", "population_counts", "population_sheet", "match")
FOR_A_MATRIX = (
    *FOR_A_POPULATION,
    *("round", "at_home", "layout", "rows", "empty", "totals", "repeats"),
    *FOR_ANY_TABLE,
)
FOR_BOTH = (*FOR_ANY_TABLE, "empty")  # a matrix and an outbreak
FOR_AN_OUTBREAK = (
    *("observed", "line_list", "gaps", "since", "until", "time_unit", "weeks", "dated"),
    *(*FOR_ANY_TABLE, "dates", "empty"),
)
MATRIX_ROLES = ("home", "work", "count", "town", "residents")
OUTBREAK_ROLES = ("time", "S", "I", "R", "cases")
EVERY_VALUE = "*"  # in `where`
NO_PLACE = "none"  # in `at_home`

GivenAs = Literal["flag", "keyword", "key"]


def surveillance_roles(observations: Sequence[str]) -> tuple[str, ...]:
    """What `column` may name in a calibration's data, whose options are those of an outbreak."""
    return ("time", "town", "region", "group", *observations)


@dataclass(frozen=True, kw_only=True)
class Reading:
    """None leaves a matter to the file. docs/files.md explains the options."""

    encoding: str | None = None
    separator: str | None = None
    sheet: str | None = None
    decimal: str | None = None
    column: Mapping[str, str] = field(default_factory=dict)  # titles by role
    where: Mapping[str, tuple[str, ...]] = field(default_factory=dict)  # values by title
    dates: str | None = None
    observed: str | None = None
    line_list: bool = False
    gaps: str | None = None
    time_unit: str | None = None
    steps_in_sevenths: bool = False  # a dt such as 1/7 shows that the model's unit is the week
    weeks: str | None = None
    dated: str | None = None
    since: str | None = None
    until: str | None = None
    layout: str | None = None
    rows: str | None = None
    empty: str | None = None
    totals: str | None = None
    repeats: str | None = None
    round: bool = False
    at_home: tuple[str, ...] = ()
    population: Path | None = None
    population_counts: str | None = None
    population_sheet: str | None = None
    match: str | None = None
    given_as: GivenAs = "keyword"
    section: str = "read"  # the key of a config under which they stand
    sheet_option: str = "sheet"  # the option from which `sheet` came
    prefix: str = ""  # of the flags of FOR_BOTH, where a command reads both

    def __post_init__(self) -> None:
        for name, choices in CHOICES.items():
            if getattr(self, name) is not None:
                checks.one_of(name, getattr(self, name), choices)
        about_population = [name for name in FOR_A_POPULATION if getattr(self, name)]
        if about_population and not self.population:
            raise InputError(f"{self.name(about_population[0])} needs {self.name('population')}")

    # The rest words options for a message, as this user would write them.

    def name(self, name: str) -> str:
        return flag_of(name, self.prefix) if self.given_as == "flag" else name

    def option(self, name: str, *values: str) -> str:
        """With these values, or with all that it can have."""
        return " or ".join(self._with_value(name, value) for value in values or CHOICES[name])

    def switch(self, name: str) -> str:
        spellings = {"flag": self.name(name), "keyword": f"{name}=True"}
        return spellings.get(self.given_as, f"{self.section}: {{{name}: true}}")

    def pairs(self, name: str, pairs: Mapping[str, str]) -> str:
        """For `column` and `where`."""
        if self.given_as == "flag":
            return " ".join(
                f"{self.name(name)} {_for_a_shell(f'{k}={v}')}" for k, v in pairs.items()
            )
        mapping = json.dumps(dict(pairs), ensure_ascii=False)
        is_keyword = self.given_as == "keyword"
        return f"{name}={mapping}" if is_keyword else f"{self.section}: {{{name}: {mapping}}}"

    def _with_value(self, name: str, value: str) -> str:
        quoted = json.dumps(value, ensure_ascii=False)
        if self.given_as == "flag":
            return f"{self.name(name)} {_for_a_shell(value)}"
        if self.given_as == "keyword":
            return f"{name}={quoted}"
        is_plain = re.fullmatch(r"[A-Za-z][A-Za-z-]+", value)
        return f"{self.section}: {{{name}: {value if is_plain else quoted}}}"


def flag_of(name: str, prefix: str = "") -> str:
    return f"--{prefix * (name.split()[0] in FOR_BOTH)}{name}".replace("_", "-")


def _for_a_shell(text: str) -> str:
    return text if re.fullmatch(r"[\w+=./:-]+", text) else shlex.quote(text)


def reading_from(
    options: Mapping[str, Any], roles: Sequence[str], given_as: GivenAs, prefix: str = ""
) -> Reading:
    """From options as a user gives them. `roles` are those that `column` may name."""
    given = {name: value for name, value in options.items() if value is not None}
    checked: dict[str, Any] = {}
    for name, value in given.items():
        if name == "column":
            checked[name] = _titles_by_role(value, roles)
        elif name == "where":
            checked[name] = _values_by_title(value)
        elif name == "at_home":
            checked[name] = tuple(_text(name, one) for one in _listed(value))
        elif name == "population":
            if not isinstance(value, str | PathLike):
                raise InputError(f"population must be the path of a file; got {value!r}")
            checked[name] = Path(value).expanduser()
        elif name in ("round", "line_list"):
            if not isinstance(value, bool):
                raise InputError(f"{name} must be true or false; got {value!r}")
            checked[name] = value
        else:
            checked[name] = (
                value if name in CHOICES or isinstance(value, str) else _text(name, value)
            )
    reading = Reading(**checked, given_as=given_as, prefix=prefix)
    if roles == MATRIX_ROLES and not reading.population:
        for role in (one for one in ("town", "residents") if one in reading.column):
            raise InputError(f"{reading.name(f'column {role}')} needs {reading.name('population')}")
    return reading


def _titles_by_role(value: Any, roles: Sequence[str]) -> dict[str, str]:
    known, titles = {role.casefold(): role for role in roles}, dict[str, str]()
    for key, title in _pairs("column", value, "ROLE=TITLE"):
        if not (role := known.get(key.casefold())):
            raise InputError(f"column has no role {key!r}; the roles are {', '.join(roles)}")
        if role in titles:
            raise InputError(f"column names {role} twice; to join or add two titles, write A+B")
        titles[role] = "+".join(_text("column", one) for one in _listed(title))
    return titles


def _values_by_title(value: Any) -> dict[str, tuple[str, ...]]:
    values: dict[str, tuple[str, ...]] = {}
    for title, wanted in _pairs("where", value, "TITLE=VALUE"):
        values[title] = (*values.get(title, ()), *(_text("where", one) for one in _listed(wanted)))
    return values


def _pairs(name: str, value: Any, form: str) -> list[tuple[str, Any]]:
    """From a mapping, or from texts such as a command line has."""
    if isinstance(value, Mapping):
        return [(_text(name, key), one) for key, one in value.items()]
    for one in (texts := _listed(value)):
        if not isinstance(one, str) or "=" not in one[1:]:
            raise InputError(f"{name} must be given as {form}; got {one!r}")
    return [(key.strip(), one) for key, _, one in (text.partition("=") for text in texts)]


def _listed(value: Any) -> list[Any]:
    return list(value) if isinstance(value, list | tuple | set | range) else [value]


def _text(name: str, value: Any) -> str:
    if isinstance(value, bool) or not isinstance(value, str | Real | date):
        raise InputError(f"{name} takes texts and numbers; got {value!r}, so put it in quotes")
    return str(value).strip()
