"""The kinds of number that an argument or a setting can be, which pydantic checks."""

import math
from collections.abc import Sequence
from dataclasses import fields
from functools import cache
from numbers import Integral, Real
from typing import Annotated, Any, Literal

from pydantic import (
    AfterValidator,
    BeforeValidator,
    Field,
    TypeAdapter,
    ValidationError,
    ValidationInfo,
)

from epipipe.errors import InputError

MOST_PEOPLE = 2_000_000_000  # the commuter kernel counts in 32 bits
MOST_ARRIVALS = 1e12  # per unit of time, so that the counts stay exact
MOST_STEPS = 10**15  # a float still counts them one by one


def divides(dt: float, period: float) -> bool:
    """Whether a whole number of steps makes up the period, rounding aside."""
    steps = period / dt
    return steps < math.inf and math.isclose(steps, round(steps), rel_tol=1e-9)


def _dividing(period: float, reason: str) -> AfterValidator:
    def check(dt: float) -> float:
        if not divides(dt, period):
            raise ValueError(reason)
        return dt

    return AfterValidator(check)


def _a_number(value: Any, info: ValidationInfo) -> Any:
    """A setting may be text, since YAML reads 1e-4 as that."""
    if isinstance(value, bool) or (info.context == "argument" and not isinstance(value, Real)):
        raise ValueError("should be a number")
    # Or pydantic would take NumPy's integers through a float, and round a large seed.
    return int(value) if isinstance(value, Integral) else value


Number = Annotated[float, Field(allow_inf_nan=False), BeforeValidator(_a_number)]
NonNegative = Annotated[Number, Field(ge=0)]
Positive = Annotated[Number, Field(gt=0)]
Fraction = Annotated[Number, Field(ge=0, le=1)]

Step = Annotated[
    Positive, _dividing(0.5, "should divide half a day, as 0.5, 0.25, 0.1 and 0.05 do")
]
DayStep = Annotated[Positive, _dividing(1, "should divide a day, as 1, 0.5, 0.2 and 0.1 do")]

Whole = Annotated[int, BeforeValidator(_a_number)]
Count = Annotated[Whole, Field(ge=0)]
AtLeastOne = Annotated[Whole, Field(ge=1)]

_adapter = cache(TypeAdapter)


def reason_for(problem: Any) -> str:
    """One of a ValidationError's errors, as in "should be greater than 0"."""
    if problem["type"] == "int_from_float":
        return "should be a whole number"
    return str(problem.get("ctx", {}).get("error") or problem["msg"].removeprefix("Input "))


def validated(name: str, value: Any, kind: Any) -> Any:
    """The value in the type that the kernels expect."""
    try:
        return _adapter(kind).validate_python(value, context="argument")
    except ValidationError as invalid:
        raise InputError(f"{name} {reason_for(invalid.errors()[0])}; got {value!r}") from None


def check_fields(record: Any, *names: str) -> None:
    """These fields of a frozen dataclass, or else all, by their annotations."""
    kinds = {one.name: one.type for one in fields(record)}
    for name in names or kinds:
        object.__setattr__(record, name, validated(name, getattr(record, name), kinds[name]))


def one_of(name: str, value: Any, choices: Sequence[str]) -> None:
    validated(name, value, Literal[*choices])


def population(name: str, people: float) -> int:
    if not 1 <= people <= MOST_PEOPLE:
        raise InputError(f"{name} must be from 1 to {MOST_PEOPLE:,} people; got {people:,.0f}")
    return int(people)
