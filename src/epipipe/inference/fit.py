"""Fits β and γ, and says how far the result can be trusted."""

import math
import warnings
from datetime import date
from os import PathLike
from typing import Any

import numpy as np
import pandas as pd

from epipipe.arrays import Floats
from epipipe.errors import InputError
from epipipe.inference import diagnostics, profile
from epipipe.inference.candidates import Candidate, candidates
from epipipe.inference.noise import NOISES, objection
from epipipe.inference.problem import Optimum, Problem
from epipipe.inference.result import Fit, Interval
from epipipe.inference.unknowns import Given, Unknowns
from epipipe.io.outbreak import Outbreak, from_table
from epipipe.io.reading.options import Reading
from epipipe.io.reading.outbreak_file import read_outbreak
from epipipe.models import checks

CURVE_POINTS = 401
MOST_EXCESS = 1.5  # noise may take a count above the population, but not by this factor


def fit_sir(
    data: Any,
    *,
    population: float | None = None,
    infected: float | None = None,
    recovered: float | None = None,
    start: float | str | date | None = None,
    noise: str = "auto",
    dates: str | None = None,
    decimal: str | None = None,
    separator: str | None = None,
    encoding: str | None = None,
    sheet: str | None = None,
) -> Fit:
    """Fit the SIR equations to whichever of S, I and R were observed.

    Args:
        data: a file's path, a DataFrame or a dict of columns, with a column `time` or
            `date` and at least one of `S`, `I` and `R`. Values may be missing. Rates come out per
            unit of that time, or per day.
        population: N. Inferred if left out.
        infected, recovered: I and R at the start. Inferred if left out, but R is taken for 0 where
            the data cannot show it.
        start: the time or date of that state; by default the data's first.
        noise: "relative", "absolute", "poisson", or "auto" for the most likely of them.
        dates: "day-first", "month-first" or "year-first", where the dates leave that open.
        decimal, separator, encoding, sheet: as for `read_matrix`.

    Returns:
        `beta`, `gamma` and `r0`, each with `value`, `low` and `high` (95 %), and more. A value that
        the data cannot determine is NaN. Each of the fit's `warnings` is also a UserWarning.
    """
    read = read_outbreak if isinstance(data, str | PathLike) else from_table
    outbreak = read(data, Reading(encoding, separator, sheet, decimal, dates))
    fit = fit_outbreak(outbreak, Given(population, infected, recovered), start, noise)
    for warning in fit.warnings:
        warnings.warn(warning, UserWarning, stacklevel=2)
    return fit


def fit_outbreak(outbreak: Outbreak, given: Given, start: Any, noise: str) -> Fit:
    checks.one_of("noise", noise, ["auto", *NOISES])
    for place, count in outbreak.negative:
        if reason := objection(noise, np.array([count])):
            raise InputError(f"{place}: {reason}")
    first_day = float(outbreak.time[0]) if start is None else outbreak.day_of(start)
    time, counts, known = _observations(outbreak, first_day, given)
    unknowns = Unknowns(known, time, counts)
    plausible = candidates(time, counts, unknowns, noise)
    problem, (best, *_), _ = plausible[0]
    rates, dispersion = _rates(plausible), plausible[0].dispersion

    # With dates, the tables count the days from the start.
    shift = 0 if outbreak.day_zero is None else first_day
    curve = problem.solution(best.x[:, None], np.linspace(time[0], time[-1], CURVE_POINTS)).table()
    curve, residuals = curve.assign(time=curve.time - shift), _residual_table(problem, best, shift)
    state = _start(plausible[0], curve, rates)

    found = [
        *outbreak.warnings,
        *diagnostics.about_intervals(rates, known),
        *diagnostics.about_the_kind_of_noise([one.problem.noise for one in plausible]),
        *diagnostics.about_residuals(problem, dispersion, counts, residuals),
        *diagnostics.about_an_outlier(
            dispersion, residuals, lambda day: outbreak.moment_of(day + shift)
        ),
        *diagnostics.about_units(problem.observed, known),
        *diagnostics.about_an_early_start(unknowns, best.x),
    ]
    if given.recovered is None and known.recovered == 0 and np.isnan(outbreak.counts[2]).all():
        found += diagnostics.about_a_late_start(curve)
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
        noise_level=dispersion.level,
        warnings=tuple(found),
        curve=curve,
        residuals=residuals,
    )


def _observations(outbreak: Outbreak, start: float, given: Given) -> tuple[Floats, Floats, Given]:
    """The times from the start on, the counts at them, and all that need not be inferred."""
    if start > outbreak.time[0]:
        raise InputError("start must not be later than the first row of the data")
    time = np.concatenate([[start], outbreak.time])
    counts = np.column_stack([np.full(3, np.nan), outbreak.counts])
    if not (counts[:, time > start] > 0).any():
        raise InputError("there is nothing to fit: that takes a count above 0 after the first time")
    N, I, R = _checked(given, float(np.nanmax(counts)))

    has_S, _, has_R = ~np.isnan(counts).all(axis=1)
    # The recovered act on nothing but N, so they show only in R itself or in N − S.
    can_be_found = has_R or (has_S and N is not None)
    if R is None and (not can_be_found or (counts[2, time == start] == 0).any()):
        R = 0.0
    if R == 0:  # that leaves the model no say in this value
        counts[2, time == start] = np.nan
    return time, counts, Given(N, I, R)


def _checked(given: Given, largest: float) -> Given:
    N, I, R = given
    N = None if N is None else checks.positive("population", N)
    I = None if I is None else checks.positive("infected", I)
    R = None if R is None else checks.non_negative("recovered", R)
    if N is not None and (I or 0) + (R or 0) >= N:
        raise InputError(
            f"infected and recovered leave nobody susceptible in a population of {N:g}"
        )
    if N is not None and largest > MOST_EXCESS * N:
        raise InputError(f"the data go up to {largest:g}, far above the population of {N:g}")
    return Given(N, I, R)


def _rates(plausible: list[Candidate]) -> dict[str, Interval]:
    """The most likely candidate's values, with intervals that span those of them all."""
    ends = [profile.intervals(one) for one in plausible]
    rates = {}
    for name in profile.LOG_OF:
        low, high = min(one[name][0] for one in ends), max(one[name][1] for one in ends)
        value = math.exp(profile.log_value(name, plausible[0].optima[0].x))
        rates[name] = Interval(
            value if high < diagnostics.UNDETERMINED * low else math.nan, low, high
        )
    return rates


def _start(best: Candidate, curve: pd.DataFrame, rates: dict[str, Interval]) -> dict[str, float]:
    """N, I and R as they were given, or fitted, or NaN where the data do not tell."""
    S, I, R = (float(curve[name].iloc[0]) for name in "SIR")
    state = {"population": S + I + R, "infected": I, "recovered": R if R > 1e-9 * S else 0.0}
    unknowns = best.problem.unknowns
    if any(math.isnan(one.value) for one in rates.values()):
        state = dict.fromkeys(state, math.nan)
    elif "population" in unknowns.names:
        covariance = profile.scaled_covariance(best).diagonal()
        log_width = 2 * math.sqrt(covariance[unknowns.names.index("population")])
        if log_width > math.log(diagnostics.UNDETERMINED):
            state["population"] = math.nan
    return state | {name: n for name, n in unknowns.given._asdict().items() if n is not None}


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
