"""Calibrates and forecasts each location at each origin."""

import warnings
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd

from epipipe.checks import AtLeastOne, validated
from epipipe.engines.ensemble import run_stoppably
from epipipe.errors import InputError
from epipipe.forecasts.plan import CHAINS, Plan, plan_from
from epipipe.forecasts.results import FAILURES, Forecasts
from epipipe.inference.calibrate import progress_bar, sample
from epipipe.inference.methods import Progress
from epipipe.inference.predictions import LEVELS, baseline, quantiles
from epipipe.inference.problem import check_keywords
from epipipe.inference.samplers import silently
from epipipe.io.options import forecast_roles, reading_from
from epipipe.io.surveillance import SERIES
from epipipe.kernels.jit import Stop
from epipipe.model.loading import Source, load_model


def forecast(
    model: Source,
    data: Any,
    *,
    locations: Any = None,
    origins: Any = "last",
    horizon: int = 4,
    method: str = "ode",
    parameters: Mapping[str, Any] | None = None,
    initial: Mapping[str, Any] | None = None,
    dt: float | None = None,
    groups: Mapping[str, float] | None = None,
    contacts: Any = None,
    contact_rows: str | Mapping[str, str] | None = None,
    schedule: Sequence[Mapping[str, Any]] = (),
    covariates: Any = None,
    start: Any = None,
    sampler: str | None = None,
    chains: int = CHAINS,
    effective_draws: int | None = None,
    budget: int | None = None,
    particles: int | None = None,
    seed: int = 0,
    threads: int = 1,
    progress: bool = False,
    **reading: Any,
) -> Forecasts:
    """Forecast many locations from many origins. docs/forecast-hubs.md is the manual.

    A location that fails is named in a warning and in `Forecasts.failures`. `calibrate` explains
    the keywords that it shares.

    Args:
        data: as for `calibrate`, and perhaps with the columns `location` and `as_of`. Rows with
            the same `as_of` are the data as they stood on that day.
        locations: a table with `location`, and a column for each parameter that differs.
        origins: the last dates that the forecasts may use: "last", "all", a list of dates, or
            those of a period, as in "2024-11-16..2025-05-24".
        horizon: how many of the data's intervals to forecast.
        sampler: by default "smc" if it can take the model, and otherwise that of `calibrate`.
    """
    arguments = dict(locals())
    check_keywords(arguments, reading)
    roles = forecast_roles(list(load_model(model).observations))
    plan = plan_from(arguments, reading_from(reading, roles, "keyword"))
    threads = validated("threads", threads, AtLeastOne)
    plan.check()
    for warning in plan.warnings:
        warnings.warn(warning, UserWarning, stacklevel=2)
    with progress_bar(progress) as report:
        found = Forecasts(plan, *make_fits(plan, plan.fits, threads, report))
    for warning in (*found.about_warnings(), *found.about_failures()):
        warnings.warn(warning, UserWarning, stacklevel=2)
    return found


def make_fits(
    plan: Plan, fits: Sequence[tuple[float, str]], threads: int, progress: Progress = silently
) -> tuple[pd.DataFrame, pd.DataFrame]:
    """The quantiles, with the baseline's and any warnings; and the failures of single fits."""
    done: dict[int, pd.DataFrame | InputError] = {}

    def fit(number: int, _stop: Stop) -> None:
        try:
            done[number] = _quantiles(plan, *fits[number])
        except InputError as error:
            done[number] = error.with_traceback(None)  # which would keep the particles
        progress("Forecasting", len(done) / len(fits))

    run_stoppably(fit, range(len(fits)), threads)
    tables, failures = [], []
    for number, (origin, location) in enumerate(fits):
        if isinstance(found := done[number], InputError):
            failures.append([plan.versions.label(origin), location, str(found)])
        else:
            tables.append(found)
    table = pd.concat(tables, ignore_index=True) if tables else pd.DataFrame()
    return table, pd.DataFrame(failures, columns=FAILURES)


def _quantiles(plan: Plan, origin: float, location: str) -> pd.DataFrame:
    problem = plan.problem(origin, location)
    ahead, past = problem.ahead, dict(iter(problem.data.rows.groupby(SERIES)))
    assert ahead is not None
    posterior = sample(problem, plan.control, threads=1)
    ours = quantiles(posterior.ahead(), LEVELS)
    naive = np.zeros_like(ours)
    for series, own in ahead.groupby(SERIES):
        naive[:, own.index] = baseline(past[series], own.time.to_numpy())
    own_warnings = (one for one in posterior.warnings if one not in plan.warnings)
    rows = plan.rows(origin, location, problem).assign(warnings="\n".join(own_warnings))
    return rows.loc[rows.index.repeat(len(LEVELS))].assign(
        quantile=np.tile(LEVELS, len(rows)), value=ours.T.ravel(), baseline=naive.T.ravel()
    )
