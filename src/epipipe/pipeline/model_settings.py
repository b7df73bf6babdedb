"""The keys that describe a model and the population that it runs in."""

import re
from collections.abc import Collection, Sequence
from datetime import date, datetime
from os.path import expanduser
from typing import Annotated, Any, Literal, Self

from pydantic import (
    AfterValidator,
    BeforeValidator,
    ConfigDict,
    Field,
    PlainValidator,
    model_validator,
)

from epipipe.checks import Fraction, Positive, divides
from epipipe.errors import InputError
from epipipe.io.options import CHOICES, FOR_A_MATRIX, MATRIX_ROLES, Reading, reading_from
from epipipe.pipeline.settings import Conflict, Section, unknown_key
from epipipe.system.schedule import DATE
from epipipe.system.spec import STEPPED, Half


def _town(value: Any) -> int | str:
    if type(value) not in (int, str):
        raise ValueError("should be a town; put a name that YAML reads as something else in quotes")
    town: int | str = value
    return town


def _moment(value: Any) -> float | str:
    """A date becomes text, which is how it reaches a job."""
    if isinstance(value, datetime):
        raise ValueError("should be a date without a time of day")
    if isinstance(value, date):
        return value.isoformat()
    if isinstance(value, bool) or not isinstance(value, int | float | str) or value == "":
        raise ValueError("should be a number, or a date such as 2020-03-12")
    if isinstance(value, str) and DATE.fullmatch(value):
        return date(*map(int, value.split("-"))).isoformat()
    return value


def _listed(value: Any) -> Any:
    return [value] if isinstance(value, int | str) else value


def reading_options(known: Sequence[str]) -> AfterValidator:
    def check(read: dict[str, Any]) -> dict[str, Any]:
        for key, value in read.items():
            if key not in known:
                raise Conflict(key, value, unknown_key(key, known))
            if value not in CHOICES.get(key, [value]):
                raise Conflict(key, value, f"should be one of {', '.join(CHOICES[key])}")
        return read

    return AfterValidator(check)


def of_kind(wanted: str, *kinds: Any) -> PlainValidator:
    """One plain message, where a union would give one for each of its kinds."""

    def check(value: Any) -> Any:
        if isinstance(value, bool) or not isinstance(value, kinds) or value in ("", [], {}):
            raise ValueError(f"should be {wanted}")
        return value

    return PlainValidator(check)


def check_folder_names(names: Collection[str], what: str) -> None:
    folded = [name.casefold() for name in names]
    for name in names:
        if not re.fullmatch(r"\w([\w -]{0,38}\w)?", name):
            reason = (
                "should be named by up to 40 letters, digits, spaces, - and _, as its folder is"
            )
            raise Conflict(name, "…", reason)
        if folded.count(name.casefold()) > 1:
            raise Conflict(name, "…", f"differs from another {what}'s name in letter case alone")


Town = Annotated[Any, PlainValidator(_town)]
Text = Annotated[str, Field(min_length=1, coerce_numbers_to_str=True)]
Path = Annotated[Text, AfterValidator(expanduser)]
Towns = Annotated[tuple[Town, ...], BeforeValidator(_listed), Field(min_length=1)]
Names = Annotated[tuple[Text, ...], BeforeValidator(_listed)]
ModelSource = Annotated[Any, of_kind("a file, a built-in name or a model's sections", str, dict)]
Groups = Annotated[Any, of_kind("a file, or names with people, as in {young: 800}", str, dict)]
Contacts = Annotated[Any, of_kind("a file or a table, or one for each setting", str, list, dict)]
ContactRows = Annotated[
    Any, of_kind("participants or contacts, or one for each setting", str, dict)
]
Covariates = Annotated[
    Any,
    of_kind(
        "a file, columns such as {time: [0, 9], doses: [0, 50]}, or a list of those",
        str,
        dict,
        list,
    ),
]
People = Annotated[Any, of_kind("people, or towns or groups with people", int, float, str, dict)]
Moment = Annotated[Any, PlainValidator(_moment)]
MethodName = Literal["binomial", "tau_leap", "exact", "ode"]


class ScheduleEntry(Section):
    """Any other key is a parameter of the model. system/schedule.py checks what they mean."""

    model_config = ConfigDict(extra="allow")

    day: Moment
    towns: Towns | None = None
    travel: Fraction | None = None
    move: Text | None = None
    people: Any = None
    groups: Names | None = None


Schedule = tuple[ScheduleEntry, ...]


class WithModel(Section):
    """Whatever rests on the model is checked with it, when the jobs are planned."""

    model: ModelSource
    method: MethodName = "binomial"
    parameters: dict[str, Any] = Field(default={})
    matrix: Path | None = None
    population: Text | None = None
    read: Annotated[dict[str, Any], reading_options(FOR_A_MATRIX)] = Field(default={})
    groups: Groups | None = None
    contacts: Contacts | None = None
    contact_rows: ContactRows | None = None
    commuting_groups: Names | None = None
    covariates: Covariates | None = None
    location: Text | None = None
    initial: dict[Town, People] = Field(default={})
    dt: Positive | None = None
    first_half: Half = "night"
    schedule: Schedule = ()

    @property
    def reading(self) -> Reading:
        return reading_from({"population": self.population} | self.read, MATRIX_ROLES, "key")

    @property
    def covariate_tables(self) -> list[Any]:
        given = self.covariates or []
        return given if isinstance(given, list) else [given]

    @model_validator(mode="after")
    def _can_be_read(self) -> Self:
        if self.population and "population" in self.read:
            raise Conflict("population", self.population, "is given under read too; delete one")
        try:
            _ = self.reading
        except InputError as error:
            raise Conflict("read", self.read, str(error)) from None
        return self

    @model_validator(mode="after")
    def _fits_together(self) -> Self:
        for key in ("population", "read"):
            if getattr(self, key) and not self.matrix:
                raise Conflict(key, getattr(self, key), "needs a matrix")
        if self.location and not self.covariates:
            raise Conflict("location", self.location, "needs covariates, whose rows it chooses")
        period, name = (0.5, "half a day") if self.matrix else (1, "a day")
        if self.dt and self.method in STEPPED and not divides(self.dt, period):
            raise Conflict("dt", self.dt, f"should divide {name}, as 0.5, 0.25, 0.1 and 0.05 do")
        return self

    @property
    def model_source(self) -> Any:
        return self.model

    @property
    def model_name(self) -> str:
        return self.model_source if isinstance(self.model_source, str) else "declared in the config"
