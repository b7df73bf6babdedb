"""The options that choose from a file, and settle what it leaves open."""

import json
import re
import shlex
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import field
from datetime import date
from numbers import Real
from pathlib import Path
from typing import Annotated, Any, Literal, get_args, get_origin

from pydantic import AfterValidator, BeforeValidator, StrictBool, ValidationError
from pydantic.dataclasses import dataclass

from epipipe.errors import InputError

SEPARATORS = {"tab": "\t", "semicolon": ";", "comma": ",", "space": " "}
DECIMAL_MARKS = {"point": ".", "comma": ","}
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


def _as_text(value: Any) -> Any:
    return str(value) if isinstance(value, Real | date) and not isinstance(value, bool) else value


def as_list(value: Any) -> list[Any]:
    return list(value) if isinstance(value, list | tuple | set | range) else [value]


Text = Annotated[str, BeforeValidator(_as_text)]
Texts = Annotated[tuple[Text, ...], BeforeValidator(as_list)]


def surveillance_roles(observations: Sequence[str]) -> tuple[str, ...]:
    """What `column` may name in a calibration's data, whose options are those of an outbreak."""
    return ("time", "town", "region", "group", *observations)


def forecast_roles(observations: Sequence[str]) -> tuple[str, ...]:
    return ("time", "location", "as_of", "group", *observations)


@dataclass(frozen=True, kw_only=True)
class Reading:
    """None leaves a matter to the file. docs/files.md explains the options."""

    encoding: Text | None = None
    separator: Literal["tab", "semicolon", "comma", "space"] | None = None
    sheet: Text | None = None
    decimal: Literal["point", "comma"] | None = None
    column: Mapping[str, str] = field(default_factory=dict)  # titles by role
    where: Mapping[Text, Texts] = field(default_factory=dict)  # values by title
    dates: Literal["day-first", "month-first", "year-first"] | None = None
    observed: Literal["prevalence", "incidence", "cumulative"] | None = None
    line_list: StrictBool = False
    gaps: Literal["zero", "missing", "reported-later"] | None = None
    time_unit: Literal["hour", "day", "week", "fortnight", "month", "quarter", "year"] | None = None
    steps_in_sevenths: bool = False  # a dt such as 1/7 shows that the model's unit is the week
    weeks: Literal["iso", "mmwr"] | None = None
    dated: Literal["first-day", "last-day"] | None = None
    since: Text | None = None
    until: Text | None = None
    layout: Literal["list", "bare", "names-top", "names-left", "names-both"] | None = None
    rows: Literal["home", "work"] | None = None
    empty: Literal["zero"] | None = None
    totals: Literal["keep", "drop"] | None = None
    repeats: Literal["add"] | None = None
    round: StrictBool = False
    at_home: Texts = ()
    population: Annotated[Path, AfterValidator(Path.expanduser)] | None = None
    population_counts: Literal["residents", "non-commuters"] | None = None
    population_sheet: Text | None = None
    match: Literal["order"] | None = None
    given_as: GivenAs = "keyword"
    section: str = "read"  # the key of a config under which they stand
    sheet_option: str = "sheet"  # the option from which `sheet` came
    prefix: str = ""  # of the flags of FOR_BOTH, where a command reads both

    @property
    def location(self) -> str | None:
        """The one that `where` chooses, which chooses the covariates' rows too."""
        chosen = [
            x for title, one in self.where.items() if title.lower() == "location" for x in one
        ]
        return chosen[0] if len(chosen) == 1 and chosen != [EVERY_VALUE] else None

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


CHOICES: dict[str, tuple[str, ...]] = {
    name: get_args(kind)
    for name, optional in Reading.__annotations__.items()
    for kind in get_args(optional)
    if get_origin(kind) is Literal
}


@contextmanager
def without_options(instead_of: Mapping[str, str]) -> Iterator[None]:
    """For a file that takes no options: a remedy that has one of these words gives way."""
    try:
        yield
    except InputError as error:
        remedies = {
            "encoding=": "save it as UTF-8",
            "sheet=": "save the table as a file of its own",
        }
        for words, instead in {**remedies, **instead_of}.items():
            if remedy := re.search(rf"(; |, or )((?!; ).)*{words}((?!; ).)*$", str(error)):
                cause = str(error)[: remedy.start()]
                raise InputError(f"{cause}; {instead}" if instead else cause) from None
        raise


def flag_of(name: str, prefix: str = "") -> str:
    return f"--{prefix * (name.split()[0] in FOR_BOTH)}{name}".replace("_", "-")


def _for_a_shell(text: str) -> str:
    return text if re.fullmatch(r"[\w+=./:-]+", text) else shlex.quote(text)


def reading_from(
    options: Mapping[str, Any], roles: Sequence[str], given_as: GivenAs, prefix: str = ""
) -> Reading:
    """From options as a user gives them. `roles` are those that `column` may name."""
    given = {name: value for name, value in options.items() if value is not None}
    given["column"] = _titles_by_role(given.get("column", {}), roles)
    where, given["where"] = given.get("where", {}), {}
    for title, values in _pairs("where", where, "TITLE=VALUE"):
        given["where"].setdefault(title, []).extend(as_list(values))
    try:
        reading = Reading(**given, given_as=given_as, prefix=prefix)
    except ValidationError as error:
        fault = error.errors()[0]
        name = str(fault["loc"][0])
        wanted = {
            "literal_error": f"one of {', '.join(CHOICES.get(name, ()))}",
            "bool_type": "true or false",
            "path_type": "the path of a file",
        }.get(fault["type"], "text or a number, so put it in quotes")
        raise InputError(f"{name} must be {wanted}; got {fault['input']!r}") from None
    needy = [name for name in FOR_A_POPULATION if name in given]
    if roles == MATRIX_ROLES:
        needy += [f"column {role}" for role in ("town", "residents") if role in reading.column]
    if needy and not reading.population:
        raise InputError(f"{reading.name(needy[0])} needs {reading.name('population')}")
    return reading


def _titles_by_role(value: Any, roles: Sequence[str]) -> dict[str, str]:
    known, titles = {role.casefold(): role for role in roles}, dict[str, str]()
    for key, title in _pairs("column", value, "ROLE=TITLE"):
        if not (role := known.get(str(key).casefold())):
            raise InputError(f"column has no role {key!r}; the roles are {', '.join(roles)}")
        if role in titles:
            raise InputError(f"column names {role} twice; to join or add two titles, write A+B")
        titles[role] = "+".join(map(str, as_list(title)))
    return titles


def _pairs(name: str, value: Any, form: str) -> list[tuple[Any, Any]]:
    """From a mapping, or from texts such as a command line has."""
    if isinstance(value, Mapping):
        return list(value.items())
    for one in (texts := as_list(value)):
        if not isinstance(one, str) or "=" not in one[1:]:
            raise InputError(f"{name} must be given as {form}; got {one!r}")
    return [(key.strip(), one.strip()) for key, one in (text.split("=", 1) for text in texts)]
