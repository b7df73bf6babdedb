"""The settings of one case, which is a point of a scenario's grid: all that a job needs."""

from dataclasses import fields
from typing import Annotated, Self

from pydantic import Field, model_validator

from epipipe.models.parameters import Half, SEIIaR
from epipipe.settings import AtLeastOne, Count, Fraction, NonNegative, Positive, Section, Step
from epipipe.setups.settings import Path, Town, Towns, WithMatrix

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
