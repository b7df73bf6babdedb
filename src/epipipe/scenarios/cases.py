"""The settings of one case, which is a point of a scenario's grid: all that a job needs."""

from dataclasses import fields
from os.path import expanduser
from typing import Annotated, Any, Self

from pydantic import (
    AfterValidator,
    BeforeValidator,
    Field,
    PlainValidator,
    model_validator,
)

from epipipe.errors import InputError
from epipipe.io.reading.options import CHOICES, FOR_A_MATRIX, MATRIX_ROLES, Reading, reading_from
from epipipe.models.parameters import Half, SEIIaR
from epipipe.settings import (
    AtLeastOne,
    Conflict,
    Count,
    Fraction,
    NonNegative,
    Positive,
    Section,
    Step,
    unknown_key,
)

SEIIAR_KEYS = tuple(one.name for one in fields(SEIIaR))


def _town(value: Any) -> int | str:
    if type(value) not in (int, str):
        raise ValueError("should be a town; put a name that YAML reads as something else in quotes")
    town: int | str = value
    return town


def _listed(value: Any) -> Any:
    return [value] if isinstance(value, int | str) else value


def _known_options(read: dict[str, Any]) -> dict[str, Any]:
    for key, value in read.items():
        if key not in FOR_A_MATRIX:
            raise Conflict(key, value, unknown_key(key, FOR_A_MATRIX))
        if value not in CHOICES.get(key, [value]):
            raise Conflict(key, value, f"should be one of {', '.join(CHOICES[key])}")
    return read


Town = Annotated[Any, PlainValidator(_town)]
Text = Annotated[str, Field(min_length=1, coerce_numbers_to_str=True)]
Path = Annotated[Text, AfterValidator(expanduser)]
Towns = Annotated[tuple[Town, ...], BeforeValidator(_listed), Field(min_length=1)]
Names = Annotated[tuple[Text, ...], BeforeValidator(_listed)]


class Change(Section):
    day: Count
    beta: NonNegative | None = None
    r_s: NonNegative | None = None
    towns: Towns | None = None

    @model_validator(mode="after")
    def _changes_something(self) -> Self:
        if self.beta is None and self.r_s is None:
            raise ValueError("should set beta or r_s")
        return self


class WithMatrix(Section):
    matrix: Path | None = None
    population: Text | None = None
    read: Annotated[dict[str, Any], AfterValidator(_known_options)] = Field(default={})

    @property
    def reading(self) -> Reading:
        return reading_from({"population": self.population} | self.read, MATRIX_ROLES, "key")

    @model_validator(mode="after")
    def _can_be_read(self) -> Self:
        if self.population and "population" in self.read:
            raise Conflict("population", self.population, "is given under read too; delete one")
        try:
            _ = self.reading
        except InputError as error:
            raise Conflict("read", self.read, str(error)) from None
        return self


class Case(WithMatrix):
    """SEIIaR on a commuter matrix."""

    matrix: Path
    exposed: Annotated[dict[Town, Count], Field(min_length=1)]
    beta: NonNegative = SEIIaR.beta
    r_s: NonNegative = SEIIaR.r_s
    r_a: NonNegative = SEIIaR.r_a
    f_s: Fraction = SEIIaR.f_s
    tau_e: Positive = float(SEIIaR.tau_e)
    tau_i: Positive = float(SEIIaR.tau_i)
    immune: Fraction = 0.0
    travel: NonNegative = 1.0
    schedule: tuple[Change, ...] = ()
    days: AtLeastOne = 180
    dt: Step = 0.1
    first_half: Half = "night"
    runs: AtLeastOne = 100
    infected_above: Count = 0

    @property
    def params(self) -> SEIIaR:
        return SEIIaR(**self.model_dump(include={*SEIIAR_KEYS}))

    @property
    def runs_made(self) -> int:
        return self.runs
