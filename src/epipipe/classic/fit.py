"""Fits β and γ, and says how far the result can be trusted."""

import math
import warnings
from collections.abc import Mapping
from datetime import date
from typing import Any

import numpy as np
import pandas as pd

from epipipe import checks
from epipipe.checks import Fraction, NonNegative, Positive, validated
from epipipe.classic import fit_warnings, profile
from epipipe.classic.fit_result import Fit, Interval
from epipipe.classic.least_squares import (
    NEGATIVE_BINOMIAL,
    NOISES,
    Given,
    Observations,
    Optimum,
    Problem,
    Unknowns,
    observations_of,
)
from epipipe.classic.profile import Candidate, candidates
from epipipe.errors import InputError
from epipipe.io.options import FOR_AN_OUTBREAK, OUTBREAK_ROLES, reading_from
from epipipe.io.outbreak import Outbreak, read_outbreak

CURVE_POINTS = 401
MOST_EXCESS = 1.5  # noise may take a count above the population, but not by this factor
MOST_OVERDISPERSED_EXCESS = 5


def fit_sir(
    data: Any,
    *,
    observed: str | None = None,
    population: float | None = None,
    infected: float | None = None,
    recovered: float | None = None,
    gamma: float | None = None,
    reported: float | None = None,
    start: float | str | date | None = None,
    noise: str = "auto",
    column: Mapping[str, Any] | None = None,
    where: Mapping[str, Any] | None = None,
    since: float | str | date | None = None,
    until: float | str | date | None = None,
    empty: str | None = None,
    dates: str | None = None,
    decimal: str | None = None,
    separator: str | None = None,
    encoding: str | None = None,
    sheet: str | None = None,
    line_list: bool = False,
    gaps: str | None = None,
    time_unit: str | None = None,
    weeks: str | None = None,
    dated: str | None = None,
) -> Fit:
    """Fit the SIR equations to new or cumulative cases, or to any of S, I and R.

    Args:
        data: a file's path, a DataFrame or a dict of columns, with a column `time` or `date`,
            and `cases` or at least one of `S`, `I` and `R`. Values may be missing. Rates come out
            per unit of that time, or per day.
        observed: "prevalence", "incidence" (new cases since the previous row) or "cumulative".
            By default the column's title decides, and a bare `I` is prevalence.
        population: N. Inferred if left out.
        infected, recovered: I and R at the start. Inferred if left out, but R is taken for 0 where
            the data cannot show it.
        gamma: γ, if it is known. New cases alone often cannot tell it from β.
        reported: the share of the infections that the data count; by default all.
        start: the time or date of that state; by default where the data begin.
        noise: "relative", "absolute", "poisson", "negative-binomial", or "auto".
        column: titles for the roles time, S, I, R and cases, such as `{"R": "cured+dead"}`.
        where: the rows to keep, such as `{"region": "Oslo"}`. Several values are added up.
        since, until: the first and the last time or date to fit.
        empty: "zero" if an empty cell means that, and not a missing value.
        dates: "day-first", "month-first" or "year-first", where the dates leave that open.
        decimal, separator, encoding, sheet: as for `read_matrix`.
        line_list: whether each row is one case, so that the rows are counted by date.
        gaps: what became of the new cases at times without a report: "zero", "missing" or
            "reported-later".
        time_unit: that of the rates, such as "day" for a table of numbered weeks.
        weeks: "iso" or "mmwr", the calendar of numbered weeks.
        dated: "first-day" or "last-day", which day of its interval a row's date is.

    Returns:
        `beta`, `gamma` and `r0`, each with `value`, `low` and `high` (95 %), and more. A value that
        the data cannot determine is NaN. Each of the fit's `warnings` is also a UserWarning.
    """
    options = {name: value for name, value in locals().items() if name in FOR_AN_OUTBREAK}
    outbreak = read_outbreak(data, reading_from(options, OUTBREAK_ROLES, "keyword"))
    given = Given(population, infected, recovered, gamma, reported)
    fit = fit_outbreak(outbreak, given, start, noise)
    for warning in fit.warnings:
        warnings.warn(warning, UserWarning, stacklevel=2)
    return fit


