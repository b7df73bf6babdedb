"""The user's calibrations. Like scenarios, these have defaults."""

import re
from collections.abc import Iterable
from datetime import date, datetime
from typing import Annotated, Any, Self

from pydantic import AfterValidator, BeforeValidator, Field, PlainValidator, model_validator

from epipipe.inference.sampling.effort import Effort
from epipipe.io.options import FOR_AN_OUTBREAK
from epipipe.models.matrix import Matrix
from epipipe.settings import AtLeastOne, Conflict, Count, NonNegative, Whole
from epipipe.setups.model import schedule_of
from epipipe.setups.settings import (
    Method,
    ModelChange,
    Text,
    WithModel,
    check_folder_names,
    of_kind,
    reading_options,
)

MOST_JOBS = 1000  # of one round
MOST_WHAT_IFS = 6  # with the fit and the plain forecast, as many as there are colours
AFTER_THE_FIT = ("forecast_days", "what_if")  # these keys change no draw
_DATE = re.compile(r"\d{4}-\d\d?-\d\d?")


def _moment(value: Any) -> float | str:
    """A date becomes text, which is how it reaches a job."""
    if isinstance(value, datetime):
        raise ValueError("should be a date without a time of day")
    if isinstance(value, date):
        return value.isoformat()
    if isinstance(value, bool) or not isinstance(value, int | float | str) or value == "":
        raise ValueError("should be a number, or a date such as 2020-03-12")
    if isinstance(value, str) and _DATE.fullmatch(value):
        return date(*map(int, value.split("-"))).isoformat()
    return value


def _named_as_folders(what: str) -> AfterValidator:
    def check(entries: dict[str, Any]) -> dict[str, Any]:
        check_folder_names(entries, what)
        return entries

    return AfterValidator(check)


Moment = Annotated[Any, PlainValidator(_moment)]
Data = Annotated[
    Any, of_kind("a file, or columns such as {time: [1, 2], cases: [3, 8]}", str, dict)
]

Regions = Annotated[Any, of_kind("a file, or names with towns, as in {north: [Bodø]}", str, dict)]


class DatedChange(ModelChange):
    """The day may be a date or an expression. Any other key is a parameter of the model."""

    day: Moment

    @property
    def is_dated(self) -> bool:
        return isinstance(_as_date(self.day), date)


Schedule = tuple[DatedChange, ...]


class Calibration(WithModel):
    """A declared model, and the data to which its parameters with a prior are fitted."""

    method: Method = "ode"
    data: Data
    read_data: Annotated[dict[str, Any], reading_options(FOR_AN_OUTBREAK)] = Field(default={})
    start: Moment | None = None
    regions: Regions | None = None
    schedule: Schedule = ()
    hold_out: NonNegative = 0.0
    seed: Count | None = None
    chains: Annotated[Whole, Field(ge=2, le=MOST_JOBS)] = Effort.chains
    effective_draws: Annotated[Whole, Field(ge=50)] | None = None
    budget: Annotated[Whole, Field(ge=100)] | None = None
    particles: AtLeastOne | None = None
    batches: Annotated[Whole, Field(ge=1, le=MOST_JOBS)] = 2
    forecast_days: NonNegative = 0.0
    what_if: Annotated[
        dict[Text, Annotated[Schedule, Field(min_length=1)]], Field(max_length=MOST_WHAT_IFS)
    ] = Field(default={})

    @model_validator(mode="after")
    def _what_ifs_have_a_forecast(self) -> Self:
        if self.what_if and not (self.forecast_days or self.hold_out):
            raise Conflict("what_if", list(self.what_if), "changes a forecast; give forecast_days")
        return self

    def effort(self, usual_seed: int) -> Effort:
        seed = usual_seed if self.seed is None else self.seed
        return Effort(seed, self.chains, self.effective_draws, self.budget, self.particles)


Calibrations = Annotated[
    dict[Text, Calibration],
    BeforeValidator(lambda raw: {} if raw is None else raw),
    _named_as_folders("calibration"),
]


def dated_schedule(changes: Iterable[ModelChange], matrix: Matrix | None) -> list[dict[str, Any]]:
    """As `calibrate` takes it."""
    return [change | {"day": _as_date(change["day"])} for change in schedule_of(changes, matrix)]


def _as_date(day: Any) -> Any:
    return date.fromisoformat(day) if isinstance(day, str) and _DATE.fullmatch(day) else day
