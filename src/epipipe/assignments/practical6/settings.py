"""The settings of Practical 6. config/config.yaml says what each one means."""

from typing import Annotated, Self

from pydantic import Field, model_validator

from epipipe.checks import Fraction, NonNegative, Number, Positive, Whole, divides
from epipipe.pipeline.settings import Conflict, OpenFraction, Section

MOST_STEPS = 100_000  # each one is drawn
LARGEST_EXPONENT = 100


def _check_step(section: Section, key: str, t_end: float) -> None:
    step = getattr(section, key)
    if not divides(step, t_end) or t_end / step > MOST_STEPS:
        raise Conflict(key, step, f"should divide t_end, {t_end:g}, into at most {MOST_STEPS:,}")


class Exponential(Section):
    c: Number
    t_end: Positive
    coarse_step: Positive
    fine_step: Positive

    @model_validator(mode="after")
    def _fits(self) -> Self:
        _check_step(self, "coarse_step", self.t_end)
        _check_step(self, "fine_step", self.t_end)
        return self


class Tangents(Section):
    step: Positive
    steps: Annotated[Whole, Field(ge=1, le=10)]


class Sis(Section):
    rho: NonNegative
    endemic_alpha: NonNegative
    extinct_alpha: NonNegative
    i0: OpenFraction
    step: Positive
    t_end: Positive
    rate_at: Fraction

    @model_validator(mode="after")
    def _fits(self) -> Self:
        _check_step(self, "step", self.t_end)
        return self


class Practical6(Section):
    exponential: Exponential
    tangents: Tangents
    sis: Sis

    @model_validator(mode="after")
    def _can_be_drawn(self) -> Self:
        c, t_end = self.exponential.c, self.exponential.t_end
        if abs(c) * max(t_end, self.tangents.step * self.tangents.steps) > LARGEST_EXPONENT:
            raise Conflict("exponential.c", c, f"takes |ct| above {LARGEST_EXPONENT}")
        return self
