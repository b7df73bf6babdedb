"""The user's calibrations. Like scenarios, these have defaults."""

from contextlib import suppress
from typing import Annotated, Any, Self

from pydantic import AfterValidator, BeforeValidator, Field, model_validator

from epipipe.checks import AtLeastOne, Count, NonNegative, Whole
from epipipe.errors import InputError
from epipipe.inference.methods import SAMPLERS, Control, Method, sampler_named
from epipipe.io.options import FOR_AN_OUTBREAK, reading_from
from epipipe.model.loading import load_model
from epipipe.pipeline.model_settings import (
    MethodName,
    Moment,
    Schedule,
    Text,
    WithModel,
    check_folder_names,
    of_kind,
    reading_options,
)
from epipipe.pipeline.settings import Conflict
from epipipe.system.matrix import name_key

MOST_JOBS = 1000  # of one round
MOST_WHAT_IFS = 6  # with the fit and the plain forecast, as many as there are colours
AFTER_THE_FIT = ("forecast_days", "what_if", "hub", "target")  # these keys change no draw


def named_as_folders(what: str) -> AfterValidator:
    def check(entries: dict[str, Any]) -> dict[str, Any]:
        check_folder_names(entries, what)
        return entries

    return AfterValidator(check)


Data = Annotated[
    Any, of_kind("a file, or columns such as {time: [1, 2], cases: [3, 8]}", str, dict)
]

Regions = Annotated[Any, of_kind("a file, or names with towns, as in {north: [Bodø]}", str, dict)]


class Calibration(WithModel):
    """A declared model, and the data to which its parameters with a prior are fitted."""

    method: MethodName = "ode"
    data: Data
    read_data: Annotated[dict[str, Any], reading_options(FOR_AN_OUTBREAK)] = Field(default={})
    start: Moment | None = None
    regions: Regions | None = None
    hold_out: NonNegative = 0.0
    sampler: Annotated[str, Field(json_schema_extra={"enum": [*SAMPLERS]})] | None = None
    seed: Count | None = None
    chains: Annotated[Whole, Field(ge=2, le=MOST_JOBS)] = Control.chains
    effective_draws: Annotated[Whole, Field(ge=50)] | None = None
    budget: Annotated[Whole, Field(ge=100)] | None = None
    particles: AtLeastOne | None = None
    batches: Annotated[Whole, Field(ge=1, le=MOST_JOBS)] = 2
    forecast_days: NonNegative = 0.0
    hub: Text | None = None
    target: Text | None = None
    what_if: Annotated[
        dict[Text, Annotated[Schedule, Field(min_length=1)]], Field(max_length=MOST_WHAT_IFS)
    ] = Field(default={})

    @model_validator(mode="after")
    def _what_ifs_have_a_forecast(self) -> Self:
        if self.what_if and not (self.forecast_days or self.hold_out):
            raise Conflict("what_if", list(self.what_if), "changes a forecast; give forecast_days")
        if self.hub and not self.forecast_days:
            raise Conflict("hub", self.hub, "is for a forecast; give forecast_days")
        if self.target and not self.hub:
            raise Conflict("target", self.target, "needs hub, the path of its tasks.json")
        return self

    @model_validator(mode="after")
    def _has_the_location_of_its_data(self) -> Self:
        """Under its own key, from which a scenario takes it too."""
        try:
            chosen = reading_from({"where": self.read_data.get("where")}, (), "key").location
        except InputError as error:
            raise Conflict("read_data", self.read_data, str(error)) from None
        if chosen and self.covariates:
            if name_key(self.location or chosen) != name_key(chosen):
                reason = f"differs from {chosen}, which read_data chooses; delete location"
                raise Conflict("location", self.location, reason)
            object.__setattr__(self, "location", chosen)
        return self

    @model_validator(mode="after")
    def _has_a_sampler(self) -> Self:
        try:
            _ = self.sampler and self.sampling
        except InputError as error:
            raise Conflict("sampler", self.sampler, str(error)) from None
        return self

    @property
    def sampling(self) -> Method:
        """A sampler that is named is held against the model's processes when jobs are planned."""
        has_processes = self.sampler in ("pmcmc", "smc")
        if self.sampler is None and self.method == "ode":
            with suppress(InputError):  # which is reported when the jobs are planned
                has_processes = bool(load_model(self.model).processes)
        return sampler_named(self.sampler, self.method, self.matrix is not None, has_processes)

    def control(self, usual_seed: int) -> Control:
        seed = usual_seed if self.seed is None else self.seed
        return Control(seed, self.chains, self.effective_draws, self.budget, self.particles)


Calibrations = Annotated[
    dict[Text, Calibration],
    BeforeValidator(lambda raw: {} if raw is None else raw),
    named_as_folders("calibration"),
]
