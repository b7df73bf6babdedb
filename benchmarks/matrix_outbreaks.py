"""Outbreaks with known parameters in towns that are joined by commuters, made by `simulate`."""

from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from epipipe import load_model, simulate
from epipipe.inference.priors import Priors

LOCKDOWN, DAYS, AHEAD = 24, 56, 14
REPORTED = 0.3
MODEL = {
    "compartments": ["S", "E", "I", "R"],
    "infected": ["E", "I"],
    "parameters": {"beta": 0.6, "beta_after": 0.2, "seeds": 30, "size": 10},
    "transitions": {
        "infection": "S -> E at beta * mixing(I)",
        "onset": "E -> I at 1 / 3",
        "recovery": "I -> R at 1 / 5",
    },
    "observations": {"cases": f"NegativeBinomial(mean={REPORTED} * onset, size=size)"},
    "priors": {
        "beta": "Uniform(0.4, 0.8)",
        "beta_after": "Uniform(0.05, 0.25)",
        "seeds": "LogNormal(log(30), 0.5)",
        "size": "LogNormal(log(10), 0.7)",
    },
}
LEVELS = ("nation", "region", "town")
SMALL_MATRIX = np.array(
    [
        [30000, 2000, 900, 300, 0, 100],
        [5000, 12000, 400, 0, 50, 0],
        [2500, 600, 8000, 200, 0, 0],
        [900, 0, 300, 15000, 1500, 700],
        [100, 40, 0, 2200, 6000, 300],
        [200, 0, 0, 1100, 400, 4000],
    ]
)


class Outbreak(NamedTuple):
    data: pd.DataFrame
    keywords: dict[str, Any]  # of `calibrate`
    truth: dict[str, float]
    later: int  # the onsets in the days ahead


def generate(number: int, matrix: Any, level: str) -> Outbreak:
    """With parameters from the priors. Regions report every second day, and towns each week."""
    priors = Priors(load_model(MODEL).priors)
    values = priors.draw(np.random.default_rng(number), 1)[0]
    truth = dict(zip(priors.names, values.tolist(), strict=True))
    setting = {"matrix": matrix, "dt": 0.25, "initial": {"E": {0: "seeds"}}, "method": "binomial"}

    def schedule(beta: float | str) -> list[dict[str, Any]]:
        return [{"day": LOCKDOWN, "beta": beta, "travel": 0.4}]

    table = simulate(
        MODEL,
        parameters=truth,
        schedule=schedule(truth["beta_after"]),
        days=DAYS + AHEAD,
        every={"nation": 1, "region": 2, "town": 7}[level],
        seed=number,
        **setting,
    )
    later, table = table.onset[table.time > DAYS].sum(), table.query(f"0 < time <= {DAYS}")
    towns = np.array_split(np.arange(len(matrix)), min(11, len(matrix) // 2))
    named = {f"region {one + 1}": own.tolist() for one, own in enumerate(towns)}
    table["region"] = np.repeat(list(named), [len(own) for own in towns])[table.town]
    keys = ["time"] if level == "nation" else ["time", level]
    data = table.groupby(keys, as_index=False).onset.sum()
    mean, size = REPORTED * data.pop("onset"), truth["size"]
    data["cases"] = np.random.default_rng([number, 1]).negative_binomial(size, size / (size + mean))
    keywords = setting | {"schedule": schedule("beta_after"), "regions": named}
    keywords |= {"observed": "incidence", "gaps": "zero"}  # whatever shape chance gives the data
    return Outbreak(data, keywords, truth, int(later))
