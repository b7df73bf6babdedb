"""All that the study's chapter and figures may speak of."""

import json
import math
from collections.abc import Mapping
from typing import Any

import pandas as pd

from epipipe.datasets.fhi import CASES
from epipipe.inference.problem import Problem
from epipipe.io.tables import Tables
from epipipe.pipeline.norway_2020.runs import LATER, SHORTER_DELAY

# FHI's own estimates, with a mean in place of the median. docs/norway-2020.md has their sources.
PUBLISHED = {
    "R_before": {"median": 3.2, "low": 2.7, "high": 3.8},
    "R_after": {"median": 0.5, "low": 0.4, "high": 0.6},
    "R_reopened": {"median": 0.7, "low": 0.4, "high": 1.0},
    "reduction": {"median": 0.85, "low": 0.78, "high": 0.89},
}


def study_facts(problem: Problem, tables: Tables) -> dict[str, Any]:
    values = {name: one.item() for name, one in problem.system.values.items()}
    (lockdown, easing), dt = problem.spec.schedule, problem.spec.dt
    fit, forecast = tables["fit"], tables["april_forecast"]
    labels, sensitivity = variant_labels(problem), tables["sensitivity"].groupby("variant")
    return {
        "values": values,
        "people": int(problem.system.population.residents.sum()),
        "dt": dt,
        "step_bias": step_bias(values, dt) if dt else 0,
        "lockdown": day_name(lockdown["day"]),
        "easing": day_name(easing["day"]),
        "dates": {"lockdown": str(lockdown["day"]), "easing": str(easing["day"])},
        "travel": lockdown["travel"],
        "import_peak": day_name(problem.data.dates(pd.Series([values["import_peak"]]))[0]),
        "admissions": fit.value.sum(),
        "days_in_band": float(fit.value.between(fit.low_95, fit.high_95).mean()),
        "estimates": _by("parameter", tables["estimates"]),
        "published": PUBLISHED,
        "variants": {
            name: {"label": label, **_by("parameter", sensitivity.get_group(name))}
            for name, label in labels.items()
        },
        "counties": list(_by("code", tables["counties"]).values()),
        "cases_file": CASES.name,
        "timing": {
            str(shift): _by("outcome", own)
            for shift, own in tables["timing_totals"].groupby("shift")
        },
        "april": None if forecast.empty else _april(forecast, tables),
    }


def step_bias(values: Mapping[str, float], dt: float) -> float:
    """The share by which a chain-binomial with this step raises the reproduction numbers."""

    def infectious_days(presymptomatic: float, infectious: float) -> float:
        with_symptoms = values["r_P"] * presymptomatic + infectious
        silent = values["asymptomatic"]
        return (1 - silent) * with_symptoms + silent * values["r_A"] * infectious

    stays = values["presymptomatic"], values["infectious"]
    stepped = (dt / -math.expm1(-dt / stay) for stay in stays)
    return infectious_days(*stepped) / infectious_days(*stays) - 1


def variant_labels(problem: Problem) -> dict[str, str]:
    later = day_name(problem.spec.schedule[0]["day"] + pd.Timedelta(days=LATER))
    imports = problem.system.values["imports"].item()
    return {
        "ode": "No towns, as an ODE",
        "later_change": f"R changes on {later}",
        "fixed_imports": f"Imports fixed at {imports:,.0f}",
        "like_fhi": "Both of those",
        "later_imports": f"Imports come {LATER} days later",
        "shorter_delay": f"Admission {SHORTER_DELAY} days after onset",
        "no_easing": "No easing",
    }


def day_name(day: Any) -> str:
    return f"{day.day} {day:%B}"


def _april(forecast: pd.DataFrame, tables: Tables) -> dict[str, Any]:
    known = forecast[(forecast.what_if == "") & forecast.value.notna()]
    return {
        "first": day_name(known.date.min()),
        "last": day_name(known.date.max()),
        "days_too_high": int((known["median"] > known.value).sum()),
        "scores": _by("forecast", tables["april_scores"]),
        "estimates": _by("parameter", tables["april_estimates"]),
    }


def _by(key: str, table: pd.DataFrame) -> Any:
    return json.loads(table.set_index(key).to_json(orient="index"))  # with null for NaN
