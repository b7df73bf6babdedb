"""The user's scenarios. Unlike the assignments' settings, these have defaults."""

import math
import re
from collections.abc import Mapping
from copy import deepcopy
from dataclasses import fields
from functools import partial
from itertools import product
from typing import Annotated, Any, Literal, Self

import numpy as np
from pydantic import (
    AfterValidator,
    BeforeValidator,
    Field,
    ValidationError,
    ValidationInfo,
    model_serializer,
    model_validator,
)

from epipipe.checks import AtLeastOne, Count, Fraction, NonNegative, Positive, reason_for
from epipipe.classic.parameters import SEIIaR
from epipipe.model.expressions import suggestion
from epipipe.pipeline.model_settings import (
    ModelSource,
    Moment,
    Names,
    People,
    Text,
    WithModel,
    check_folder_names,
    of_kind,
)
from epipipe.pipeline.settings import Conflict, unknown_key
from epipipe.system.schedule import DATE

DEFAULT_MODEL = "seiiar"
SEIIAR_KEYS = tuple(one.name for one in fields(SEIIaR))
# A scenario without any of these is the shorthand for the exam's model, and gets the exam's tables.
MODEL_KEYS = (
    *("model", "method", "parameters", "initial", "groups", "contacts", "contact_rows"),
    *("commuting_groups", "outputs", "by", "calibration", "calibrated_schedule"),
    *("covariates", "location"),
)
MOST_CASES = 1000  # of all scenarios together
MOST_COMPARED = 8  # in a figure: as many as there are colours in plotting/style.py
NEEDED_BY_OTHERS = ("matrix", "population", "exposed", "method", "covariates")


Breakdown = Annotated[
    tuple[Literal["town", "group"], ...],
    BeforeValidator(lambda raw: [raw] if isinstance(raw, str) else raw),
]
Baseline = Annotated[
    Any, of_kind("a scenario's name, or values of its own grid as in {immune: 0}", str, int, dict)
]


class Case(WithModel):
    """A point of a scenario's grid: all that a job needs."""

    model: ModelSource = None
    calibration: Text | None = None  # from which its runs draw their parameters
    calibrated_schedule: Literal["keep", "replace"] | None = None  # beside a schedule of its own
    exposed: People | None = None
    travel: NonNegative = 1.0
    outputs: Annotated[Names, Field(min_length=1)] | None = None
    by: Breakdown | None = None
    start: Moment | None = None  # the date of day 0
    days: AtLeastOne = 180
    runs: AtLeastOne = 100
    infected_above: Count = 0
    # Only for the built-in SEIIaR.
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
            if self.model_source != DEFAULT_MODEL:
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

    @model_validator(mode="after")
    def _starts_on_a_date(self) -> Self:
        if self.start is not None and self.calibration:
            raise Conflict("start", self.start, "is that of the calibration; delete it here")
        if self.start is not None and not DATE.fullmatch(str(self.start)):
            raise Conflict("start", self.start, "should be the date of day 0, such as 2020-03-12")
        return self

    @model_validator(mode="after")
    def _has_what_its_keys_need(self) -> Self:
        if self.calibrated_schedule and not self.calibration:
            raise Conflict("calibrated_schedule", self.calibrated_schedule, "needs a calibration")
        if not self.is_shorthand:
            return self
        for key in ("matrix", "exposed"):
            if getattr(self, key) is None:
                raise Conflict(key, "…", "is missing; only a scenario with a model does without")
        if any(change.move for change in self.schedule):
            reason = "has a move, which an attack rate does not allow for; add `model: seiiar`"
            raise Conflict("schedule", "…", reason)
        return self

    @model_serializer(mode="wrap")
    def _as_it_was_given(self, dump: Any) -> Any:
        values = dump(self)
        return {
            key: values[key] for key in values if not self.is_shorthand or key not in MODEL_KEYS
        }

    @property
    def is_shorthand(self) -> bool:
        return self.model is None

    @property
    def model_source(self) -> Any:
        return self.model or DEFAULT_MODEL

    def _given(self, *keys: str) -> dict[str, Any]:
        return self.model_dump(include={*keys}, exclude_none=True)

    @property
    def all_parameters(self) -> dict[str, Any]:
        return self._given(*SEIIAR_KEYS) | self.parameters

    @property
    def reported_by(self) -> tuple[str, ...]:
        """Both only on request: a run's table has a row for each town of each group."""
        if self.by is not None:
            return self.by
        return ("group",) if self.groups else ("town",) if self.matrix else ()


