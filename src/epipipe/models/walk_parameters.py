"""The parameters of the lattice model. The flags of `epipipe walk` are made from them."""

from collections.abc import Callable
from dataclasses import dataclass, field, fields
from functools import partial
from typing import Any

from epipipe.errors import InputError
from epipipe.models import checks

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
