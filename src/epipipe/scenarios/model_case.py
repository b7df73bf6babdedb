"""The settings of a case that runs a declared model.

Whatever rests on the model is checked with it, when the jobs are planned.
"""

from collections.abc import Mapping
from typing import Annotated, Any, Literal, Self

from pydantic import BeforeValidator, ConfigDict, Field, PlainValidator, model_validator

from epipipe.models.checks import divides
from epipipe.models.parameters import Half
from epipipe.scenarios.cases import SEIIAR_KEYS, Case, Names, Text, Town, Towns, WithMatrix
from epipipe.settings import AtLeastOne, Conflict, Count, Fraction, NonNegative, Positive, Section

DEFAULT_MODEL = "seiiar"


def _one_of(wanted: str, *kinds: Any) -> PlainValidator:
    """One plain message, where a union would give one for each of its kinds."""

    def check(value: Any) -> Any:
        if isinstance(value, bool) or not isinstance(value, kinds) or value in ("", [], {}):
            raise ValueError(f"should be {wanted}")
        return value

    return PlainValidator(check)


ModelSource = Annotated[Any, _one_of("a file, a built-in name or a model's sections", str, dict)]
Groups = Annotated[Any, _one_of("a file, or names with people, as in {young: 800}", str, dict)]
Contacts = Annotated[Any, _one_of("a file or a table, or one for each setting", str, list, dict)]
People = Annotated[Any, _one_of("people, or towns or groups with people", int, float, str, dict)]
Axes = Annotated[
    tuple[Literal["town", "group"], ...],
    BeforeValidator(lambda raw: [raw] if isinstance(raw, str) else raw),
]


class ModelChange(Section):
    """Any other key is a parameter of the model."""

    model_config = ConfigDict(extra="allow")

    day: NonNegative
    towns: Towns | None = None
    travel: Fraction | None = None
    move: Text | None = None
    people: Any = None
    groups: Names | None = None


class ModelCase(WithMatrix):
    """A declared model, with or without a commuter matrix."""

    model: ModelSource = DEFAULT_MODEL
    method: Literal["binomial", "exact", "ode"] = "binomial"
    parameters: dict[str, Any] = Field(default={})
    groups: Groups | None = None
    contacts: Contacts | None = None
    commuting_groups: Names | None = None
    initial: dict[Town, People] = Field(default={})
    exposed: People | None = None
    travel: NonNegative = 1.0
    schedule: tuple[ModelChange, ...] = ()
    outputs: Annotated[Names, Field(min_length=1)] | None = None
    by: Axes | None = None
    days: AtLeastOne = 180
    dt: Positive = 0.1
    first_half: Half = "night"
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
    def _fits_together(self) -> Self:
        for key, is_given in (
            ("population", self.population),
            ("read", self.read),
            ("travel", self.travel != 1),
        ):
            if is_given and not self.matrix:
                raise Conflict(key, getattr(self, key), "needs a matrix")
        period, name = (0.5, "half a day") if self.matrix else (1, "a day")
        if self.method == "binomial" and not divides(self.dt, period):
            raise Conflict("dt", self.dt, f"should divide {name}, as 0.5, 0.25, 0.1 and 0.05 do")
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

    @property
    def model_name(self) -> str:
        return self.model if isinstance(self.model, str) else "declared in the config"


AnyCase = Case | ModelCase
MODEL_KEYS = ModelCase.model_fields.keys() - Case.model_fields.keys()


def case_from(settings: Mapping[str, Any]) -> AnyCase:
    """From what `model_dump` made of it."""
    return (ModelCase if "model" in settings else Case).model_validate(settings)
