"""The settings of the HPPC assignment. config/config.yaml says what each one means."""

from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from epipipe.checks import AtLeastOne, Count, DayStep, Fraction, NonNegative, Number, Positive
from epipipe.pipeline.settings import Conflict, People, Runs, Section

Noise = Literal["auto", "relative", "absolute", "poisson"]
SUBCRITICAL_R0 = 0.5  # of the limit of task 1 in which the infection dies out


class Outbreak(Section):
    population: People
    infected: AtLeastOne
    beta: NonNegative
    gamma: Positive

    @model_validator(mode="after")
    def _fits(self) -> Self:
        if self.infected >= self.population:
            reason = f"leaves nobody susceptible in a population of {self.population:,}"
            raise Conflict("infected", self.infected, reason)
        return self


class Vaccinated(Section):
    immune: Count
    days: AtLeastOne


class Uncertainty(Section):
    beta_spread: Fraction
    gamma_spread: Fraction
    samples: Runs
    final_beta_share: Fraction
    half_life: Positive


class ErrorInTime(Section):
    large_dt: Positive
    small_dt: Positive


class FitStart(Section):
    population: Positive | None
    infected: Positive | None
    recovered: NonNegative | None
    noise: Noise


class BoardingSchool(Section):
    infected: Positive | None
    days_before_first_count: Count
    noise: Noise


class Marking(Section):
    dts: Annotated[tuple[Annotated[DayStep, Field(ge=1e-3)], ...], Field(min_length=1)]


class Hppc(Section):
    days: AtLeastOne
    dt: Annotated[DayStep, Field(ge=1e-3)]
    outbreak: Outbreak
    coarse_dt: Annotated[Number, Field(ge=1e-3)]
    vaccinated: Vaccinated
    uncertainty: Uncertainty
    convergence_dts: Annotated[tuple[DayStep, ...], Field(min_length=1)]
    shortest_rk4_dt: Positive
    error_in_time: ErrorInTime
    fit: FitStart
    boarding_school: BoardingSchool
    marking: Marking

    @model_validator(mode="after")
    def _fits(self) -> Self:
        if self.coarse_dt > self.days:
            raise Conflict("coarse_dt", self.coarse_dt, f"is more than days, {self.days}")
        if self.vaccinated.immune > (most := self.outbreak.population - self.outbreak.infected):
            reason = f"is more than the {most:,} who are not infected"
            raise Conflict("vaccinated.immune", self.vaccinated.immune, reason)
        return self
