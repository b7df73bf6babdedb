"""The parameters of the assignments' SEIIaR model and of their lattice model."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import asdict, dataclass, field, fields
from functools import partial
from typing import Any

from epipipe import checks
from epipipe.errors import InputError

# The parameters of the SEIIaR model.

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

    beta: float = 0.55
    r_s: float = 1.0
    r_a: float = 0.1
    f_s: float = 0.6
    tau_e: float = 3
    tau_i: float = 7

    def __post_init__(self) -> None:
        checks.non_negative("beta", self.beta)
        checks.non_negative("r_s", self.r_s)
        checks.non_negative("r_a", self.r_a)
        checks.fraction("f_s", self.f_s)
        checks.positive("tau_e", self.tau_e)
        checks.positive("tau_i", self.tau_i)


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


def _parameter(kind: type, check: Callable[[str, Any], Any], default: Any, meaning: str) -> Any:
    return field(default=default, metadata={"kind": kind, "check": check, "meaning": meaning})


def _count(default: int, meaning: str, least: int = 0, most: int = MOST_WALKERS) -> Any:
    return _parameter(int, partial(checks.whole_number, least=least, most=most), default, meaning)


def _steps(default: int, meaning: str) -> Any:
    return _count(default, meaning, most=MOST_STEPS)


def _fraction(default: float | None, meaning: str) -> Any:
    return _parameter(float, checks.fraction, default, meaning)


@dataclass(frozen=True)
class Walk:
    """By default the SI model, with the values of the MOD510 project."""

    population: int = _count(683, "Walkers.", least=1)
    infected: int = _count(1, "Walkers who are ill at the start, with symptoms.")
    nx: int = _count(50, "Sites from west to east.", least=1, most=MOST_SITES)
    ny: int = _count(50, "Sites from south to north.", least=1, most=MOST_SITES)
    q: float = _fraction(0.9, "Probability that a meeting infects.")
    steps: int = _steps(300, "Steps to take.")
    p_recover: float = _fraction(0.0, "Probability per step that an infectious walker recovers.")

    vaccinated: int = _count(0, "Walkers who are vaccinated at the start.")
    p_vaccinate: float = _fraction(0.0, "Probability per step that a susceptible is vaccinated.")
    vaccinate_from: int = _steps(0, "The step from which p_vaccinate holds.")
    p_wane: float = _fraction(0.0, "Probability per step that immunity (R or V) is lost.")
    reintroduce_every: int = _steps(0, "Steps between infections from outside; 0 for none.")
    reintroduced: int = _count(1, "Susceptibles who are infected from outside each time.")

    p_death: float = _fraction(0.0, "Probability per step that a walker with symptoms dies.")
    p_move: float = _fraction(1.0, "Probability per step that a walker tries to move.")
    old: int = _count(0, "Walkers who are old.")
    p_death_old: float | None = _fraction(None, "Replaces p_death for those who are old.")
    p_move_old: float | None = _fraction(None, "Replaces p_move for those who are old.")

    incubation: int = _steps(0, "Steps from infection to being infectious.")

    p_asymptomatic: float = _fraction(0.0, "Share of the new cases who never get symptoms.")
    q_asymptomatic: float | None = _fraction(None, "Replaces q for those without symptoms.")
    p_quarantine: float = _fraction(
        0.0, "Probability per step of isolating a walker with symptoms."
    )
    quarantine_from: int = _steps(0, "The step from which p_quarantine holds.")

    def __post_init__(self) -> None:
        for one in fields(self):
            value = getattr(self, one.name)
            if value is not None or one.default is not None:
                object.__setattr__(self, one.name, one.metadata["check"](one.name, value))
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
