"""The user's scenarios. Unlike the assignments' settings, these have defaults."""

import math
import re
from collections.abc import Mapping
from copy import deepcopy
from dataclasses import fields
from itertools import product
from os.path import expanduser
from typing import Annotated, Any, Self

from pydantic import (
    AfterValidator,
    BeforeValidator,
    Field,
    PlainValidator,
    ValidationError,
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

MOST_CASES = 1000  # of all scenarios together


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


class Change(Section):
    day: Count
    beta: NonNegative | None = None
    r_s: NonNegative | None = None
    towns: Annotated[tuple[Town, ...], BeforeValidator(_listed), Field(min_length=1)] | None = None

    @model_validator(mode="after")
    def _changes_something(self) -> Self:
        if self.beta is None and self.r_s is None:
            raise ValueError("should set beta or r_s")
        return self


class Case(Section):
    """One point of a scenario's grid: all that a job needs."""

    matrix: Annotated[Text, AfterValidator(expanduser)]
    population: Text | None = None
    read: Annotated[dict[str, Any], AfterValidator(_known_options)] = Field(default={})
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

    @property
    def params(self) -> SEIIaR:
        return SEIIaR(**{one.name: getattr(self, one.name) for one in fields(SEIIaR)})


class Scenario(Case):
    grid: dict[str, Annotated[tuple[Any, ...], Field(min_length=1)]] = Field(default={})

    @property
    def size(self) -> int:
        return math.prod(map(len, self.grid.values()))

    def cases(self) -> list[tuple[dict[str, Any], Case]]:
        """Every combination of the grid's values, and the case that it makes."""
        points = (dict(zip(self.grid, one, strict=True)) for one in product(*self.grid.values()))
        return [(point, self._at(point)) for point in points]

    def _at(self, point: Mapping[str, Any]) -> Case:
        settings = self.model_dump(exclude={"grid"})
        settings["schedule"] = list(settings["schedule"])
        for key in sorted(point, key=len):  # a whole schedule before a part of it
            _put(settings, key, deepcopy(point[key]))
        try:
            return Case.model_validate(settings)
        except ValidationError as invalid:
            problem = invalid.errors()[0]
            blamed = (key for key in point if (_steps(key)[0],) == problem["loc"][:1])
            key = next(blamed, next(iter(point)))
            reason = problem["msg"].removeprefix("Input ").removeprefix("Value error, ")
            raise Conflict(f"grid.{key}", point[key], reason) from None

    @model_validator(mode="before")
    @classmethod
    def _required_keys_from_the_grid(cls, raw: Any) -> Any:
        grid = raw.get("grid") if isinstance(raw, dict) else None
        if not isinstance(grid, dict):
            return raw
        listed = [
            key for key in ("matrix", "population", "exposed") if isinstance(grid.get(key), list)
        ]
        return {key: grid[key][0] for key in listed if grid[key]} | raw

    @model_validator(mode="after")
    def _every_case_is_valid(self) -> Self:
        if self.size > MOST_CASES:
            reason = (
                f"makes {self.size:,} cases, and the limit is {MOST_CASES:,}; list fewer values"
            )
            raise Conflict("grid", list(self.grid), reason)
        for key, values in self.grid.items():
            if any(value in values[:at] for at, value in enumerate(values)):
                raise Conflict(f"grid.{key}", list(values), "has a value twice")
            for value in values if len(_steps(key)) == 1 else ():
                self._at({key: value})  # by itself first, so that the right key is blamed
        self.cases()
        return self


def _steps(key: str) -> list[str]:
    """Of a key such as exposed.St. Olaf, read.where.year, schedule.0.day or schedule[0].day."""
    key = re.sub(r"^schedule\[(\d+)\]", r"schedule.\1", key)
    return key.split(".", 2 if key.startswith(("schedule", "read")) else 1)


def _put(settings: Any, key: str, value: Any) -> None:
    *way, last = _steps(key)
    for step in way:
        settings = settings[_known(settings, step, key, value)]
    settings[_known(settings, last, key, value)] = value


def _known(settings: Any, step: str, key: str, value: Any) -> Any:
    keys = range(len(settings)) if isinstance(settings, list) else settings
    by_text = {str(one): one for one in keys} if isinstance(settings, list | dict) else {}
    if step not in by_text:
        reason = unknown_key(step, list(by_text)) if by_text else "names nothing in the scenario"
        raise Conflict(f"grid.{key}", value, reason)
    return by_text[step]


def _fit_together(scenarios: dict[str, Scenario]) -> dict[str, Scenario]:
    folded = [name.casefold() for name in scenarios]
    for name in scenarios:
        if not re.fullmatch(r"\w([\w -]{0,38}\w)?", name):
            reason = (
                "should be named by up to 40 letters, digits, spaces, - and _, as its folder is"
            )
            raise Conflict(name, "…", reason)
        if folded.count(name.casefold()) > 1:
            raise Conflict(name, "…", "differs from another scenario's name in letter case alone")
    if (cases := sum(one.size for one in scenarios.values())) > MOST_CASES:
        raise ValueError(
            f"make {cases:,} cases, and the limit is {MOST_CASES:,}; list fewer values"
        )
    return scenarios


Scenarios = Annotated[
    dict[Text, Scenario],
    BeforeValidator(lambda raw: {} if raw is None else raw),
    AfterValidator(_fit_together),
]
