"""Checks of single arguments. Each returns the value in the type that the kernels expect."""

import math
import sys
from collections.abc import Sequence
from numbers import Real
from typing import Any

from epipipe.errors import InputError

MOST_PEOPLE = 2_000_000_000  # the commuter kernel counts in 32 bits
MOST_ARRIVALS = 1e12  # per unit of time, so that the counts stay exact
MOST_STEPS = 10**15  # a float still counts them one by one


def _is_finite_number(value: Any, largest: float = sys.float_info.max) -> bool:
    is_number = isinstance(value, Real) and not isinstance(value, bool)
    return is_number and bool(-math.inf < value < math.inf and abs(value) <= largest)


def whole_number(name: str, value: Any, *, least: int = 0, most: float = math.inf) -> int:
    if not _is_finite_number(value, math.inf) or value != int(value) or not least <= value <= most:
        bounds = f"at least {least}" if most == math.inf else f"from {least} to {most:,}"
        raise InputError(f"{name} must be a whole number, {bounds}; got {value!r}")
    return int(value)


def finite(name: str, value: Any) -> float:
    if not _is_finite_number(value):
        raise InputError(f"{name} must be a finite number; got {value!r}")
    return float(value)


def non_negative(name: str, value: Any) -> float:
    if not _is_finite_number(value) or value < 0:
        raise InputError(f"{name} must be a finite number, at least 0; got {value!r}")
    return float(value)


def positive(name: str, value: Any) -> float:
    if not _is_finite_number(value) or value <= 0:
        raise InputError(f"{name} must be a finite number above 0; got {value!r}")
    return float(value)


def fraction(name: str, value: Any) -> float:
    if not _is_finite_number(value) or not 0 <= value <= 1:
        raise InputError(f"{name} must be a number from 0 to 1; got {value!r}")
    return float(value)


def one_of(name: str, value: Any, choices: Sequence[str]) -> None:
    if not isinstance(value, str) or value not in choices:
        raise InputError(f"{name} must be one of {', '.join(choices)}; got {value!r}")


def population(name: str, people: float) -> int:
    if not 1 <= people <= MOST_PEOPLE:
        raise InputError(f"{name} must be from 1 to {MOST_PEOPLE:,} people; got {people:,.0f}")
    return int(people)


def divides(dt: float, period: float) -> bool:
    """Whether a whole number of steps makes up the period, rounding aside."""
    steps = period / dt
    return steps < math.inf and math.isclose(steps, round(steps), rel_tol=1e-9)


def steps_per_day(dt: Any, *, half_days: bool = False) -> int:
    period, words = (0.5, "half a day") if half_days else (1.0, "a day")
    if not divides(positive("dt", dt), period):
        raise InputError(f"dt must divide {words}, as 0.5, 0.25 and 0.1 do; got {dt!r}")
    return round(1 / float(dt))
