"""The user's forecasts for many locations."""

from typing import Annotated, Any, Self

from pydantic import BeforeValidator, Field, model_validator

from epipipe.checks import AtLeastOne, Count, Positive, Whole
from epipipe.inference.methods import SAMPLERS
from epipipe.io.options import FOR_AN_OUTBREAK, as_list
from epipipe.pipeline.calibrations.settings import named_as_folders
from epipipe.pipeline.model_settings import (
    MethodName,
    ModelSource,
    Moment,
    Schedule,
    Text,
    reading_options,
)
from epipipe.pipeline.settings import Conflict, Section

OF_THE_FITS = (
    *("model", "horizon", "method", "parameters", "dt", "schedule", "start", "read_data"),
    *("sampler", "chains", "effective_draws", "budget", "particles"),
)
APART = ("horizon", "location", "origin")  # each has a table of mean scores
TABLES = ("quantiles", "failures", "scores", "summary", *(f"by_{one}" for one in APART))

ONE_OR_MORE = BeforeValidator(as_list, json_schema_input_type=Any)
Files = Annotated[tuple[Text, ...], ONE_OR_MORE]


class Forecast(Section):
    """A model that is calibrated and forecast for each location and origin.

    In a path, {data_dir} stands for that setting.
    """

    model: ModelSource
    data: Text
    read_data: Annotated[dict[str, Any], reading_options(FOR_AN_OUTBREAK)] = Field(default={})
    locations: Text | None = None
    origins: Annotated[tuple[Moment, ...], ONE_OR_MORE] = ("last",)
    horizon: AtLeastOne = 4
    method: MethodName = "ode"
    parameters: dict[str, Any] = Field(default={})
    dt: Positive | None = None
    schedule: Schedule = ()
    covariates: Files = ()
    start: Moment | None = None
    sampler: Annotated[str, Field(json_schema_extra={"enum": [*SAMPLERS]})] | None = None
    seed: Count | None = None
    chains: Annotated[Whole, Field(ge=2)] = 2
    effective_draws: Annotated[Whole, Field(ge=50)] | None = None
    budget: Annotated[Whole, Field(ge=100)] | None = None
    particles: AtLeastOne | None = None
    locations_per_job: AtLeastOne = 60
    truth: Text | None = None
    hub: Text | None = None
    target: Text | None = None
    submit_as: Text | None = None
    compare_with: Files = ()

    @model_validator(mode="after")
    def _has_a_hub(self) -> Self:
        for key in ("target", "submit_as", "compare_with"):
            if getattr(self, key) and not self.hub:
                raise Conflict(key, getattr(self, key), "needs hub, the path of its tasks.json")
        return self


ForecastsOfTheConfig = Annotated[
    dict[Text, Forecast],
    BeforeValidator(lambda raw: {} if raw is None else raw),
    named_as_folders("forecast"),
]
