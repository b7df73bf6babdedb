"""The kinds of value that a setting can take."""

from collections.abc import Mapping, Sequence
from difflib import get_close_matches
from typing import Annotated, Any

from pydantic import AfterValidator, BaseModel, BeforeValidator, ConfigDict, Field, TypeAdapter

from epipipe.checks import MOST_PEOPLE, divides


class Section(BaseModel):
    """The assignments' have no defaults: config/config.yaml is the one place for their values."""

    model_config = ConfigDict(extra="forbid", frozen=True, allow_inf_nan=False, defer_build=True)


class Conflict(ValueError):
    """A value that is fine by itself does not fit with another in its section."""

    def __init__(self, key: str, value: object, reason: str) -> None:
        super().__init__(reason)
        self.key, self.value = key, value


def restore_settings(section: Any, values: Mapping[str, Any]) -> Any:
    """An assignment's section, holding only the keys that a job was given.

    Reading any other key fails, so a study cannot rest on a setting that would not rerun it.
    """
    fields = {
        key: TypeAdapter(section.model_fields[key].annotation).validate_python(value)
        for key, value in values.items()
    }
    return section.model_construct(**fields)


def unknown_key(key: object, known: Sequence[str]) -> str:
    guess = get_close_matches(str(key), known, n=1)
    hint = f"did you mean {guess[0]}?" if guess else f"the keys here are {', '.join(known)}"
    return f"unknown key; {hint}"


def _not_yes_or_no(value: Any) -> Any:
    if isinstance(value, bool):
        raise ValueError("should be a number")
    return value


def _dividing(period: float, reason: str) -> AfterValidator:
    def check(dt: float) -> float:
        if not divides(dt, period):
            raise ValueError(reason)
        return dt

    return AfterValidator(check)


Number = Annotated[float, BeforeValidator(_not_yes_or_no)]
Whole = Annotated[int, BeforeValidator(_not_yes_or_no)]

NonNegative = Annotated[Number, Field(ge=0)]
Positive = Annotated[Number, Field(gt=0)]
Fraction = Annotated[Number, Field(ge=0, le=1)]
OpenFraction = Annotated[Number, Field(gt=0, lt=1)]
Step = Annotated[
    Positive, _dividing(0.5, "should divide half a day, as 0.5, 0.25, 0.1 and 0.05 do")
]
DayStep = Annotated[Positive, _dividing(1, "should divide a day, as 1, 0.5, 0.2 and 0.1 do")]

Count = Annotated[Whole, Field(ge=0)]
AtLeastOne = Annotated[Whole, Field(ge=1)]
People = Annotated[Whole, Field(ge=1, le=MOST_PEOPLE)]
Runs = Annotated[Whole, Field(ge=2)]  # one run has no spread, and so no interval
SweepPoints = Annotated[Whole, Field(ge=3)]
