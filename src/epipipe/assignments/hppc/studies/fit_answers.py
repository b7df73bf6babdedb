"""The answers that a fit gives."""

import math
from collections.abc import Mapping

import numpy as np
from scipy.special import ndtri

from epipipe.assignments.hppc.reference import reference_fit
from epipipe.inference.result import Fit
from epipipe.statistics.estimates import CHECK_TAIL, INTERVAL_TAIL, Estimate
from epipipe.statistics.verdicts import judged, measured
from epipipe.studies.protocol import Products

RATES = {"beta": ("β", "1/day"), "gamma": ("γ", "1/day"), "r0": ("R0 = β/γ", "")}
OPTIMISERS_AGREE = 0.05  # of the interval's width
WRONG_GUESS = np.array([1.2, 0.9])  # so that the second fit has to find its own way


def fit_answers(task: str, prefix: str, fit: Fit, truth: Mapping[str, float] | None) -> Products:
    """Checked against the rates that made the data, or failing those against a second fit."""
    second = None if truth else _second_fit(fit)
    for name, (symbol, unit) in RATES.items():
        value, low, high = getattr(fit, name)
        tolerance = max(value - low, high - value) * ndtri(CHECK_TAIL) / ndtri(INTERVAL_TAIL)
        estimate = Estimate(value, low, high, tolerance)
        quantity = f"{symbol}, fitted with {fit.noise} noise"
        details = {"noise_level": fit.noise_level, "warnings": len(fit.warnings)}
        answer = measured(task, quantity, estimate, unit, **details)
        if truth:
            answer = judged(answer, truth[name], tolerance, "known truth")
        elif second:
            allowed = OPTIMISERS_AGREE * (high - low) + 1e-5 * value
            answer = judged(answer, second[name], allowed, "second solver")
        yield f"{prefix}_{name}", answer


def _second_fit(fit: Fit) -> dict[str, float] | None:
    """From the same state at the start. There is none where the data do not determine a rate."""
    if any(math.isnan(getattr(fit, name).value) for name in RATES):
        return None
    first, guess = fit.curve.iloc[0], WRONG_GUESS * [fit.beta.value, fit.gamma.value]
    return reference_fit(fit.residuals, [first.S, first.I, first.R], first.time, fit.noise, guess)
