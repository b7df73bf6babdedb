"""The user's scenarios. Unlike the assignments' settings, these have defaults."""

import math
import re
from collections.abc import Mapping
from copy import deepcopy
from dataclasses import fields
from itertools import product
from typing import Annotated, Any, ClassVar, Literal, Self

from pydantic import (
    AfterValidator,
    BeforeValidator,
    Field,
    ValidationError,
    ValidationInfo,
    WrapValidator,
    model_validator,
)

from epipipe.classic.parameters import Half, SEIIaR
from epipipe.model.expressions import suggestion
from epipipe.pipeline.calibrations.settings import Calibration, Schedule
from epipipe.pipeline.model_settings import (
    ModelChange,
    ModelSource,
    Names,
    Path,
    People,
    Text,
    Town,
    Towns,
    WithMatrix,
    WithModel,
    check_folder_names,
)
from epipipe.pipeline.settings import (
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

# The settings of one case, which is a point of a scenario's grid: all that a job needs.

SEIIAR_KEYS = tuple(one.name for one in fields(SEIIaR))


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
    dt: Step | None = None
    first_half: Half = "night"
    runs: AtLeastOne = 100
    infected_above: Count = 0

    @property
    def params(self) -> SEIIaR:
        return SEIIaR(**self.model_dump(include={*SEIIAR_KEYS}))

    @property
    def runs_made(self) -> int:
        return self.runs


# The settings of a case that runs a declared model.

DEFAULT_MODEL = "seiiar"


Axes = Annotated[
    tuple[Literal["town", "group"], ...],
    BeforeValidator(lambda raw: [raw] if isinstance(raw, str) else raw),
]


class ModelCase(WithModel):
    """A declared model, with or without a commuter matrix."""

    model: ModelSource = DEFAULT_MODEL
    exposed: People | None = None
    travel: NonNegative = 1.0
    schedule: tuple[ModelChange, ...] = ()
    outputs: Annotated[Names, Field(min_length=1)] | None = None
    by: Axes | None = None
    days: AtLeastOne = 180
    runs: AtLeastOne = 100
    infected_above: Count = 0
    # Only for the built-in SEIIaR, so that a scenario of it can be given groups or outputs.
    beta: NonNegative | None = None
    r_s: NonNegative | None = None
    r_a: NonNegative | None = None
    f_s: Fraction | None = None
    tau_e: Positive | None = None
    tau_i: Positive | None = None
    immune: Fraction | None = None

    @model_validator(mode="after")
    def _has_only_its_models_keys(self) -> Self:
        for key, value in self._given(*SEIIAR_KEYS, "immune").items():
            if self.model != DEFAULT_MODEL:
                instead = f"parameters: {{{key}: {value:g}}}, or parameters.{key} in a grid"
                instead = "initial, as in initial: {R: 5000}" if key == "immune" else instead
                raise Conflict(key, value, f"is a key of the built-in seiiar only; use {instead}")
            if key in self.parameters:
                raise Conflict(key, value, "is given under parameters too; delete one")
        return self

    @model_validator(mode="after")
    def _has_a_matrix_to_travel_on(self) -> Self:
        if self.travel != 1 and not self.matrix:
            raise Conflict("travel", self.travel, "needs a matrix")
        return self

    def _given(self, *keys: str) -> dict[str, Any]:
        return self.model_dump(include={*keys}, exclude_none=True)

    @property
    def all_parameters(self) -> dict[str, Any]:
        return self._given(*SEIIAR_KEYS) | self.parameters

    @property
    def runs_made(self) -> int:
        return 1 if self.method == "ode" else self.runs

    @property
    def reported_by(self) -> tuple[str, ...]:
        """Both only on request: a run's table has a row for each town of each group."""
        if self.by is not None:
            return self.by
        return ("group",) if self.groups else ("town",) if self.matrix else ()


AnyCase = Case | ModelCase
MODEL_KEYS = ModelCase.model_fields.keys() - Case.model_fields.keys()


def case_from(settings: Mapping[str, Any]) -> AnyCase:
    """From what `model_dump` made of it."""
    return (ModelCase if "model" in settings else Case).model_validate(settings)


# The settings of a case whose runs draw their parameters from a calibration.


class CalibratedCase(ModelCase):
    """It starts from a calibration's set-up. A value under `parameters` replaces the draws."""

    calibration: Text
    schedule: Schedule = ()
    calibrated_schedule: Literal["keep", "replace"] | None = None  # beside a schedule of its own

    @property
    def runs_made(self) -> int:
        return self.runs


def with_the_set_up(raw: Mapping[str, Any], calibrations: Mapping[str, Calibration]) -> Any:
    """A scenario as the user wrote it, with its calibration's value for each key that it lacks."""
    if isinstance(grid := raw.get("grid"), dict) and "calibration" in grid:
        reason = "cannot be varied; write a scenario for each calibration"
        raise Conflict("grid.calibration", grid["calibration"], reason)
    if (name := str(raw["calibration"])) not in calibrations:
        hint = suggestion(name, list(calibrations)) if calibrations else "the config has none"
        raise Conflict("calibration", name, f"is no calibration; {hint}")
    keys = {*WithModel.model_fields, "schedule"} - {"parameters"}
    if "matrix" in raw:
        keys -= {*WithMatrix.model_fields}
    if "contacts" in raw or (isinstance(grid, dict) and "contacts" in grid):
        keys -= {"contact_rows"}
    set_up = calibrations[name].model_dump(include=keys)
    return set_up | dict(raw)


# A scenario's grid, which makes a case of every combination of its values.

MOST_CASES = 1000  # of all scenarios together
NEEDED_BY_OTHERS = ("matrix", "population", "exposed", "method")


class Grid(Section):
    """Joined with a kind of case, this makes a scenario."""

    case_type: ClassVar[type[Section]]
    grid: dict[str, Annotated[tuple[Any, ...], Field(min_length=1)]] = Field(default={})

    @property
    def size(self) -> int:
        return math.prod(map(len, self.grid.values()))

    def cases(self) -> list[tuple[dict[str, Any], Any]]:
        """Every combination of the grid's values, and the case that it makes."""
        points = (dict(zip(self.grid, one, strict=True)) for one in product(*self.grid.values()))
        return [(point, self._at(point)) for point in points]

    def _at(self, point: Mapping[str, Any]) -> Any:
        settings = self.model_dump(exclude={"grid"})
        settings["schedule"] = list(settings["schedule"])
        for key in sorted(point, key=len):  # a whole schedule before a part of it
            _put(settings, key, deepcopy(point[key]))
        try:
            return self.case_type.model_validate(settings)
        except ValidationError as invalid:
            problem = invalid.errors()[0]
            cause = problem.get("ctx", {}).get("error")
            place = (*problem["loc"], cause.key if isinstance(cause, Conflict) else None)[0]
            blamed = (key for key in point if steps_of(key)[0] == place)
            key = next(blamed, next(iter(point)))
            reason = problem["msg"].removeprefix("Input ").removeprefix("Value error, ")
            if place and place != steps_of(key)[0]:
                reason = f"{place} {reason}"
            raise Conflict(f"grid.{key}", point[key], reason) from None

    @model_validator(mode="before")
    @classmethod
    def _required_keys_from_the_grid(cls, raw: Any) -> Any:
        grid = raw.get("grid") if isinstance(raw, dict) else None
        if not isinstance(grid, dict):
            return raw
        listed = [key for key in NEEDED_BY_OTHERS if isinstance(grid.get(key), list)]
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
            for value in values if len(steps_of(key)) == 1 else ():
                self._at({key: value})  # by itself first, so that the right key is blamed
        self.cases()
        return self


def steps_of(key: str) -> list[str]:
    """Of a key such as exposed.St. Olaf, read.where.year, schedule.0.day or schedule[0].day."""
    key = re.sub(r"^schedule\[(\d+)\]", r"schedule.\1", key)
    return key.split(".", 2 if key.startswith(("schedule", "read", "initial", "model")) else 1)


def _put(settings: Any, key: str, value: Any) -> None:
    *way, last = steps_of(key)
    # These hold a model's own names, which are checked with the model.
    may_add = "model" in settings and key.startswith(("parameters", "schedule", "initial"))
    for step in way:
        settings = settings[_known(settings, step, key, value)]
    is_new = may_add and way and isinstance(settings, dict) and last not in map(str, settings)
    settings[last if is_new else _known(settings, last, key, value)] = value


def _known(settings: Any, step: str, key: str, value: Any) -> Any:
    keys = range(len(settings)) if isinstance(settings, list) else settings
    by_text = {str(one): one for one in keys} if isinstance(settings, list | dict) else {}
    if step not in by_text:
        reason = unknown_key(step, list(by_text)) if by_text else "names nothing in the scenario"
        raise Conflict(f"grid.{key}", value, reason)
    return by_text[step]


class Scenario(Grid, Case):
    case_type = Case


class ModelScenario(Grid, ModelCase):
    case_type = ModelCase


class CalibratedScenario(Grid, CalibratedCase):
    case_type = CalibratedCase


AnyScenario = Scenario | ModelScenario | CalibratedScenario


def _of_its_kind(raw: Any, _any_kind: Any, config: ValidationInfo) -> AnyScenario:
    """The keys decide, so that a fault is reported once and not for each kind."""
    keys = set(raw) if isinstance(raw, dict) else set()
    if "grid" in keys and isinstance(raw["grid"], dict):
        keys |= {steps_of(str(key))[0] for key in raw["grid"]}
    if "calibration" in keys:
        if (calibrations := (config.data or {}).get("calibrations")) is None:
            raise ValueError("can be checked once the calibrations are valid")
        return CalibratedScenario.model_validate(with_the_set_up(raw, calibrations))
    return (ModelScenario if keys & MODEL_KEYS else Scenario).model_validate(raw)


def _fit_together(scenarios: dict[str, AnyScenario]) -> dict[str, AnyScenario]:
    check_folder_names(scenarios, "scenario")
    if (cases := sum(one.size for one in scenarios.values())) > MOST_CASES:
        raise ValueError(
            f"make {cases:,} cases, and the limit is {MOST_CASES:,}; list fewer values"
        )
    return scenarios


Scenarios = Annotated[
    dict[Text, Annotated[AnyScenario, WrapValidator(_of_its_kind)]],
    BeforeValidator(lambda raw: {} if raw is None else raw),
    AfterValidator(_fit_together),
]
