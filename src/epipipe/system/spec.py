"""What to run. Python's functions, the commands and the config do no more than make a Spec."""

import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, fields
from datetime import date
from typing import Any, Literal

import numpy as np

from epipipe import checks
from epipipe.checks import Fraction, NonNegative, Positive, check_fields
from epipipe.errors import InputError
from epipipe.model.loading import load_model
from epipipe.model.model import Model
from epipipe.system.covariates import CovariateRows, Origin
from epipipe.system.matrix import Matrix, occupied_cells, town_names
from epipipe.system.population import checked_groups
from epipipe.system.values import checked_contacts

METHODS = {
    "binomial": "a chain-binomial",
    "exact": "Gillespie's method",
    "ode": "the ODE",
    "tau_leap": "binomial tau-leaping",
}
STEPPED = ("tau_leap", "binomial")  # the methods with binomial draws
LONGEST_STEP = 0.1
MOST_STEPS_A_DAY = 1440  # that are tried in the search for one that fits all times

Half = Literal["night", "day"]  # of 24 hours, which commuters spend at home or at work


@dataclass(frozen=True, eq=False)
class Spec:
    """`simulate` and `simulate_commuter` explain the fields that they have as arguments.

    Each field is checked by itself here, and `build` holds them against each other.
    """

    model: Model
    method: str = "binomial"
    parameters: Any = None
    initial: Any = None
    dt: Positive | None = None
    matrix: Any = None
    groups: Any = None
    contacts: Any = None  # as numbers, and no longer as files
    commuting_groups: Any = None
    covariates: Mapping[str, CovariateRows] | None = None  # perhaps also of parameters
    schedule: Sequence[Mapping[str, Any]] = ()
    first_half: Half = "night"
    exposed: Any = None  # who starts in the first of the model's infected compartments
    immune: Fraction = 0.0  # the share of each town that starts in the last compartment
    travel: NonNegative = 1.0
    # What the table holds.
    days: NonNegative = 180
    every: Positive = 1
    by: Any = None
    transitions: Sequence[str] | None = None  # None counts them all
    origin: Origin | None = None

    def __post_init__(self) -> None:
        checks.one_of("method", self.method, list(METHODS))
        object.__setattr__(self, "groups", checked_groups(self.groups) or None)
        object.__setattr__(self, "schedule", checked_schedule(self.schedule))
        check_fields(self, "dt", "first_half", "immune", "travel", "days", "every")

    @property
    def engine_method(self) -> str:
        """A chain-binomial is defined by its step. Without one, the model is in continuous time."""
        return "tau_leap" if self.method == "binomial" and self.dt is None else self.method

    @property
    def is_deterministic(self) -> bool:
        return self.method == "ode" and not self.model.processes

    def first_step(self, times: Iterable[float]) -> float:
        """The given one, or else the longest that fits these times and the commuters' half days."""
        if self.dt:
            return self.dt
        half_days = [] if self.matrix is None else [0.5]
        return longest_step([*times, *half_days]) if self.method in STEPPED else LONGEST_STEP

    def as_dict(self) -> dict[str, Any]:
        """Plain data, from which `from_dict` makes the same Spec but for its table and origin."""
        plain = {one.name: getattr(self, one.name) for one in fields(self)}
        for name in ("days", "every", "by", "transitions", "origin"):
            del plain[name]
        contacts = checked_contacts(self.contacts, self.model, list(self.groups or ()))
        named = {name: one for name, one in contacts.items() if name is not None}
        plain |= {"model": self.model.declaration(), "contacts": named or contacts.get(None)}
        if self.matrix is not None:
            pairs = occupied_cells(self.matrix)
            plain["matrix"] = [town_names(self.matrix, pairs.towns), *pairs[1:]]
        return plain

    @classmethod
    def from_dict(cls, plain: Mapping[str, Any]) -> "Spec":
        matrix = None
        if plain["matrix"]:
            from scipy.sparse import csr_array  # here, so that the Snakefile does without SciPy

            names, home, work, people = plain["matrix"]
            matrix = Matrix(csr_array((people, (home, work)), (len(names),) * 2), tuple(names))
        covariates = {
            k: CovariateRows(*rows) for k, rows in (plain.get("covariates") or {}).items()
        }
        read = {"model": load_model(plain["model"]), "matrix": matrix, "covariates": covariates}
        return cls(**{**plain, **read})


def origin_on(start: Any) -> Origin | None:
    """For a simulation whose day 0 has this date."""
    if start is None:
        return None
    try:
        return Origin(0.0, date.fromisoformat(str(start).removesuffix(" 00:00:00")))
    except ValueError:
        message = f"start must be the date of day 0, in the form 2020-03-12; got {start!r}"
        raise InputError(message) from None


def checked_schedule(schedule: Any) -> Sequence[Mapping[str, Any]]:
    if schedule is None:
        return ()
    if not isinstance(schedule, Sequence) or not all(isinstance(one, Mapping) for one in schedule):
        example = '[{"day": 30, "beta": 0.3}]'
        raise InputError(f"schedule must be a list such as {example}; got {schedule!r}")
    return schedule


def longest_step(times: Sequence[float]) -> float:
    """That divides all of them, and if it costs little a day too. It need not, if none does."""
    wanted = np.unique([time for time in times if time > 0])

    def fits(steps_a_day: float) -> bool:
        steps = wanted * steps_a_day
        return bool(np.all(np.abs(steps - np.rint(steps)) < 1e-6 * np.minimum(steps, 1)))

    whole = next(filter(fits, range(round(1 / LONGEST_STEP), MOST_STEPS_A_DAY + 1)), None)
    if whole and whole <= 10 / LONGEST_STEP:
        return 1 / whole
    shortest = float(np.diff(wanted, prepend=0).min())
    own = shortest / math.ceil(min(shortest / LONGEST_STEP, 1e15))
    return 1 / whole if whole and not fits(1 / own) else own
