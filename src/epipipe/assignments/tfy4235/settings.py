"""The settings of the TFY4235 exam. config/config.yaml says what each one means."""

from collections.abc import Sequence
from typing import Annotated, Any, Self

from pydantic import AfterValidator, Field, model_validator

from epipipe.checks import (
    MOST_PEOPLE,
    AtLeastOne,
    Count,
    Fraction,
    NonNegative,
    Number,
    Positive,
    Step,
)
from epipipe.classic.parameters import SEIIaR
from epipipe.pipeline.settings import Conflict, OpenFraction, People, Runs, Section, SweepPoints
from epipipe.system.spec import Half

MOST_PANELS = 20  # these studies draw a panel a town
LONGEST_NAME = 30


def _at_most(section: Section, key: str, population: int) -> None:
    if (value := getattr(section, key)) > population:
        raise Conflict(key, value, f"is more than the population of {population:,}")


class Sir(Section):
    beta: NonNegative
    tau: Positive

    @property
    def r0(self) -> float:
        return self.beta * self.tau


class Ode(Section):
    dt: Step
    infected_fraction: OpenFraction


class FlattenCurve(Section):
    higher_beta: NonNegative
    lower_beta: NonNegative


class PeakThreshold(Section):
    limit: OpenFraction
    largest_beta: Positive
    points: SweepPoints


class Vaccination(Section):
    points: SweepPoints


class SirOutbreak(Section):
    population: People
    infected: AtLeastOne
    runs: Runs

    @model_validator(mode="after")
    def _fits(self) -> Self:
        _at_most(self, "infected", self.population)
        return self


class Timestep(Section):
    dts: Annotated[tuple[Step, ...], Field(min_length=1)]
    runs: Runs


class Extinction(Section):
    population: People
    most_infected: AtLeastOne
    runs: Runs
    neglected_chance: OpenFraction

    @model_validator(mode="after")
    def _fits(self) -> Self:
        _at_most(self, "most_infected", self.population)
        return self


class Seiiar(Section):
    beta: NonNegative
    r_s: NonNegative
    r_a: NonNegative
    f_s: Fraction
    tau_e: Positive
    tau_i: Positive

    @property
    def params(self) -> SEIIaR:
        return SEIIaR(**self.model_dump())


class SeiiarOutbreak(Section):
    population: People
    exposed: AtLeastOne
    runs: Runs

    @model_validator(mode="after")
    def _fits(self) -> Self:
        _at_most(self, "exposed", self.population)
        return self


class Isolation(SeiiarOutbreak):
    points: SweepPoints
    first_day: Count
    last_day: AtLeastOne

    @model_validator(mode="after")
    def _in_order(self) -> Self:
        if self.last_day <= self.first_day:
            raise Conflict(
                "last_day", self.last_day, f"should be after first_day, {self.first_day}"
            )
        return self


class CommuterChecks(SeiiarOutbreak):
    other_population: People


class CommuterOutbreak(Section):
    exposed: AtLeastOne
    exposed_town: Count
    runs: Runs

    def check_against(self, diagonal: Sequence[int]) -> None:
        town = self.exposed_town
        if town >= len(diagonal):
            raise Conflict("exposed_town", town, f"should be from 0 to {len(diagonal) - 1}")
        if self.exposed > diagonal[town]:
            reason = f"is more than the {diagonal[town]:,} who live and work in town {town}"
            raise Conflict("exposed", self.exposed, reason)


def _one_line(name: str) -> str:
    if not name.isprintable() or not name.strip():
        raise ValueError("should be one line of visible text")
    return name


TownName = Annotated[
    str, Field(max_length=LONGEST_NAME, coerce_numbers_to_str=True), AfterValidator(_one_line)
]


class Towns(CommuterOutbreak):
    matrix: Annotated[tuple[tuple[Count, ...], ...], Field(min_length=1, max_length=MOST_PANELS)]
    names: tuple[TownName, ...] | None

    @property
    def labels(self) -> Sequence[str]:
        return self.names or [f"Town {town + 1}" for town in range(len(self.matrix))]

    def first_alike(self, town: int) -> int:
        """The first town that could trade places with this one, and so has the same answers."""

        def is_alike(other: int) -> bool:
            order = [{town: other, other: town}.get(i, i) for i in range(len(self.matrix))]
            traded = tuple(tuple(self.matrix[home][work] for work in order) for home in order)
            return self.exposed_town not in (town, other) and traded == self.matrix

        return next(filter(is_alike, range(town)), town)

    @model_validator(mode="after")
    def _fits(self) -> Self:
        for number, row in enumerate(self.matrix):
            if len(row) != len(self.matrix):
                reason = f"should have {len(self.matrix)} entries, one for each row of the matrix"
                raise Conflict(f"matrix[{number}]", list(row), reason)
        if self.names is not None and len(self.names) != len(self.matrix):
            reason = f"should have {len(self.matrix)} entries, one for each row of the matrix"
            raise Conflict("names", list(self.names), reason)
        if sum(map(sum, self.matrix)) > MOST_PEOPLE:
            raise Conflict("matrix", self.matrix, f"holds more than {MOST_PEOPLE:,} people")
        self.check_against([row[town] for town, row in enumerate(self.matrix)])
        return self


class Norway(CommuterOutbreak):
    infected_above: Count
    travel_divisor: Annotated[Number, Field(ge=1)]


class Marking(Section):
    runs_asked: AtLeastOne
    extinction_runs: Runs
    dts: Annotated[tuple[Step, ...], Field(min_length=1)]
    runs: Runs
    norway_runs: Runs


class Exam(Section):
    days: AtLeastOne
    dt: Step
    first_half: Half
    runs_drawn: AtLeastOne
    early_days: AtLeastOne
    sir: Sir
    ode: Ode
    flatten_curve: FlattenCurve
    peak_threshold: PeakThreshold
    vaccination: Vaccination
    stochastic_sir: SirOutbreak
    timestep: Timestep
    extinction: Extinction
    seiiar: Seiiar
    one_town: SeiiarOutbreak
    isolation: Isolation
    two_towns: Towns
    commuter_checks: CommuterChecks
    ten_towns: Towns
    norway: Norway
    marking: Marking

    @property
    def seiiar_keywords(self) -> dict[str, Any]:
        """What the exam's SEIIaR simulations share, in one population or in many towns."""
        return {"params": self.seiiar.params, "days": self.days, "dt": self.dt}

    @property
    def commuter_keywords(self) -> dict[str, Any]:
        return self.seiiar_keywords | {"first_half": self.first_half}

    @model_validator(mode="after")
    def _in_order(self) -> Self:
        if self.early_days > self.days:
            raise Conflict("early_days", self.early_days, f"is more than days, {self.days}")
        return self
