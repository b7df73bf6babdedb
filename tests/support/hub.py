"""A small generated season in three locations, and a hub that takes forecasts of it."""

import json
from functools import cache

import pandas as pd

from epipipe import simulate
from epipipe.inference.predictions import LEVELS

MODEL = {
    "compartments": ["S", "I", "R"],
    "infected": ["I"],
    "parameters": {"population": 100_000, "R0": 1.4, "seeds": 50},
    "processes": {"drift": "RandomWalk(sd=0.05, every=7)"},
    "transitions": {
        "infection": "S -> I at R0 * exp(drift) / 4 * mixing(I)",
        "recovery": "I -> R at 1 / 4",
    },
    "initial": {"S": "population - seeds", "I": "seeds"},
    "observations": {"cases": "NegativeBinomial(0.1 * infection + 1, 30)"},
    "priors": {"R0": "LogNormal(log(1.4), 0.1)", "seeds": "LogNormal(log(50), 0.5)"},
}
LOCATIONS = pd.DataFrame({"location": ["01", "02", "US"], "population": [1e5, 3e5, 4e5], "x": "y"})
WEEKS = pd.date_range("2024-10-12", periods=12, freq="7D")  # Saturdays
QUICK = {"particles": 500, "observed": "incidence"}


@cache
def _counts():
    tables = []
    for seed, (code, people) in enumerate(LOCATIONS[["location", "population"]].to_numpy()):
        how = {"method": "ode", "days": 7 * len(WEEKS), "every": 7, "observe": True, "seed": seed}
        cases = simulate(MODEL, parameters={"population": people}, **how).cases[1:].to_numpy()
        tables.append(pd.DataFrame({"location": code, "date": WEEKS, "cases": cases}))
    return pd.concat(tables, ignore_index=True)


def counts():
    return _counts().copy()


def versions(*last_weeks):
    """Each is published on a Wednesday, and lacks a third of its last week's cases."""
    tables = []
    for week in WEEKS[list(last_weeks)]:
        own = counts().query("date <= @week").assign(as_of=week + pd.Timedelta(days=4))
        tables.append(own.assign(cases=own.cases.where(own.date < week, own.cases * 2 // 3)))
    return pd.concat(tables, ignore_index=True)


def write_tasks(path, levels=LEVELS, **columns):
    saturdays = [f"{day:%Y-%m-%d}" for day in pd.date_range(WEEKS[0], periods=20, freq="7D")]
    allowed = {"reference_date": saturdays[:13], "target": ["wk inc"], "horizon": [-1, 0, 1, 2, 3]}
    allowed |= {"location": ["US", "01", "02"], "target_end_date": saturdays}
    about = {"target_id": "wk inc", "target_keys": {"target": "wk inc"}, "target_units": "count"}
    value = {"type": "double", "minimum": 0}
    task = {
        "task_ids": {k: {"required": None, "optional": one} for k, one in allowed.items()}
        | columns,
        "output_type": {"quantile": {"output_type_id": {"required": levels}, "value": value}},
        "target_metadata": [about | {"is_step_ahead": True, "time_unit": "week"}],
    }
    due = {"relative_to": "reference_date", "start": -6, "end": -3}
    rounds = {"round_id_from_variable": True, "round_id": "reference_date", "submissions_due": due}
    path.write_text(json.dumps({"rounds": [rounds | {"model_tasks": [task]}]}))
    return path
