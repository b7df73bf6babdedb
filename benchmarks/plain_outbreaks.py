"""The outbreaks of matrix_outbreaks.py in three regions, by a few lines of NumPy.

A run takes so little time that hundreds of outbreaks can be calibrated with the default budget.
"""

import numpy as np
import pandas as pd

from epipipe.arrays import Floats, Ints
from epipipe.inference.methods import Simulated
from matrix_outbreaks import DAYS, LOCKDOWN, REPORTED

PEOPLE = np.array([50_000, 30_000, 10_000])
MIXING = np.array([[0.95, 0.04, 0.01], [0.07, 0.9, 0.03], [0.05, 0.1, 0.85]])
DRIFT = 0.15  # of log beta in a week, after the lockdown
KINDS = ("nation", "region", "nation, with drift")


def rows_of(kind: str) -> pd.DataFrame:
    """The nation reports daily, and the regions every second day."""
    every, regions = (2, list("abc")) if kind == "region" else (1, [""])
    keys = {"time": np.arange(every, DAYS + 1.0, every), "region": regions}
    rows = pd.MultiIndex.from_product(keys.values(), names=keys).to_frame(index=False)
    return rows.assign(since=rows.time - every, observation="cases", town="", group="")


def simulated(kind: str, seed: int, values: Floats, runs: Ints) -> Simulated:
    """With its first two arguments, this is a Simulator."""
    rng = np.random.default_rng([seed, runs[0]])
    beta, beta_after, seeds, size = values.T[:, :, None]
    exposed = np.rint(seeds * [1, 0, 0]).astype(int)
    susceptible, infectious, drift, onsets = PEOPLE - exposed, 0 * exposed, 0 * beta, []
    for day in range(DAYS):
        if "drift" in kind and day > LOCKDOWN and day % 7 == 0:
            drift += rng.normal(0, DRIFT, drift.shape)
        rate = beta if day < LOCKDOWN else beta_after * np.exp(drift)
        infected = rng.binomial(susceptible, -np.expm1(-rate * (infectious / PEOPLE @ MIXING.T)))
        onsets.append(rng.binomial(exposed, 1 / 3))
        susceptible -= infected
        exposed += infected - onsets[-1]
        infectious += onsets[-1] - rng.binomial(infectious, 1 / 5)
    daily = np.stack(onsets, axis=1)
    counts = daily[:, ::2] + daily[:, 1::2] if kind == "region" else daily.sum(axis=2)
    mean = REPORTED * counts.reshape(len(values), -1)
    state = [np.log1p((exposed + infectious).sum(axis=1)), *([drift[:, 0]] * ("drift" in kind))]
    return Simulated(rng.negative_binomial(size, size / (size + mean)), np.column_stack(state))
