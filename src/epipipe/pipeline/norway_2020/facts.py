"""All that the study's chapter and figures may speak of."""

import json
from collections.abc import Sequence
from typing import Any

import pandas as pd

from epipipe.datasets.fhi import CASES
from epipipe.inference.problem import Problem
from epipipe.io.tables import Tables

# FHI's own estimates, with a mean in place of the median. docs/norway-2020.md has their sources.
PUBLISHED = {
    "R_before": {"median": 3.2, "low": 2.7, "high": 3.8},
    "R_after": {"median": 0.5, "low": 0.4, "high": 0.6},
    "R_reopened": {"median": 0.7, "low": 0.4, "high": 1.0},
    "reduction": {"median": 0.85, "low": 0.78, "high": 0.89},
}
FIRST_DAYS = {"R_before": "2020-02-17", "R_after": "2020-03-15", "R_reopened": "2020-04-20"}


def forecasts_of(tables: Tables, origins: Sequence[str], table: str) -> pd.DataFrame:
    """One table of all those calibrations. One that has not converged has no rows."""
    found = [own.assign(name=name) for name in origins if len(own := tables[f"{name}_{table}"])]
    return pd.concat(found, ignore_index=True) if found else pd.DataFrame()


def study_facts(problem: Problem, tables: Tables, origins: Sequence[str]) -> dict[str, Any]:
    (lockdown, drift), fit = problem.spec.schedule, tables["fit"]
    estimates = _by("parameter", tables["estimates"])
    forecasts, scores = (forecasts_of(tables, origins, one) for one in ("forecast", "scores"))
    scored = {} if forecasts.empty else dict(iter(forecasts.groupby("name", sort=False)))

    def as_days(name: str) -> dict[str, str]:
        days = problem.data.dates(pd.Series(estimates[name]).round())
        return {limit: day_name(day) for limit, day in days.items()}

    return {
        "values": {
            name: one.item() for name, one in problem.system.values.items() if one.size == 1
        },
        "people": int(problem.system.population.residents.sum()),
        "lockdown": day_name(lockdown["day"]),
        "drift": day_name(drift["day"]),
        "dates": {"start": str(problem.data.start_date), "lockdown": str(lockdown["day"])},
        "travel": lockdown["travel"],
        "admissions": fit.value.sum(),
        "days_in_band": float(fit.value.between(fit.low_95, fit.high_95).mean()),
        "estimates": estimates,
        "days": {name: as_days(name) for name in ("change_day", "import_peak")},
        "correlation": tables["draws"].corr().loc["change_day", "R_before"],
        "published": PUBLISHED,
        "counties": list(_by("code", tables["counties"]).values()),
        "cases_file": CASES.name,
        "timing": {
            str(shift): _by("outcome", own)
            for shift, own in tables["timing_totals"].groupby("shift")
        },
        "forecasts": [_scored(own, scores[scores.name == name]) for name, own in scored.items()],
        "not_converged": [name for name in origins if name not in scored],
    }


def day_name(day: Any) -> str:
    return f"{day.day} {day:%B}"


def _scored(forecast: pd.DataFrame, scores: pd.DataFrame) -> dict[str, Any]:
    known = forecast[(forecast.what_if == "") & forecast.value.notna()]
    too_high = int((known["median"] > known.value).sum())
    return {"first": day_name(known.date.min()), "days_too_high": too_high} | _by(
        "forecast", scores
    )


def _by(key: str, table: pd.DataFrame) -> dict[str, Any]:
    return dict(json.loads(table.set_index(key).to_json(orient="index")))  # with null for NaN
