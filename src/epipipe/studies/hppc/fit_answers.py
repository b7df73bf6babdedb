"""The answers that a fit gives."""

from collections.abc import Mapping

from scipy.special import ndtri

from epipipe.analysis.estimates import CHECK_TAIL, INTERVAL_TAIL, Estimate
from epipipe.analysis.fitting.result import Fit
from epipipe.analysis.verdicts import checked, measured
from epipipe.studies.protocol import Products

RATES = {"beta": ("β", "1/day"), "gamma": ("γ", "1/day"), "r0": ("R0 = β/γ", "")}


def fit_answers(task: str, prefix: str, fit: Fit, truth: Mapping[str, float] | None) -> Products:
    for name, (symbol, unit) in RATES.items():
        value, low, high = getattr(fit, name)
        tolerance = max(value - low, high - value) * ndtri(CHECK_TAIL) / ndtri(INTERVAL_TAIL)
        estimate = Estimate(value, low, high, tolerance)
        quantity = f"{symbol}, fitted with {fit.noise} noise"
        details = {"noise_level": fit.noise_level, "warnings": len(fit.warnings)}
        if truth:
            answer = checked(task, quantity, estimate, truth[name], unit, **details)
        else:
            answer = measured(task, quantity, estimate, unit, **details)
        yield f"{prefix}_{name}", answer