class Scenario(Case):
    """Its grid makes a case of every combination of its values."""

    grid: dict[str, Annotated[tuple[Any, ...], Field(min_length=1)]] = Field(default={})
    baseline: Baseline | None = None  # no key of a case, so that naming one reruns nothing

    @property
    def size(self) -> int:
        return math.prod(map(len, self.grid.values()))

    def cases(self) -> list[tuple[dict[str, Any], Case]]:
        """Every combination of the grid's values, and the case that it makes."""
        points = (dict(zip(self.grid, one, strict=True)) for one in product(*self.grid.values()))
        return [(point, self._at(point)) for point in points]

    def _at(self, point: Mapping[str, Any]) -> Case:
        settings = self.model_dump(exclude={"grid", "baseline"})
        settings["schedule"] = list(settings["schedule"])
        for key in sorted(point, key=len):  # a whole schedule before a part of it
            _put(settings, key, deepcopy(point[key]))
        try:
            return Case.model_validate(settings)
        except ValidationError as invalid:
            problem = invalid.errors()[0]
            cause = problem.get("ctx", {}).get("error")
            place = (*problem["loc"], cause.key if isinstance(cause, Conflict) else None)[0]
            blamed = (key for key in point if steps_of(key)[0] == place)
            key = next(blamed, next(iter(point)))
            reason = reason_for(problem)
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

    @model_validator(mode="after")
    def _baseline_is_in_its_grid(self) -> Self:
        for key, value in self.baseline.items() if isinstance(self.baseline, dict) else ():
            if key not in self.grid:
                reason = "is no key of its grid; to compare with another scenario, give its name"
                raise Conflict(f"baseline.{key}", value, reason)
            if value not in self.grid[key]:
                raise Conflict(f"baseline.{key}", value, f"is not listed under grid.{key}; add it")
        return self

    @property
    def other_baseline(self) -> str | None:
        """The scenario that it is compared with, unless that is itself."""
        return None if isinstance(self.baseline, dict | None) else str(self.baseline)


def evenly_chosen(count: int) -> list[int]:
    """Among so many cases, the positions of those that a figure shows."""
    return [round(at) for at in np.linspace(0, count - 1, min(count, MOST_COMPARED)).tolist()]


def steps_of(key: str) -> list[str]:
    """Of a key such as exposed.St. Olaf, read.where.year, schedule.0.day or schedule[0].day."""
    key = re.sub(r"^schedule\[(\d+)\]", r"schedule.\1", key)
    return key.split(".", 2 if key.startswith(("schedule", "read", "initial", "model")) else 1)


def _put(settings: Any, key: str, value: Any) -> None:
    *way, last = steps_of(key)
    # These hold a model's own names, which are checked with the model.
    may_add = key.startswith(("parameters", "schedule", "initial"))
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


def _with_its_calibration(raw: Mapping[str, Any], calibrations: Mapping[str, WithModel]) -> Any:
    """A scenario as the user wrote it, with its calibration's value for each key that it lacks."""
    if isinstance(grid := raw.get("grid"), dict) and "calibration" in grid:
        reason = "cannot be varied; write a scenario for each calibration"
        raise Conflict("grid.calibration", grid["calibration"], reason)
    if (name := str(raw["calibration"])) not in calibrations:
        hint = suggestion(name, list(calibrations)) if calibrations else "the config has none"
        raise Conflict("calibration", name, f"is no calibration; {hint}")
    keys = {*WithModel.model_fields} - {"parameters"}
    if "matrix" in raw:
        keys -= {"matrix", "population", "read"}
    if "contacts" in raw or (isinstance(grid, dict) and "contacts" in grid):
        keys -= {"contact_rows"}
    if not raw.get("covariates", True):
        keys -= {"location"}
    set_up = calibrations[name].model_dump(include=keys)
    return set_up | dict(raw)


def _completed(raw: Any, config: ValidationInfo) -> Any:
    if not isinstance(raw, dict):
        return raw
    keys = set(raw)
    if isinstance(raw.get("grid"), dict):
        keys |= {steps_of(str(key))[0] for key in raw["grid"]}
    if "calibration" in keys:
        if (calibrations := (config.data or {}).get("calibrations")) is None:
            raise ValueError("can be checked once the calibrations are valid")
        return _with_its_calibration(raw, calibrations)
    return raw if keys.isdisjoint(MODEL_KEYS) else {"model": DEFAULT_MODEL} | raw


def _check_baseline(name: str, scenarios: Mapping[str, Scenario]) -> None:
    if (other := scenarios[name].other_baseline) is None:
        return
    refusal, grid = partial(Conflict, f"{name}.baseline", other), scenarios[name].grid
    if other not in scenarios:
        raise refusal(f"is no scenario; {suggestion(other, list(scenarios))}")
    way = [name, other]
    while (
        way[-1] not in way[:-1] and (then := scenarios[way[-1]].other_baseline or "") in scenarios
    ):
        way.append(then)
    if way[-1] == name:
        raise refusal(f"leads in a circle, {' to '.join(way)}; leave one without a baseline")
    for key, values in scenarios[other].grid.items():
        if key not in grid:
            raise refusal(
                f"has a case for each {key}, which {name} does not vary; give {name} that grid "
                "too, or name a scenario without it"
            )
        if lacking := [value for value in grid[key] if value not in values]:
            raise refusal(f"has no case with {key} = {lacking[0]}; add that to its grid")


def _fit_together(scenarios: dict[str, Scenario]) -> dict[str, Scenario]:
    check_folder_names(scenarios, "scenario")
    if (cases := sum(one.size for one in scenarios.values())) > MOST_CASES:
        raise ValueError(
            f"make {cases:,} cases, and the limit is {MOST_CASES:,}; list fewer values"
        )
    for name in scenarios:
        _check_baseline(name, scenarios)
    return scenarios


Scenarios = Annotated[
    dict[Text, Annotated[Scenario, BeforeValidator(_completed)]],
    BeforeValidator(lambda raw: {} if raw is None else raw),
    AfterValidator(_fit_together),
]
