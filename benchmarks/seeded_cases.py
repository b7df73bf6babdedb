"""A seeded case for every engine and sampler, through the public interface alone.

Run as a script, it records their tables and times in a file, for against_checkout.py.
"""

import pickle
import sys
import time
import warnings
from collections.abc import Callable
from functools import cache, partial
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from calibration_cases import SCHOOL, SCHOOL_DATA
from epipipe import calibrate, log_likelihood, simulate, simulate_commuter, simulate_sir

LEAST_SECONDS = 0.5  # a shorter case is repeated for so long

MODEL = {
    "compartments": ["S", "E", "I", "R", "V"],
    "infected": ["E", "I"],
    "parameters": {"beta": 0.7, "seeds": 20, "change": 12, "rho": 0.5},
    "transitions": {
        "infection": "S -> E at beta * mixing(I)",
        "onset": "E -> I at 0.5",
        "recovery": "I -> R at 0.25",
        "birth": "-> S at 2 if t < 8 else 0",
    },
    "stages": {"E": 2},
    "observations": {"cases": "NegativeBinomial(0.1 + rho * onset, 20)", "ill": "Normal(I, 30)"},
    "priors": {"beta": "Uniform(0.4, 1)", "change": "Uniform(8, 16)"},
}
VACCINATION = {"day": 5, "move": "S -> V", "people": 900}
GROUPS: dict[str, Any] = {
    "groups": {"young": 4000, "old": 8000},
    "contacts": [[0.9, 0.4], [0.2, 0.7]],
    "initial": {"I": {"old": "seeds"}},
    "schedule": [VACCINATION, {"day": 12.3, "beta": "beta / 2"}, {"day": 14, "rho": 0.3}],
}
MATRIX = np.array([[4000, 2000, 30], [1500, 3000, 900], [7, 1200, 5000]])
TOWNS: dict[str, Any] = GROUPS | {
    "matrix": MATRIX,
    "initial": {"I": {0: "seeds"}, "R": 500},
    "schedule": [
        {"day": 0, "travel": 0.8},
        VACCINATION | {"towns": [1]},
        {"day": 12, "travel": 0.4, "beta": [0.3, 0.5], "towns": [0]},
    ],
}
FITTED_DAY = {"schedule": [VACCINATION, {"day": "change", "beta": "beta / 2"}]}
FITTED_TRAVEL = {"schedule": [VACCINATION, {"day": "change", "travel": 0.4}], "dt": 0.5}
WHAT_IF = [{"day": 21, "travel": 0.1}, {"day": 23, "move": "S -> V", "people": 500}]


@cache
def country() -> Any:
    """As many towns and people as Norway has, and about as many pairs with commuters."""
    rng = np.random.default_rng(0)
    residents = np.maximum(rng.lognormal(8, 1.3, 356), 100)
    flows = rng.poisson(np.outer(residents, residents) / residents.sum() / 40)
    return flows + np.diag(residents.astype(int))


@cache
def reports(has_towns: bool = False) -> pd.DataFrame:
    keywords = (TOWNS if has_towns else GROUPS) | {"schedule": (), "by": ["town"] * has_towns}
    table = simulate(MODEL, days=20, every=2, dt=0.5, observe=True, **keywords)
    return table.loc[table.time > 0, ["time", *["town"] * has_towns, "cases"]]


def calibrated(model: Any, data: Any, what_if: Any = (), **keywords: Any) -> list[pd.DataFrame]:
    posterior = calibrate(model, data, **keywords)
    forecasts = [posterior.forecast(8, what_if, runs=50, hubverse=one) for one in (False, True)]
    return [posterior.draws, *forecasts]


def likelihood(**keywords: Any) -> pd.DataFrame:
    how = GROUPS | {"particles": 2000, "replicates": 4} | keywords
    return log_likelihood(MODEL, reports(), **how).observations


def cases() -> dict[str, Callable[[], Any]]:
    """Only those with "ODE" in their names may change, within the solver's tolerance."""
    groups = partial(simulate, MODEL, days=40, observe=True, runs=200, **GROUPS)
    towns = partial(simulate, MODEL, days=40, observe=True, runs=20, **TOWNS)
    sir = partial(simulate_sir, 99_990, 10, beta=0.25, tau=10)
    commuter = partial(simulate_commuter, country(), exposed={0: 50})
    changes = [{"day": 20, "r_s": 0.3, "towns": [0, 5]}]
    short: dict[str, Any] = {"chains": 2, "effective_draws": 100}
    return {
        "one SIR run": partial(sir, dt=0.1),
        "1,000 SIR runs": partial(sir, dt=0.1, runs=1000),
        "SIR in continuous time": partial(sir, runs=100),
        "Gillespie's SIR": partial(simulate, "sir", method="exact", runs=128),
        "SIR's ODE": partial(simulate, "sir", method="ode"),
        "a stiff ODE": partial(simulate, "seir", method="ode", parameters={"sigma": 1e5}),
        "groups": partial(groups, dt=0.25),
        "groups in continuous time": groups,
        "groups by Gillespie's method": partial(groups, method="exact", runs=20),
        "the ODE of groups": partial(groups, method="ode", observe=False, runs=2),
        "towns": partial(towns, dt=0.25),
        "towns in continuous time": partial(towns, by=["group"]),
        "the ODE of towns": partial(towns, method="ode", observe=False, runs=1),
        "two towns": partial(commuter.func, [[9000, 1000], [200, 99800]], exposed={0: 25}, runs=99),
        "a country": partial(commuter, dt=0.1),
        "a country with all options": partial(
            commuter, immune=0.3, travel=0.5, schedule=changes, first_half="day", days=60
        ),
        "a declared country": partial(
            simulate, "seiiar", matrix=country(), initial={"E": {0: 50}}, dt=0.1
        ),
        "the ODE of a country": partial(
            simulate, "seiiar", matrix=country(), initial={"E": {0: 50}}, method="ode", days=40
        ),
        "the particle filter": partial(likelihood, dt=0.25),
        "the filter by Gillespie's method": partial(likelihood, method="exact", particles=200),
        "the ODE's likelihood": partial(likelihood, method="ode"),
        "MCMC on an ODE": partial(calibrated, SCHOOL, SCHOOL_DATA),
        "MCMC on an ODE with a fitted day": partial(
            calibrated, MODEL, reports(), **GROUPS | FITTED_DAY
        ),
        "particle MCMC": partial(
            calibrated, MODEL, reports(), method="binomial", dt=0.5, **GROUPS | FITTED_DAY | short
        ),
        "ABC": partial(
            calibrated,
            MODEL,
            reports(has_towns=True),
            WHAT_IF,
            method="binomial",
            effective_draws=50,
            budget=3200,
            **TOWNS | FITTED_TRAVEL,
        ),
    }


def record(work: Callable[[], Any]) -> tuple[list[pd.DataFrame], list[float]]:
    """The first call, which may compile, is not timed."""
    result, times = work(), list[float]()
    while sum(times) < LEAST_SECONDS:
        start = time.perf_counter()
        work()
        times.append(time.perf_counter() - start)
    return result if isinstance(result, list) else [result], times


if __name__ == "__main__":
    warnings.simplefilter("ignore")
    file, *words = sys.argv[1:]
    chosen = {name: work for name, work in cases().items() if all(one in name for one in words)}
    Path(file).write_bytes(pickle.dumps({name: record(work) for name, work in chosen.items()}))
