"""Fits β and γ, and says how far the result can be trusted."""

import math
import warnings
from datetime import date
from os import PathLike
from typing import Any

import numpy as np
import pandas as pd

from epipipe.analysis.fitting import doubts, profile
from epipipe.analysis.fitting.noise import NOISES, log_likelihood, objection
from epipipe.analysis.fitting.observations import observations
from epipipe.analysis.fitting.problem import Optimum, Problem
from epipipe.analysis.fitting.result import Fit, Interval
from epipipe.analysis.fitting.scatter import scatter_of
from epipipe.analysis.fitting.unknowns import Given, Unknowns
from epipipe.arrays import Floats
from epipipe.data.outbreak import Outbreak, from_table
from epipipe.data.outbreak_file import read_outbreak
from epipipe.errors import InputError
from epipipe.models import checks

CURVE_POINTS = 401


def fit_sir(
    data: Any,
    *,
    population: float | None = None,
    infected: float | None = None,
    recovered: float | None = None,
    start: float | str | date | None = None,
    noise: str = "auto",
) -> Fit:
    """Fit the SIR equations to whichever of S, I and R were observed.

    Args:
        data: a CSV file's path, a DataFrame or a dict of columns, with a column `time` or
            `date` and at least one of `S`, `I` and `R`. Values may be missing. Rates come out per
            unit of that time, or per day.
        population: N. Inferred if left out.
        infected, recovered: I and R at the start. Inferred if left out, but R is taken for 0 where
            the data cannot show it.
        start: the time or date of that state; by default the data's first.
        noise: "relative", "absolute", "poisson", or "auto" for the most likely of them.

    Returns:
        `beta`, `gamma` and `r0`, each with `value`, `low` and `high` (95 %), and more. A value that
        the data cannot determine is NaN. Each of the fit's `warnings` is also a UserWarning.
    """
    outbreak = read_outbreak(data) if isinstance(data, str | PathLike) else from_table(data)
    fit = fit_outbreak(outbreak, Given(population, infected, recovered), start, noise)
    for warning in fit.warnings:
        warnings.warn(warning, UserWarning, stacklevel=2)
    return fit


def fit_outbreak(outbreak: Outbreak, given: Given, start: Any, noise: str) -> Fit:
    checks.one_of("noise", noise, ["auto", *NOISES])
    first_day = float(outbreak.time[0]) if start is None else outbreak.day_of(start)
    time, counts, known = observations(outbreak, first_day, given)
    unknowns = Unknowns(known, time, counts)
    problem, optima = _most_likely(time, counts, unknowns, noise)
    best, scatter = optima[0], scatter_of(problem, optima[0])
    rates, has_population = _intervals(problem, optima, scatter.slack)

    # With dates, the tables count the days from the start.
    shift = 0 if outbreak.day_zero is None else first_day
    curve = problem.solution(best.x[:, None], np.linspace(time[0], time[-1], CURVE_POINTS)).table()
    curve, residuals = curve.assign(time=curve.time - shift), _residual_table(problem, best, shift)
    S, I, R = (float(curve[name].iloc[0]) for name in "SIR")
    state = {"population": S + I + R if has_population else math.nan, "infected": I, "recovered": R}

    found = [
        *doubts.about_intervals(rates),
        *doubts.about_noise(problem, scatter, counts, residuals),
    ]
    if any(math.isnan(one.value) for one in rates.values()):
        state = dict.fromkeys(state, math.nan)
    elif given.recovered is None and known.recovered == 0 and np.isnan(outbreak.counts[2]).all():
        found += doubts.about_a_late_start(curve)
    found += doubts.about_an_early_start(unknowns, best.x)
    state |= {name: value for name, value in known._asdict().items() if value is not None}
    return Fit(
        beta=rates["beta"],
        gamma=rates["gamma"],
        r0=rates["r0"],
        population=state["population"],
        infected=state["infected"],
        recovered=state["recovered"],
        inferred=tuple(unknowns.names[2:]),
        start=outbreak.moment_of(first_day),
        noise=problem.noise,
        noise_level=scatter.level,
        warnings=tuple(found),
        curve=curve,
        residuals=residuals,
    )


def _most_likely(
    time: Floats, counts: Floats, unknowns: Unknowns, noise: str
) -> tuple[Problem, list[Optimum]]:
    values = counts[~np.isnan(counts)]
    if noise != "auto" and (reason := objection(noise, values)):
        raise InputError(reason)
    kinds = [kind for kind in NOISES if noise in (kind, "auto") and not objection(kind, values)]
    problems = [Problem(time, counts, unknowns, kind) for kind in kinds]

    def likelihood(solved: tuple[Problem, list[Optimum]]) -> float:
        problem, (best, *_) = solved
        residuals = problem.residuals(best.x[:, None])[:, 0]
        return log_likelihood(problem.noise, problem.observed, residuals)

    return max(((problem, problem.optima()) for problem in problems), key=likelihood)


def _intervals(
    problem: Problem, optima: list[Optimum], slack: float
) -> tuple[dict[str, Interval], bool]:
    """Those of β, γ and R0, and whether the data tell the population."""
    if slack == math.inf:
        return dict.fromkeys(profile.LOG_OF, Interval(math.nan, 0.0, math.inf)), False
    reach = profile.rough_reach(problem, optima[0], slack)
    intervals = {}
    for name in profile.LOG_OF:
        low, high = profile.interval(problem, name, optima, slack, reach)
        value = math.exp(profile.log_value(name, optima[0].x))
        intervals[name] = Interval(
            value if high < doubts.UNDETERMINED * low else math.nan, low, high
        )
    widths = dict(zip(problem.unknowns.names, 2 * np.sqrt(reach.diagonal()), strict=True))
    return intervals, widths.get("population", 0) < math.log(doubts.UNDETERMINED)


def _residual_table(problem: Problem, best: Optimum, shift: float) -> pd.DataFrame:
    compartment, row = np.nonzero(problem.used)
    x = best.x[:, None]
    return pd.DataFrame(
        {
            "time": problem.time[row] - shift,
            "compartment": np.array(list("SIR"))[compartment],
            "observed": problem.observed,
            "fitted": problem.solution(x, problem.time).states[problem.used][:, 0],
            "residual": problem.residuals(x)[:, 0],
        }
    )
