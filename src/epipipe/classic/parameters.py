"""The parameters of the assignments' SEIIaR model and of their lattice model."""

from collections.abc import Mapping, Sequence
from dataclasses import asdict, dataclass, field
from typing import Annotated, Any

from pydantic import Field

from epipipe.checks import AtLeastOne, Count, Fraction, NonNegative, Positive, check_fields
from epipipe.errors import InputError

COMPARTMENTS = ("S", "E", "I", "Ia", "R")


@dataclass(frozen=True)
class SEIIaR:
    """Disease parameters. The defaults are Table 1 of the TFY4235 exam.

    Attributes:
        beta: transmission rate, per day.
        r_s: relative infectiousness of those with symptoms.
        r_a: relative infectiousness of those without.
        f_s: share of the exposed who get symptoms.
        tau_e: typical days from exposure to being infectious.
        tau_i: typical days of being infectious.
    """

    beta: NonNegative = 0.55
    r_s: NonNegative = 1.0
    r_a: NonNegative = 0.1
    f_s: Fraction = 0.6
    tau_e: Positive = 3
    tau_i: Positive = 7

    def __post_init__(self) -> None:
        check_fields(self)


def check_seiiar_schedule(schedule: Sequence[Mapping[str, Any]]) -> None:
    """The numbers that it gives the disease's parameters must be possible ones."""
    for position, change in enumerate(schedule):
        numbers = {key: one for key, one in change.items() if isinstance(one, int | float)}
        try:
            SEIIaR(**{key: numbers[key] for key in numbers.keys() & asdict(SEIIaR())})
        except InputError as error:
            raise InputError(f"schedule[{position}]: {error}") from None


# The parameters of the lattice model. The flags of `epipipe walk` are made from them.

MOST_WALKERS = 100_000_000  # 2.8 GB a thread
MOST_SITES = 100_000_000  # up to 1.6 GB a thread
MOST_STEPS = 10_000_000  # 1.1 GB of output a run

Walkers = Annotated[Count, Field(le=MOST_WALKERS)]
Sites = Annotated[AtLeastOne, Field(le=MOST_SITES)]
Steps = Annotated[Count, Field(le=MOST_STEPS)]


def _about(default: float | None, meaning: str) -> Any:
    return field(default=default, metadata={"meaning": meaning})


@dataclass(frozen=True)
class Walk:
    """By default the SI model, with the values of the MOD510 project."""

    population: Annotated[Walkers, Field(ge=1)] = _about(683, "Walkers.")
    infected: Walkers = _about(1, "Walkers who are ill at the start, with symptoms.")
    nx: Sites = _about(50, "Sites from west to east.")
    ny: Sites = _about(50, "Sites from south to north.")
    q: Fraction = _about(0.9, "Probability that a meeting infects.")
    steps: Steps = _about(300, "Steps to take.")
    p_recover: Fraction = _about(0.0, "Probability per step that an infectious walker recovers.")

    vaccinated: Walkers = _about(0, "Walkers who are vaccinated at the start.")
    p_vaccinate: Fraction = _about(0.0, "Probability per step that a susceptible is vaccinated.")
    vaccinate_from: Steps = _about(0, "The step from which p_vaccinate holds.")
    p_wane: Fraction = _about(0.0, "Probability per step that immunity (R or V) is lost.")
    reintroduce_every: Steps = _about(0, "Steps between infections from outside; 0 for none.")
    reintroduced: Walkers = _about(1, "Susceptibles who are infected from outside each time.")

    p_death: Fraction = _about(0.0, "Probability per step that a walker with symptoms dies.")
    p_move: Fraction = _about(1.0, "Probability per step that a walker tries to move.")
    old: Walkers = _about(0, "Walkers who are old.")
    p_death_old: Fraction | None = _about(None, "Replaces p_death for those who are old.")
    p_move_old: Fraction | None = _about(None, "Replaces p_move for those who are old.")

    incubation: Steps = _about(0, "Steps from infection to being infectious.")

    p_asymptomatic: Fraction = _about(0.0, "Share of the new cases who never get symptoms.")
    q_asymptomatic: Fraction | None = _about(None, "Replaces q for those without symptoms.")
    p_quarantine: Fraction = _about(
        0.0, "Probability per step of isolating a walker with symptoms."
    )
    quarantine_from: Steps = _about(0, "The step from which p_quarantine holds.")

    def __post_init__(self) -> None:
        check_fields(self)
        for name, count in (
            ("infected", self.infected),
            ("infected + vaccinated", self.infected + self.vaccinated),
            ("old", self.old),
        ):
            if count > self.population:
                raise InputError(
                    f"{name} must be at most population, {self.population:,}; got {count:,}"
                )
        if (sites := self.nx * self.ny) > MOST_SITES:
            raise InputError(f"nx × ny must be at most {MOST_SITES:,}; got {sites:,}")
