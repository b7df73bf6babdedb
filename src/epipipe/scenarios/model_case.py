"""The settings of a case that runs a declared model."""

from collections.abc import Mapping
from typing import Annotated, Any, Literal, Self

from pydantic import BeforeValidator, Field, model_validator

from epipipe.scenarios.cases import SEIIAR_KEYS, Case
from epipipe.settings import AtLeastOne, Conflict, Count, Fraction, NonNegative, Positive
from epipipe.setups.settings import ModelChange, ModelSource, Names, People, WithModel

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
