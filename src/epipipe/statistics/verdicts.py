"""Turns an estimate into an answer, with or without a reference to hold it against."""

import math
from dataclasses import replace
from typing import Literal

from epipipe.io.outputs import Answer
from epipipe.statistics.estimates import Bounded, Estimate

# Where a reference comes from. The report's scorecard explains each.
Source = Literal[
    "closed form",
    "branching process",
    "next-generation matrix",
    "noise-free model",
    "second solver",
    "plain simulation",
    "special case",
    "known truth",
]
# Why a check would pass whether or not the model is right. The scorecard explains these too.
Weakness = Literal["tautology", "duplicate", "saturated", "loose"]
LOOSE = 0.1  # a tolerance above this share of the quantity


def measured(
    task: str, quantity: str, estimate: Estimate | None, unit: str = "", **details: float | None
) -> Answer:
    """An answer without a reference. None, NaN or ∞ says that it does not exist."""
    exists = estimate is not None and math.isfinite(estimate.value)
    value, low, high = map(_finite_or_none, estimate[:3] if estimate and exists else [None] * 3)
    details = {name: _finite_or_none(number) for name, number in details.items()}
    interval = "error bound" if isinstance(estimate, Bounded) else "confidence"
    return Answer(
        task, quantity, unit, value, low, high, interval if exists else None, details=details
    )


def checked(
    task: str,
    quantity: str,
    estimate: Estimate | None,
    reference: float | None,
    unit: str = "",
    *,
    by: Source,
    **details: float | None,
) -> Answer:
    """An answer beside a reference that has no noise of its own."""
    answer = measured(task, quantity, estimate, unit, **details)
    return judged(answer, reference, estimate.tolerance if estimate else None, by)


def judged(answer: Answer, reference: float | None, tolerance: float | None, by: Source) -> Answer:
    """If by either side the quantity does not exist, both must say so.

    A difference that should be 0 has no size to hold its tolerance against. Its detail `scale`
    gives one: the size of what was subtracted.
    """
    reference, tolerance = _finite_or_none(reference), _finite_or_none(tolerance)
    if answer.value is None or reference is None or tolerance is None:
        ok, is_loose = answer.value is None and reference is None, False
    else:
        ok = abs(answer.value - reference) <= tolerance
        size = min(abs(answer.value), abs(reference)) if ok else abs(reference)
        size = answer.details.get("scale") or size
        is_loose = tolerance > LOOSE * size
    answer = replace(answer, reference=reference, reference_by=by, tolerance=tolerance, ok=bool(ok))
    return weakened(answer, "loose") if is_loose else answer


def weakened(answer: Answer, because: Weakness) -> Answer:
    """Marks a check whose passing shows little. It can still fail."""
    return answer if answer.ok is None else replace(answer, weak=True, weak_because=because)


def _finite_or_none(number: float | None) -> float | None:
    return float(number) if number is not None and math.isfinite(number) else None