def fit_outbreak(outbreak: Outbreak, given: Given, start: Any, noise: str) -> Fit:
    checks.one_of("noise", noise, ["auto", *NOISES])
    given, clock, reading = _checked(given), outbreak.clock, outbreak.clock.reading
    fit_warnings.check_units(outbreak, given)
    data = observations_of(outbreak, start, given.reported or 1.0, noise)
    data, known = _with_what_is_known(data, given, noise)
    time, first_day, unknowns = data.time, float(data.time[0]), Unknowns(known, data)
    plausible = candidates(data, unknowns, noise)
    problem, (best, *_), _ = plausible[0]
    rates, dispersion = _rates(plausible), plausible[0].dispersion

    # With dates, the tables count the days from the start.
    shift = 0 if clock.day_zero is None else first_day
    curve = problem.solution(best.x[:, None], np.linspace(time[0], time[-1], CURVE_POINTS)).table()
    curve, residuals = curve.assign(time=curve.time - shift), _residual_table(problem, best, shift)
    state = _start(plausible[0], curve, rates)

    if not all(math.isnan(one.value) for one in rates.values()):
        fit_warnings.check_start_is_near(unknowns, best.x, reading)
    if given.recovered is None and known.recovered == 0 and np.isnan(outbreak.counts[2]).all():
        fit_warnings.check_nobody_recovered(curve, rates["r0"].value, problem, reading)
    found = [
        *outbreak.warnings,
        *data.warnings,
        *fit_warnings.about_intervals(rates, known, outbreak),
        *(fit_warnings.about_reporting(plausible[0], reading) if outbreak.cases else ()),
        *fit_warnings.about_the_kind_of_noise([one.problem.noise for one in plausible]),
        *fit_warnings.about_residuals(problem, dispersion, residuals),
        *fit_warnings.about_an_outlier(dispersion, residuals, lambda day: clock.when(day + shift)),
    ]
    return Fit(
        beta=rates["beta"],
        gamma=rates["gamma"],
        r0=rates["r0"],
        population=state["population"],
        infected=state["infected"],
        recovered=state["recovered"],
        inferred=tuple(unknowns.names[len(unknowns.rates) :]),
        start=clock.written(first_day) if clock.day_zero else first_day,
        noise=problem.noise,
        noise_level=problem.size if problem.noise == NEGATIVE_BINOMIAL else dispersion.level,
        warnings=tuple(found),
        curve=curve,
        residuals=residuals,
        observed=outbreak.observed,
        reported=data.reported,
        time_unit=clock.unit,
        read_as=" ".join([outbreak.read_as, *data.notes]),
    )


def _with_what_is_known(data: Observations, given: Given, noise: str) -> tuple[Observations, Given]:
    """All that need not be inferred, and the data without a value that this settles."""
    N, R = given.population, given.recovered
    time, counts, start = data.time, data.counts.copy(), data.time[0]
    is_wide = noise == NEGATIVE_BINOMIAL and not data.is_incidence  # a sum of cases varies less
    most = MOST_OVERDISPERSED_EXCESS if is_wide else MOST_EXCESS
    if N is not None and data.most_people > most * N:
        what = "read as new cases, the counts add" if data.is_incidence else "the data go"
        share = f" with {data.reported:g} reported" * (data.reported < 1)
        raise InputError(
            f"{what} up to {data.most_people:g}{share}, far above the population of {N:g}"
        )
    has_S, _, has_R = (not np.isnan(row).all() for row in counts)
    # The recovered act on nothing but N, so they show only in R itself or in N − S.
    can_be_found = has_R or (has_S and N is not None)
    if R is None and (not can_be_found or (counts[2, time == start] == 0).any()):
        R = 0.0
    if R == 0:  # that leaves the model no say in this value
        counts[2, time == start] = np.nan
    return data._replace(counts=counts), given._replace(recovered=R)


def _checked(given: Given) -> Given:
    N, I, R, gamma, reported = given
    N = None if N is None else validated("population", N, Positive)
    I = None if I is None else validated("infected", I, Positive)
    R = None if R is None else validated("recovered", R, NonNegative)
    if N is not None and (I or 0) + (R or 0) >= N:
        raise InputError(
            f"infected and recovered leave nobody susceptible in a population of {N:g}"
        )
    gamma = None if gamma is None else validated("gamma", gamma, Positive)
    if reported is not None:
        reported = validated("reported", validated("reported", reported, Fraction), Positive)
    return Given(N, I, R, gamma, reported)


def _rates(plausible: list[Candidate]) -> dict[str, Interval]:
    """The most likely candidate's values, with intervals that span those of them all."""
    ends = [profile.intervals(one) for one in plausible]
    rates = {}
    for name in ends[0]:
        low, high = min(one[name][0] for one in ends), max(one[name][1] for one in ends)
        value = math.exp(profile.log_value(name, plausible[0].optima[0].x))
        rates[name] = Interval(
            value if high < fit_warnings.UNDETERMINED * low else math.nan, low, high
        )
    if gamma := plausible[0].problem.unknowns.given.gamma:
        r0 = Interval(*(beta / gamma for beta in rates["beta"]))
        rates |= {"gamma": Interval(gamma, gamma, gamma), "r0": r0}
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
        if log_width > math.log(fit_warnings.UNDETERMINED):
            state["population"] = math.nan
    return state | {name: n for name, n in unknowns.given._asdict().items() if n is not None}


def _residual_table(problem: Problem, best: Optimum, shift: float) -> pd.DataFrame:
    compartment, row = np.nonzero(problem.used)
    x = best.x[:, None]
    return pd.DataFrame(
        {
            "time": problem.data.time[row] - shift,
            "compartment": np.array(["S", "cases" if problem.data.is_incidence else "I", "R"])[
                compartment
            ],
            "observed": problem.observed,
            "fitted": problem.expected(x)[:, 0],
            "residual": problem.residuals(x)[:, 0],
        }
    )
